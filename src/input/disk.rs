//! The calls on the file system that reading needs. On Linux they take paths of any length.
//!
//! No descriptor is kept between calls, so a tree of any depth takes two at most.

#[cfg(target_os = "linux")]
mod long;

use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};

pub(super) fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

/// A number, never zero, that is the same whenever one file is met.
#[cfg_attr(unix, expect(unused_variables))]
pub(super) fn origin(path: &Path, metadata: &Metadata) -> u64 {
    let mut hasher = DefaultHasher::new();
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (metadata.dev(), metadata.ino()).hash(&mut hasher);
    }
    #[cfg(not(unix))]
    (fs::canonicalize(path).ok(), metadata.is_dir()).hash(&mut hasher);
    hasher.finish() | 1
}

pub(super) fn metadata(path: &Path, is_followed: bool) -> io::Result<Metadata> {
    #[cfg(target_os = "linux")]
    if long::is_long(path) {
        return long::metadata(path, is_followed);
    }
    if is_followed { fs::metadata(path) } else { fs::symlink_metadata(path) }
}

pub(super) fn read_link(path: &Path) -> io::Result<PathBuf> {
    #[cfg(target_os = "linux")]
    if long::is_long(path) {
        return long::read_link(path);
    }
    fs::read_link(path)
}

/// The names in a directory, in no order.
pub(super) fn list(path: &Path) -> io::Result<Vec<OsString>> {
    #[cfg(target_os = "linux")]
    if long::is_long(path) {
        return long::list(path);
    }
    fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect()
}

fn open_once(path: &Path, may_wait: bool) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    if long::is_long(path) {
        return long::open_file(path, may_wait);
    }
    let mut options = File::options();
    if !may_wait {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK);
    }
    options.read(true).open(path)
}

/// Without `may_wait`, a FIFO put in a file's place since the walk saw it does not block the opening.
pub(super) fn open(path: &Path, may_wait: bool) -> io::Result<File> {
    match open_once(path, may_wait) {
        // A file server holds a lease. It has now been asked to give that up, and the kernel bounds the wait.
        Err(error) if error.kind() == io::ErrorKind::WouldBlock && metadata(path, true)?.is_file() => {
            open_once(path, true)
        }
        opened => opened,
    }
}

/// Adds to an error of the system the step that met it, such as "opening it", and what may help.
pub(super) fn explain(error: &io::Error, step: &str) -> String {
    let remedy = match error.kind() {
        _ if error.raw_os_error().is_none() => return error.to_string(),
        io::ErrorKind::PermissionDenied => "run as a user who may read it, or leave it out with -g '!NAME'",
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => "check the path, or run again if it was being moved",
        io::ErrorKind::InvalidFilename => "check the path, or give a shorter one from a directory nearer to it",
        #[cfg(unix)]
        _ if matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE)) => "raise `ulimit -n`",
        #[cfg(unix)]
        _ if error.raw_os_error() == Some(libc::ELOOP) => "give the path that its links lead to",
        _ => "check its disk or server and run again, or leave it out with -g '!NAME'",
    };
    format!("{error} while {step}; {remedy}")
}
