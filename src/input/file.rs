//! Reads one file, which may change, vanish or turn into something else at any moment.

use std::fs::Metadata;
use std::path::Path;
use std::sync::Arc;

use super::disk::{self, bytes_of};
use super::source::SeekableInput;
use super::unpack::Item;
use crate::build::{Builder, NoticeKind};
use crate::error::{ErrorKind, Result};

fn is_fifo(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type());
    #[cfg(not(unix))]
    return !metadata.is_file() && !metadata.is_dir();
}

impl Builder {
    /// Adds the file that the walk saw as `seen`. A FIFO is read only if the caller named it.
    pub(super) fn add_file(&mut self, path: &Path, name: &[u8], seen: &Metadata, is_named: bool) -> Result<()> {
        let (origin, is_stream) = (disk::origin(path, seen), is_named && is_fifo(seen));

        let open = || disk::open(path, is_stream).and_then(|file| Ok((file.metadata()?, Arc::new(file))));
        let (before, file) = match (seen.is_file() || is_stream).then(open) {
            Some(Ok((before, file))) if before.is_file() || is_stream => (before, file),
            Some(Err(error)) => {
                self.unreadable(path, &error, "opening it");
                return Ok(());
            }
            _ => {
                self.notice(bytes_of(path), NoticeKind::Special);
                return Ok(());
            }
        };
        // Stopping at the stated size keeps a growing log from holding the build. Files that are
        // made up as they are read, such as those in /proc, state none.
        let size = Some(before.len()).filter(|&len| len > 0 && !is_stream);
        let is_matched = self.options.globs.admits_last_part(name, false);

        let item = Item {
            size,
            is_pipe: is_stream,
            is_wanted: is_named || is_matched,
            ..Item::new(name.to_vec(), (&before).into(), is_matched)
        };
        let added = match size {
            Some(size) => self.add_whole_or_split(path, &item, origin, &SeekableInput::new(file.clone(), size)),
            None => self.add_input(&item, origin, |builder| builder.unpack(&item, &*file, None)),
        };
        if let Err(error) = added {
            let ErrorKind::Input { source, .. } = error.kind() else { return Err(error) };
            self.unreadable(path, source, "reading it");
            return Ok(());
        }
        let state = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        let is_kept = self.planned(&item.name).is_some_and(|planned| planned.origin == origin);
        if is_kept && !is_stream && !file.metadata().is_ok_and(|after| state(&after) == state(&before)) {
            self.notice(bytes_of(path), NoticeKind::Changed);
        }
        Ok(())
    }
}
