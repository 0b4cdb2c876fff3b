//! A file as it was when it was opened, to tell whether another program has changed it in place.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use crate::error::{ErrorKind, Result};

#[derive(Clone)]
pub(super) struct Origin {
    /// The path as the caller gave it, and from the root.
    path: PathBuf,
    absolute: PathBuf,
    metadata: Metadata,
}

impl Origin {
    pub fn new(path: &Path, metadata: Metadata) -> Origin {
        Origin { path: path.to_owned(), absolute: std::path::absolute(path).unwrap_or_default(), metadata }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its length, mode and owners.
    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// Fails if the file, of which `now` tells, has been written to. The time of its last change
    /// of status is no guide, since a new link or a rename over the file sets that too.
    pub fn expect_same(&self, now: &Metadata) -> Result<()> {
        if (now.len(), now.modified().ok()) == (self.metadata.len(), self.metadata.modified().ok()) {
            return Ok(());
        }
        Err(ErrorKind::Changed { path: self.path.clone() }.into())
    }

    /// As [`expect_same`](Origin::expect_same), if the path still leads to the file. That spares a
    /// descriptor. The file must be mapped, so that no other can have taken its number.
    pub fn check_unchanged(&self) -> Result<()> {
        match fs::metadata(&self.absolute) {
            Ok(now) if identity(&now) == identity(&self.metadata) => self.expect_same(&now),
            _ => Ok(()),
        }
    }
}

#[cfg(unix)]
fn identity(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(metadata: &Metadata) -> Option<std::time::SystemTime> {
    metadata.created().ok()
}
