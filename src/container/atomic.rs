//! Replaces a file atomically and durably, one writer at a time.
//!
//! Writers queue on an advisory lock on the file that they replace. Readers take no lock: they
//! keep the file that they opened. Where there are no locks, a writer that has been overtaken
//! fails in place of waiting.

mod access;
mod lock;
mod temporary;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::NamedTempFile;

use self::access::Access;
use self::lock::Held;
use super::Container;
use super::storage::Storage;
use crate::error::{Error, ErrorKind, Result, is_not_kept, is_unsupported};
use crate::escape::shown;

/// More than a system follows in one path.
const MOST_LINKS: usize = 64;

/// The exclusive right to replace one path.
pub(crate) struct Destination {
    /// The path as the caller gave it, and with any link resolved.
    path: PathBuf,
    real: PathBuf,
    /// An existing file must start with this, or be empty.
    magic: [u8; 8],
    /// The file now at the path.
    current: Option<Held>,
    /// Who may read each file that the new one is made from.
    sources: Vec<Access>,
    /// The indexes among those, which must not change meanwhile.
    indexes: Vec<Arc<Storage>>,
}

impl Destination {
    /// Waits until no other writer holds `path`.
    pub fn lock(path: &Path, magic: [u8; 8]) -> Result<Destination> {
        Error::refuse_url(path)?;
        let real = fs::canonicalize(path).unwrap_or_else(|_| end_of_links(path));
        let mut destination =
            Destination { path: path.to_owned(), real, magic, current: None, sources: Vec::new(), indexes: Vec::new() };
        destination.lock_current()?;
        temporary::clear_leftovers(destination.directory()).map_err(destination.failure("opening its directory"))?;
        // A new file is sure to be written, so a long build need not end in this error.
        if destination.current.is_none() && temporary::seems_closed(destination.directory()) {
            destination.temporary()?;
        }
        Ok(destination)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn directory(&self) -> &Path {
        parent(&self.real)
    }

    /// Whether `path` is the destination or one of its temporary files.
    pub fn owns(&self, path: &Path) -> bool {
        let Some(name) = path.file_name() else { return false };
        (Some(name) == self.real.file_name() || temporary::is_temporary(name))
            && same_file::is_same_file(parent(path), self.directory()).unwrap_or(false)
    }

    /// Keeps the new file as private as `index`, and out of place if that changes meanwhile.
    pub fn derive_from(&mut self, index: &Container) {
        index.metadata().into_iter().for_each(|metadata| self.keep_as_private_as(metadata));
        self.indexes.push(Arc::clone(&index.storage));
    }

    /// Keeps the new file from anyone who may not read `source`.
    pub fn keep_as_private_as(&mut self, source: &fs::Metadata) {
        self.sources.push(Access::of(source));
    }

    fn failure(&self, step: &str) -> impl Fn(io::Error) -> Error {
        move |error| Error::io(&self.path, error).during(step)
    }

    fn refusal(&self, remedy: &'static str) -> Error {
        let expected = if self.magic == super::PACK_MAGIC { "a Lyndex pack" } else { "a Lyndex index" };
        ErrorKind::WouldOverwrite { path: self.path.clone(), expected, remedy }.into()
    }

    fn lock_current(&mut self) -> Result<()> {
        while self.current.is_none() {
            // A link such as `/dev/stdout` can lead to something that has no path.
            match fs::metadata(&self.real).or_else(|error| fs::metadata(&self.path).or(Err(error))) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => break,
                Err(error) => return Err(self.failure("looking for an older file")(error)),
                Ok(metadata) if !metadata.is_file() => return Err(self.refusal("name an ordinary file as the output")),
                Ok(_) => {}
            }
            let held = Held::wait_for(&self.real).map_err(self.failure("locking the older file"))?;
            // The writer ahead in the queue has renamed a new file over the one just locked.
            if !held.is_at(&self.real).map_err(self.failure("locking the older file"))? {
                continue;
            }
            let mut start = Vec::new();
            held.file().take(8).read_to_end(&mut start).map_err(self.failure("reading the older file"))?;
            if !start.is_empty() && start != self.magic {
                return Err(self.refusal("remove it or choose another output"));
            }
            self.current = Some(held);
        }
        Ok(())
    }

