//! A writer's hold on a file, on file systems with full locks, with those of NFS, and with none.

use std::fs::File;
use std::io;
use std::path::Path;

use same_file::Handle;

use crate::error::is_unsupported;

/// An open file, locked if that can be done.
pub(super) struct Held {
    handle: Handle,
    is_locked: bool,
}

/// Whether a call failed because its file is open only for reading.
pub(super) fn needs_writing(error: &io::Error) -> bool {
    #[cfg(unix)]
    let code = Some(libc::EBADF);
    #[cfg(not(unix))]
    let code = None;
    code.is_some() && error.raw_os_error() == code
}

/// Waits for an exclusive lock, and returns false if the file system has none.
pub(super) fn lock(file: &File) -> io::Result<bool> {
    loop {
        match file.lock() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if is_unsupported(&error) => return Ok(false),
            locked => return locked.map(|()| true),
        }
    }
}

impl Held {
    pub fn wait_for(path: &Path) -> io::Result<Held> {
        let mut file = File::open(path)?;
        let is_locked = match lock(&file) {
            // NFS locks only what is open for writing. That is not tried first, since it breaks
            // leases and tells those who watch the file that it has changed.
            Err(error) if needs_writing(&error) => match File::options().read(true).write(true).open(path) {
                Ok(writable) => {
                    file = writable;
                    lock(&file)?
                }
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => false,
                Err(error) => return Err(error),
            },
            locked => locked?,
        };
        Ok(Held { handle: Handle::from_file(file)?, is_locked })
    }

    pub fn file(&self) -> &File {
        self.handle.as_file()
    }

    pub fn is_at(&self, path: &Path) -> io::Result<bool> {
        Ok(Handle::from_path(path)? == self.handle)
    }

    /// Whether, for want of a lock, another file has taken this one's place.
    pub fn is_overtaken(&self, path: &Path) -> bool {
        !self.is_locked && self.is_at(path).is_ok_and(|is_there| !is_there)
    }
}
