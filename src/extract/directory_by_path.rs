//! A directory on a system other than Unix, known by its path. Links in the target are refused as
//! they are met, and none is made.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub(super) struct Directory(PathBuf);

/// Of a mode, such a system keeps only whether the file may be written.
pub(super) fn set_file_mode(file: &File, mode: u32) -> io::Result<()> {
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(mode & 0o200 == 0);
    file.set_permissions(permissions)
}

/// Whether Windows takes `part` as one ordinary name: no separator, drive, stream or device.
fn is_plain(part: &str) -> bool {
    let stem = part.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_port = stem.chars().count() == 4 && stem.ends_with(char::is_numeric);
    let is_device = ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL"].contains(&&*stem)
        || is_port && (stem.starts_with("COM") || stem.starts_with("LPT"));
    !is_device && !part.contains(['\\', ':']) && !part.ends_with(['.', ' '])
}

fn unsupported(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, format!("{what} cannot be restored on this system"))
}

impl Directory {
    pub fn open(path: &Path) -> io::Result<Directory> {
        Ok(Directory(path.to_owned()))
    }

    fn path(&self, part: &[u8]) -> io::Result<PathBuf> {
        let part = str::from_utf8(part).ok().filter(|part| is_plain(part));
        part.map(|part| self.0.join(part)).ok_or_else(|| unsupported("such a name"))
    }

    pub fn child(&self, part: &[u8]) -> io::Result<Directory> {
        if self.is_directory(part) { self.path(part).map(Directory) } else { Err(io::ErrorKind::NotADirectory.into()) }
    }

    pub fn spare_descriptors(&self, most: usize) -> usize {
        most
    }

    pub fn is_directory(&self, part: &[u8]) -> bool {
        self.path(part).and_then(fs::symlink_metadata).is_ok_and(|metadata| metadata.is_dir())
    }

    pub fn make_directory(&self, part: &[u8], _mode: u32) -> io::Result<()> {
        fs::create_dir(self.path(part)?)
    }

    pub fn create_file(&self, part: &[u8], _mode: u32) -> io::Result<File> {
        File::create_new(self.path(part)?)
    }

    pub fn make_link(&self, _part: &[u8], _target: &[u8]) -> io::Result<()> {
        Err(unsupported("a symbolic link"))
    }

    pub fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        fs::rename(self.path(from)?, self.path(to)?)
    }

    pub fn remove_file(&self, part: &[u8]) -> io::Result<()> {
        fs::remove_file(self.path(part)?)
    }

    pub fn remove_directory(&self, part: &[u8]) -> io::Result<()> {
        fs::remove_dir(self.path(part)?)
    }

    pub fn mode(&self) -> Option<u32> {
        None
    }

    pub fn set_mode(&self, _mode: u32) -> io::Result<()> {
        Ok(())
    }

    pub fn set_modified(&self, time: SystemTime) -> io::Result<()> {
        filetime::set_file_mtime(&self.0, time.into())
    }

    pub fn set_link_modified(&self, _part: &[u8], _time: SystemTime) -> io::Result<()> {
        Err(unsupported("a symbolic link"))
    }
}