    /// An empty file beside the destination, with the mode and the owners that it is to have.
    fn temporary(&self) -> Result<NamedTempFile> {
        let create = |mode| {
            temporary::create(self.directory(), mode).map_err(|error| {
                let remedy = "get access to write in that directory, or work in another";
                self.failure(&format!("making a temporary file in {}", shown(self.directory())))(error)
                    .advising(io::ErrorKind::PermissionDenied, remedy)
            })
        };
        let access =
            |file: &File| file.metadata().map(|about| Access::of(&about)).map_err(self.failure("reading a mode"));
        let wanted = match &self.current {
            Some(current) => access(current.file())?,
            None => {
                // The umask narrows this, as it does for any new file.
                let file = create(0o666)?;
                let usual = access(file.as_file())?;
                if usual.within(&self.sources) == usual {
                    return Ok(file);
                }
                // Someone may have opened that file already.
                usual.in_group_of(&self.sources)
            }
        };
        let file = create(0o600)?;
        match wanted.give_to(file.as_file(), &self.sources) {
            Err(error) if !is_not_kept(&error) => Err(self.failure("setting its mode")(error)),
            _ => Ok(file),
        }
    }

    /// Renames `file` to the path, without passing over a file that this writer has not locked.
    fn rename(&mut self, mut file: NamedTempFile) -> Result<File> {
        if self.current.is_none() {
            match file.persist_noclobber(&self.real) {
                Ok(file) => return Ok(file),
                Err(refused) => file = refused.file,
            }
            // The file system has no such call, or a file has appeared and may have a writer of its own.
            self.lock_current()?;
        }
        if self.current.as_ref().is_some_and(|current| current.is_overtaken(&self.real)) {
            let problem = "another writer replaced it meanwhile, since it cannot be locked here; run this again";
            return Err(Error::io(&self.path, io::Error::other(problem)));
        }
        file.persist(&self.real).map_err(|refused| {
            self.failure("renaming the new file into place")(refused.error)
                .advising(io::ErrorKind::PermissionDenied, "only its owner may replace it here, so work on a copy")
                .advising(io::ErrorKind::ResourceBusy, "if the file is a mount point, mount its directory instead")
        })
    }

    /// Has `write` fill a new file, and puts that in place. On a failure before that, the old file stays.
    pub fn replace<T>(mut self, write: impl FnOnce(&File, &Path) -> Result<T>) -> Result<T> {
        let file = self.temporary()?;
        let written = write(file.as_file(), &self.path).map_err(|error| match error.kind() {
            ErrorKind::Io { path, .. } if *path == self.path => error.during("writing the new file"),
            _ => error,
        })?;
        sync(file.as_file()).map_err(self.failure("syncing the new file"))?;
        self.indexes.iter().try_for_each(|index| index.check_unchanged())?;
        let _still_locked = self.rename(file)?;
        #[cfg(unix)]
        match File::open(self.directory()).and_then(|directory| sync(&directory)) {
            // A directory can be writable without being readable, and some systems sync only what is open to write.
            Err(error) if error.kind() != io::ErrorKind::PermissionDenied && !lock::needs_writing(&error) => {
                let problem = format!("written, but may not survive a power cut: {error}");
                return Err(Error::io(&self.path, io::Error::new(error.kind(), problem)));
            }
            _ => {}
        }
        Ok(written)
    }
}

/// Makes a file or a directory durable, as far as its file system can.
fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where the links at `path` lead, though nothing may be there yet. A loop fails when it is opened.
fn end_of_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}
