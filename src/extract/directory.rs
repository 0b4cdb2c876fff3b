//! An open directory on Unix. Each call acts on one name in it and follows no link, so it stays
//! inside even while another process rearranges the tree.

use std::fs::{File, Permissions};
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::SystemTime;

use rustix::fs::{self, AtFlags, FileType, Mode, OFlags, RawMode, Timespec, Timestamps};
use rustix::io::Errno;

use crate::catalog::Time;

pub(super) struct Directory(File);

pub(super) fn set_file_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

fn times(modified: SystemTime) -> Timestamps {
    let Time(seconds, nanos) = modified.into();
    Timestamps {
        last_access: Timespec { tv_sec: 0, tv_nsec: fs::UTIME_OMIT },
        last_modification: Timespec { tv_sec: seconds, tv_nsec: nanos as _ },
    }
}

impl Directory {
    pub fn open(path: &Path) -> io::Result<Directory> {
        Directory::open_at(fs::CWD, path, OFlags::empty())
    }

    pub fn child(&self, part: &[u8]) -> io::Result<Directory> {
        Directory::open_at(&self.0, part, OFlags::NOFOLLOW)
    }

    fn open_at(parent: impl AsFd, name: impl rustix::path::Arg + Copy, flags: OFlags) -> io::Result<Directory> {
        let open = |flags| fs::openat(&parent, name, flags | OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty());
        let opened = match open(flags) {
            // A directory can be writable without being readable.
            #[cfg(target_os = "linux")]
            Err(Errno::ACCESS) => open(flags | OFlags::PATH),
            opened => opened,
        };
        Ok(Directory(opened?.into()))
    }

    /// How many more files this process can open, up to `most`.
    pub fn spare_descriptors(&self, most: usize) -> usize {
        std::iter::from_fn(|| self.0.try_clone().ok()).take(most).collect::<Vec<_>>().len()
    }

    pub fn is_directory(&self, part: &[u8]) -> bool {
        let status = fs::statat(&self.0, part, AtFlags::SYMLINK_NOFOLLOW);
        status.is_ok_and(|status| FileType::from_raw_mode(status.st_mode) == FileType::Directory)
    }

    pub fn make_directory(&self, part: &[u8], mode: u32) -> io::Result<()> {
        Ok(fs::mkdirat(&self.0, part, Mode::from_raw_mode(mode as RawMode))?)
    }

    /// Fails if anything has the name, even a dangling link.
    pub fn create_file(&self, part: &[u8], mode: u32) -> io::Result<File> {
        let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        Ok(fs::openat(&self.0, part, flags, Mode::from_raw_mode(mode as RawMode))?.into())
    }

    pub fn make_link(&self, part: &[u8], target: &[u8]) -> io::Result<()> {
        Ok(fs::symlinkat(target, &self.0, part)?)
    }

    pub fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        Ok(fs::renameat(&self.0, from, &self.0, to)?)
    }

    pub fn remove_file(&self, part: &[u8]) -> io::Result<()> {
        Ok(fs::unlinkat(&self.0, part, AtFlags::empty())?)
    }

    pub fn remove_directory(&self, part: &[u8]) -> io::Result<()> {
        Ok(fs::unlinkat(&self.0, part, AtFlags::REMOVEDIR)?)
    }

    pub fn mode(&self) -> Option<u32> {
        self.0.metadata().ok().map(|metadata| metadata.permissions().mode() & 0o7777)
    }

    pub fn set_mode(&self, mode: u32) -> io::Result<()> {
        let by_path = |path: &str| fs::chmod(path, Mode::from_raw_mode(mode as RawMode));
        self.or_by_path(set_file_mode(&self.0, mode), by_path)
    }

    pub fn set_modified(&self, time: SystemTime) -> io::Result<()> {
        self.or_by_path(self.0.set_modified(time), |path| fs::utimensat(fs::CWD, path, &times(time), AtFlags::empty()))
    }

    /// A directory that was opened without access to read it can be changed only through `/proc`.
    fn or_by_path(&self, outcome: io::Result<()>, retry: impl FnOnce(&str) -> Result<(), Errno>) -> io::Result<()> {
        outcome.or_else(|error| match Errno::from_io_error(&error) {
            Some(Errno::BADF) => retry(&format!("/proc/self/fd/{}", self.0.as_raw_fd())).or(Err(Errno::ACCESS.into())),
            _ => Err(error),
        })
    }

    pub fn set_link_modified(&self, part: &[u8], time: SystemTime) -> io::Result<()> {
        Ok(fs::utimensat(&self.0, part, &times(time), AtFlags::SYMLINK_NOFOLLOW)?)
    }
}
