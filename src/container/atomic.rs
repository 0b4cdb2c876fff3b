//! Replaces a file atomically and durably, one writer at a time.
//!
//! Writers queue on an advisory lock on the file that they replace. Readers take no lock: they
//! keep the file that they mapped. A temporary file is locked too, for as long as its writer
//! lives, which is how the next writer knows one that was left by a kill.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

use crate::error::{Error, ErrorKind, Result};

/// The exclusive right to replace one path.
pub(crate) struct Destination {
    /// The path as the caller gave it, and with any link resolved.
    path: PathBuf,
    real: PathBuf,
    /// An existing file must start with this, or be empty.
    magic: [u8; 8],
    /// The file now at the path, locked.
    current: Option<Handle>,
}

impl Destination {
    /// Waits until no other writer holds `path`.
    pub fn lock(path: &Path, magic: [u8; 8]) -> Result<Destination> {
        let real = fs::canonicalize(path).unwrap_or_else(|_| end_of_links(path));
        let mut destination = Destination { path: path.to_owned(), real, magic, current: None };
        destination.lock_current()?;
        destination.clear_leftovers().map_err(|error| Error::io(path, error))?;
        Ok(destination)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn directory(&self) -> &Path {
        self.real.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// Whether `path` is the destination or one of its temporary files.
    pub fn owns(&self, path: &Path) -> bool {
        let Some(name) = path.file_name() else { return false };
        let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        (Some(name) == self.real.file_name() || is_temporary(name))
            && same_file::is_same_file(parent, self.directory()).unwrap_or(false)
    }

    fn lock_current(&mut self) -> Result<()> {
        let expected = if self.magic == super::PACK_MAGIC { "a Lyndex pack" } else { "a Lyndex index" };
        let refusal = || ErrorKind::WouldOverwrite { path: self.path.clone(), expected }.into();
        let failure = |error| Error::io(&self.path, error);
        while self.current.is_none() {
            match fs::metadata(&self.real) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => break,
                Err(error) => return Err(failure(error)),
                Ok(metadata) if !metadata.is_file() => return Err(refusal()),
                Ok(_) => {}
            }
            let held = Handle::from_path(&self.real).map_err(failure)?;
            held.as_file().lock().map_err(failure)?;
            // The writer ahead in the queue has renamed a new file over the one just locked.
            if Handle::from_path(&self.real).map_err(failure)? != held {
                continue;
            }
            let mut start = Vec::new();
            held.as_file().take(8).read_to_end(&mut start).map_err(failure)?;
            if !start.is_empty() && start != self.magic {
                return Err(refusal());
            }
            self.current = Some(held);
        }
        Ok(())
    }

    fn clear_leftovers(&self) -> io::Result<()> {
        let entries = match fs::read_dir(self.directory()) {
            // A directory can be writable without being readable.
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Ok(()),
            entries => entries?,
        };
        for entry in entries.flatten() {
            if is_temporary(&entry.file_name())
                && entry.file_type().is_ok_and(|kind| kind.is_file())
                && let Ok(leftover) = File::open(entry.path())
                && leftover.try_lock().is_ok()
            {
                // One that belongs to another user is theirs to remove.
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(())
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(TEMPORARY_PREFIX).rand_bytes(TEMPORARY_RANDOM).suffix(TEMPORARY_SUFFIX);
        let old = self.current.as_ref().map(|current| current.as_file().metadata()).transpose()?;
        // The umask narrows this, as it does for any new file. What replaces a private file is
        // private from the start.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if old.is_some() { 0o600 } else { 0o666 }));
        loop {
            let file = builder.tempfile_in(self.directory())?;
            file.as_file().lock()?;
            // Before the lock was taken, another writer may have cleared the file as a leftover.
            if file.path().try_exists()? {
                old.iter().try_for_each(|old| inherit(file.as_file(), old))?;
                return Ok(file);
            }
        }
    }

    /// Renames `file` to the path, without passing over a file that this writer has not locked.
    fn rename(&mut self, mut file: NamedTempFile) -> Result<File> {
        if self.current.is_none() {
            match file.persist_noclobber(&self.real) {
                Ok(file) => return Ok(file),
                Err(refused) => file = refused.file,
            }
            // A file has appeared since the start, and may have a writer of its own.
            self.lock_current()?;
        }
        file.persist(&self.real).map_err(|error| Error::io(&self.path, error.error))
    }

    /// Has `write` fill a new file, and puts that in place. On a failure before that, the old file stays.
    pub fn replace<T>(mut self, write: impl FnOnce(&File, &Path) -> Result<T>) -> Result<T> {
        let path = self.path.clone();
        let failure = |error| Error::io(&path, error);
        let file = self.temporary().map_err(failure)?;
        let written = write(file.as_file(), &path)?;
        file.as_file().sync_all().map_err(failure)?;
        let _still_locked = self.rename(file)?;
        #[cfg(unix)]
        match File::open(self.directory()) {
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {}
            directory => directory.and_then(|directory| directory.sync_all()).map_err(|error| {
                failure(io::Error::new(error.kind(), format!("written, but may not survive a power cut: {error}")))
            })?,
        }
        Ok(written)
    }
}

/// Where the links at `path` lead, though nothing may be there yet. A loop fails when it is opened.
fn end_of_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}

/// Gives a new file the permissions of the one that it replaces, and its owners where allowed.
fn inherit(file: &File, old: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    file.set_permissions(old.permissions())
}

/// More than a system follows in one path.
const MOST_LINKS: usize = 64;

const TEMPORARY_PREFIX: &str = ".lyndex-";
const TEMPORARY_RANDOM: usize = 10;
const TEMPORARY_SUFFIX: &str = ".tmp";

fn is_temporary(name: &OsStr) -> bool {
    let random = name.to_str().and_then(|name| name.strip_prefix(TEMPORARY_PREFIX)?.strip_suffix(TEMPORARY_SUFFIX));
    random.is_some_and(|random| random.len() == TEMPORARY_RANDOM)
}
