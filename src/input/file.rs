//! Reads one file, which may change, vanish or turn into something else at any moment.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::unpack::Item;
use super::walk::bytes_of;
use crate::build::{Builder, NoticeKind};
use crate::error::{ErrorKind, Result};

fn is_fifo(metadata: &fs::Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type());
    #[cfg(not(unix))]
    return !metadata.is_file() && !metadata.is_dir();
}

fn open(path: &Path, may_wait: bool) -> io::Result<(File, fs::Metadata)> {
    let mut options = File::options();
    if !may_wait {
        // A FIFO put in a file's place since the walk saw it would block the opening.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK);
    }
    let file = options.read(true).open(path)?;
    let metadata = file.metadata()?;
    Ok((file, metadata))
}

impl Builder {
    /// Adds the file that the walk saw as `seen`. A FIFO is read only if the caller named it.
    pub(super) fn add_file(
        &mut self,
        path: &Path,
        name: &[u8],
        seen: &fs::Metadata,
        origin: u64,
        is_named: bool,
    ) -> Result<()> {
        let is_stream = is_named && is_fifo(seen);
        let opened = (seen.is_file() || is_stream).then(|| open(path, is_stream));
        let (file, before) = match opened {
            Some(Ok((file, before))) if before.is_file() || is_stream => (file, before),
            Some(Err(error)) => {
                self.unreadable(path, &error);
                return Ok(());
            }
            _ => {
                self.notice(bytes_of(path), NoticeKind::Special);
                return Ok(());
            }
        };
        // Stopping at the stated size keeps a growing log from holding the build. Files that are
        // made up as they are read, such as those in /proc, state none.
        let stated = Some(before.len()).filter(|&len| len > 0 && !is_stream);
        let contents = (&file).take(stated.unwrap_or(u64::MAX));
        let is_matched = self.options.globs.admits_last_part(name, false);
        let (name, metadata) = (name.to_vec(), (&before).into());
        let item = Item { name, metadata, layers: 0, is_wanted: is_named || is_matched, is_matched };
        if let Err(error) = self.add_input(&item, origin, contents, stated.map(|_| &file)) {
            let ErrorKind::Input { source, .. } = error.kind() else { return Err(error) };
            self.unreadable(path, source);
            return Ok(());
        }
        let state = |metadata: &fs::Metadata| (metadata.len(), metadata.modified().ok());
        let is_kept = self.planned(&item.name).is_some_and(|planned| planned.origin == origin);
        if is_kept && !is_stream && !file.metadata().is_ok_and(|after| state(&after) == state(&before)) {
            self.notice(bytes_of(path), NoticeKind::Changed);
        }
        Ok(())
    }
}
