//! The ways to open an index.

use std::path::Path;

use super::Index;
use crate::container::Container;
use crate::error::Result;

impl Index {
    /// Maps the index at `path`.
    ///
    /// Lyndex replaces a file only by renaming a new one over it, which an open index outlives.
    /// Another program must not change or truncate the file in place while it is open.
    pub fn open(path: impl AsRef<Path>) -> Result<Index> {
        Index::new(Container::open(path.as_ref())?)
    }

    /// Opens a copy of the bytes of an index file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Index> {
        Index::new(Container::from_bytes(bytes)?)
    }
}
