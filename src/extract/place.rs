//! Gives a new file or link its name, and says why if that cannot be done.

use std::fmt::Display;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};

use super::directory::Directory;
use crate::error::{Error, Result, is_unsupported};

const CLOSED: &str = "make the directory above it writable, as --force does for one in the index, or extract elsewhere";
const BAD_NAME: &str =
    "this file system does not allow the name, so extract to another, or pass over it with --keep-going";
const NO_LINKS: &str =
    "this file system cannot hold the link, so extract to another, or pass over links with --keep-going";

pub(super) fn exists() -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, "exists already; replace it with --force, or choose another directory")
}

/// The error for a name that could not be added to a directory.
pub(super) fn not_made(step: impl Display, error: io::Error) -> Error {
    Error::of_step(step, error)
        .advising(ErrorKind::PermissionDenied, CLOSED)
        .advising(ErrorKind::InvalidFilename, BAD_NAME)
        .advising(ErrorKind::InvalidInput, BAD_NAME)
}

pub(super) fn link_not_made(error: io::Error) -> Error {
    // FAT answers EPERM, where a read-only directory gives EACCES.
    #[cfg(unix)]
    let is_refused = error.raw_os_error() == Some(libc::EPERM);
    #[cfg(not(unix))]
    let is_refused = false;
    let (kind, lacks_links) = (error.kind(), is_refused || is_unsupported(&error));
    let error = not_made("making the link", error);
    if lacks_links { error.advising(kind, NO_LINKS) } else { error }
}

/// Has `create` make something new and `complete` finish it, so that it ends up as `name`.
/// `failure` explains an error of `create`.
///
/// What is in the way is replaced by rename. Writing into it would reach any hard link to it, and
/// would lose it if the index turned out to be damaged.
pub(super) fn put<T, U>(
    parent: &Directory,
    name: &[u8],
    overwrite: bool,
    create: impl Fn(&[u8]) -> io::Result<T>,
    failure: impl FnOnce(io::Error) -> Error,
    complete: impl FnOnce(T, &[u8]) -> Result<U>,
) -> Result<U> {
    let (made, part) = match create(name) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists && overwrite => {
            let temporary = format!(".lyndex-{:016x}.part", RandomState::new().hash_one(name)).into_bytes();
            (create(&temporary), temporary)
        }
        Err(error) if error.kind() == ErrorKind::AlreadyExists => (Err(exists()), Vec::new()),
        made => (made, name.to_vec()),
    };
    let rename = || {
        let cleared = if parent.is_directory(name) { parent.remove_directory(name) } else { Ok(()) };
        cleared.and_then(|()| parent.rename(&part, name)).map_err(|error| {
            not_made("replacing it", error).advising(ErrorKind::DirectoryNotEmpty, "remove it, or extract elsewhere")
        })
    };
    complete(made.map_err(failure)?, &part)
        .and_then(|done| if part == name { Ok(done) } else { rename().map(|()| done) })
        .inspect_err(|_| drop(parent.remove_file(&part)))
}
