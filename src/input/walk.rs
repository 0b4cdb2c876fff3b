//! Walks a path. Whatever is met is indexed, recorded or reported.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::Path;

use walkdir::WalkDir;

use crate::build::{Builder, Group, NoticeKind, Planned};
use crate::catalog::{EntryKind, Metadata, name};
use crate::error::{Error, Result};

pub(super) fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

/// A number, never zero, that is the same whenever one file is met.
#[cfg_attr(unix, expect(unused_variables))]
fn origin(path: &Path, metadata: &fs::Metadata) -> u64 {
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

/// Whether this is a link with nothing at its end. One whose end is merely forbidden is unreadable.
fn is_dangling(path: &Path) -> bool {
    path.is_symlink() && fs::metadata(path).is_err_and(|error| error.kind() != io::ErrorKind::PermissionDenied)
}

impl Builder {
    /// Adds a file, or a directory with everything in it, under the name that `path` has without
    /// any leading `/`, `./` or `../`. Entries that the index had under those names are replaced.
    ///
    /// It is an error if `path` does not exist. What cannot be read below it, or has no contents to
    /// keep, is left out with a [`Notice`](crate::Notice). `path` itself is followed if it is a
    /// link, and is read to its end if it is a FIFO.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let root = path.as_ref();
        fs::symlink_metadata(root).map_err(|error| Error::io(root, error))?;
        // In name order, versions of one thing are read together and so fall into one segment.
        let mut walk =
            WalkDir::new(root).follow_links(self.options.reading.follow_links).sort_by_file_name().into_iter();
        while let Some(found) = walk.next() {
            match found {
                Ok(entry) => {
                    let is_directory = entry.file_type().is_dir() || (entry.depth() == 0 && entry.path().is_dir());
                    if !self.visit(entry.path(), entry.depth() == 0, is_directory)? && is_directory {
                        walk.skip_current_dir();
                    }
                }
                Err(error) => {
                    let path = error.path().unwrap_or(root);
                    match error.io_error() {
                        _ if error.loop_ancestor().is_some() => self.add_unfollowed(path, NoticeKind::LinkLoop)?,
                        _ if is_dangling(path) => self.add_unfollowed(path, NoticeKind::DanglingLink)?,
                        Some(cause) => self.unreadable(path, cause),
                        None => self.unreadable(path, &error),
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn unreadable(&mut self, path: &Path, reason: &dyn std::fmt::Display) {
        self.notice(bytes_of(path), NoticeKind::Unreadable(reason.to_string()));
    }

    /// Adds one thing that the walk met, and returns whether to go into it.
    fn visit(&mut self, path: &Path, is_root: bool, is_directory: bool) -> Result<bool> {
        let name = name::from_path(path);
        let admits = |is_directory| self.options.globs.admits_last_part(&name, is_directory);
        // A file may be an archive, which the globs judge as a directory.
        let may_hold_more = || {
            self.options.reading.decompress
                && admits(true)
                && (self.options.reading.follow_links || !path.is_symlink())
                && path.is_file()
        };
        if !(is_root || admits(is_directory) || may_hold_more()) {
            return Ok(false);
        }
        let is_followed = is_root || self.options.reading.follow_links;
        let metadata = match if is_followed { fs::metadata(path) } else { fs::symlink_metadata(path) } {
            Ok(metadata) => metadata,
            Err(_) if is_dangling(path) => return self.add_unfollowed(path, NoticeKind::DanglingLink).map(|()| false),
            Err(error) => {
                self.unreadable(path, &error);
                return Ok(false);
            }
        };
        if name.is_empty() {
            return Ok(true);
        }
        if let Err(error) = name::accept(&name) {
            self.unreadable(path, &error);
            return Ok(false);
        }
        let origin = origin(path, &metadata);
        match self.planned(&name).filter(|earlier| earlier.origin != 0) {
            Some(earlier) if earlier.origin == origin => self.notice(bytes_of(path), NoticeKind::Repeated),
            // Two directories of one name are united.
            Some(earlier) if earlier.kind == EntryKind::Directory && metadata.is_dir() => return Ok(true),
            Some(_) => self.notice(bytes_of(path), NoticeKind::NameTaken),
            None if metadata.is_dir() => {
                self.insert(&name, Planned { origin, ..Planned::new(EntryKind::Directory, (&metadata).into()) })?;
                return Ok(true);
            }
            None if metadata.is_symlink() => self.add_link(path, &name, Ok(metadata))?,
            None if self.is_output(path, is_followed) => self.notice(bytes_of(path), NoticeKind::IsOutput),
            None => self.add_file(path, &name, &metadata, origin, is_root)?,
        }
        Ok(false)
    }

    fn is_output(&self, path: &Path, is_followed: bool) -> bool {
        let is_link_to_it = || path.is_symlink() && fs::canonicalize(path).is_ok_and(|end| self.destination.owns(&end));
        self.destination.owns(path) || is_followed && is_link_to_it()
    }

    /// Records a link that should have been followed and cannot be.
    fn add_unfollowed(&mut self, path: &Path, reason: NoticeKind) -> Result<()> {
        let name = name::from_path(path);
        let is_recorded =
            self.planned(&name).is_some_and(|earlier| earlier.origin != 0 && earlier.kind != EntryKind::Directory);
        // The walk has met a loop as a directory, so the globs judge it as one.
        let is_admitted = self.options.globs.admits_last_part(&name, reason == NoticeKind::LinkLoop);
        if is_recorded || !name::is_valid(&name) || !is_admitted {
            return Ok(());
        }
        self.notice(bytes_of(path), reason);
        self.add_link(path, &name, fs::symlink_metadata(path))
    }

    fn add_link(&mut self, path: &Path, name: &[u8], metadata: io::Result<fs::Metadata>) -> Result<()> {
        match metadata.and_then(|metadata| Ok((fs::read_link(path)?, metadata))) {
            Ok((target, metadata)) => {
                let link = Planned::new(EntryKind::Symlink, Metadata::from(&metadata));
                let link = Planned { extra: bytes_of(&target).into(), ..link };
                self.replace(name, origin(path, &metadata), |_| Ok(Group::from([(name.to_vec(), link)])))
            }
            Err(error) => {
                self.unreadable(path, &error);
                Ok(())
            }
        }
    }
}
