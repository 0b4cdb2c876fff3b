//! An open directory on Unix. Each call acts on one name in it and follows no link, so it stays
//! inside even while another process rearranges the tree.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::SystemTime;

use rustix::fs::{self, AtFlags, FileType, Mode, OFlags, RawMode, Timespec, Timestamps};

use crate::catalog::Time;

pub(super) struct Directory(File);

pub(super) fn set_file_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

impl Directory {
    pub fn open(path: &Path) -> io::Result<Directory> {
        Ok(Directory(fs::open(path, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?.into()))
    }

    pub fn child(&self, part: &[u8]) -> io::Result<Directory> {
        let flags = OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        Ok(Directory(fs::openat(&self.0, part, flags, Mode::empty())?.into()))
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

    pub fn set_mode(&self, mode: u32) -> io::Result<()> {
        set_file_mode(&self.0, mode)
    }

    pub fn set_modified(&self, time: SystemTime) -> io::Result<()> {
        self.0.set_modified(time)
    }

    pub fn set_link_modified(&self, part: &[u8], time: SystemTime) -> io::Result<()> {
        let Time(seconds, nanos) = time.into();
        let times = Timestamps {
            last_access: Timespec { tv_sec: 0, tv_nsec: fs::UTIME_OMIT },
            last_modification: Timespec { tv_sec: seconds, tv_nsec: nanos as _ },
        };
        Ok(fs::utimensat(&self.0, part, &times, AtFlags::SYMLINK_NOFOLLOW)?)
    }
}
