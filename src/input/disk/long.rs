//! Paths past `PATH_MAX`, which are followed a stretch at a time.

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use rustix::fs::{CWD, Dir, Mode, OFlags, openat, readlinkat};

use super::bytes_of;

const LONGEST: usize = libc::PATH_MAX as usize - 1;

pub fn is_long(path: &Path) -> bool {
    bytes_of(path).len() > LONGEST
}

/// Makes `call` with a directory on the way, and the rest of the path from there.
fn reach<T>(path: &Path, call: impl FnOnce(BorrowedFd, &[u8]) -> rustix::io::Result<T>) -> io::Result<T> {
    let (mut directory, mut rest) = (None::<OwnedFd>, bytes_of(path));
    while let Some(slash) = rest.get(..=LONGEST).and_then(|stretch| memchr::memrchr(b'/', &stretch[..LONGEST])) {
        let (from, flags) = (directory.as_ref().map_or(CWD, AsFd::as_fd), OFlags::PATH | OFlags::CLOEXEC);
        directory = Some(openat(from, &rest[..=slash], flags, Mode::empty())?);
        rest = &rest[slash..][rest[slash..].iter().take_while(|&&byte| byte == b'/').count()..];
    }
    Ok(call(directory.as_ref().map_or(CWD, AsFd::as_fd), if rest.is_empty() { b"." } else { rest })?)
}

fn open(path: &Path, flags: OFlags) -> io::Result<OwnedFd> {
    reach(path, |directory, rest| openat(directory, rest, flags | OFlags::CLOEXEC, Mode::empty()))
}

pub fn open_file(path: &Path, may_wait: bool) -> io::Result<File> {
    open(path, if may_wait { OFlags::RDONLY } else { OFlags::NONBLOCK }).map(File::from)
}

pub fn metadata(path: &Path, is_followed: bool) -> io::Result<Metadata> {
    File::from(open(path, if is_followed { OFlags::PATH } else { OFlags::PATH | OFlags::NOFOLLOW })?).metadata()
}

pub fn read_link(path: &Path) -> io::Result<PathBuf> {
    let target = reach(path, |directory, rest| readlinkat(directory, rest, Vec::new()))?;
    Ok(OsString::from_vec(target.into_bytes()).into())
}

pub fn list(path: &Path) -> io::Result<Vec<OsString>> {
    let names = Dir::new(open(path, OFlags::DIRECTORY)?)?.map(|entry| Ok(entry?.file_name().to_bytes().to_vec()));
    names.filter(|name| !matches!(name.as_deref(), Ok(b"." | b".."))).map(|name| name.map(OsString::from_vec)).collect()
}
