//! Temporary files. Each is locked for as long as its writer lives, which is how the next writer
//! knows one that was left by a kill.

use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

use tempfile::NamedTempFile;

use super::lock::lock;

const PREFIX: &str = ".lyndex-";
const RANDOM: usize = 10;
const SUFFIX: &str = ".tmp";
/// Where there are no locks, a file that has not grown for this long has no writer.
const ABANDONED: Duration = Duration::from_secs(24 * 3600);

pub(super) fn is_temporary(name: &OsStr) -> bool {
    let random = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
    random.is_some_and(|random| random.len() == RANDOM)
}

/// A new, locked file. The umask narrows its mode.
pub(super) fn create(directory: &Path, _mode: u32) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, _mode);
    let mut builder = tempfile::Builder::new();
    builder.prefix(PREFIX).rand_bytes(RANDOM).suffix(SUFFIX);
    loop {
        // The crate's own way of opening would hide the system's error code.
        let file = builder.make_in(directory, |path| options.open(path))?;
        lock(file.as_file())?;
        // Before the lock was taken, another writer may have cleared the file as a leftover.
        if file.path().try_exists()? {
            return Ok(file);
        }
    }
}

/// Whether [`create`] is likely to fail. Unlike an attempt, this leaves the directory's time alone.
pub(super) fn seems_closed(_directory: &Path) -> bool {
    #[cfg(unix)]
    return rustix::fs::access(_directory, rustix::fs::Access::WRITE_OK).is_err();
    #[cfg(not(unix))]
    false
}

pub(super) fn clear_leftovers(directory: &Path) -> io::Result<()> {
    let entries = match fs::read_dir(directory) {
        // A directory can be writable without being readable.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Ok(()),
        entries => entries?,
    };
    for entry in entries.flatten() {
        if is_temporary(&entry.file_name())
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(leftover) = File::open(entry.path())
            && has_no_writer(&leftover)
        {
            // One that belongs to another user is theirs to remove.
            let _ = fs::remove_file(entry.path());
        }
    }
    Ok(())
}

fn has_no_writer(file: &File) -> bool {
    // On NFS, only a shared lock can be had without opening for writing.
    match file.try_lock_shared() {
        Ok(()) => true,
        Err(TryLockError::WouldBlock) => false,
        Err(TryLockError::Error(_)) => file
            .metadata()
            .and_then(|about| about.modified())
            .is_ok_and(|time| time.elapsed().is_ok_and(|age| age > ABANDONED)),
    }
}
