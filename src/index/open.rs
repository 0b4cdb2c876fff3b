//! The ways to open an index.

use std::path::Path;

use super::Index;
use crate::container::Container;
use crate::error::Result;

impl Index {
    /// Maps the index at `path`. If it cannot be mapped, it is read with a cache of 16 MiB.
    ///
    /// Lyndex replaces a file only by renaming a new one over it, which an open index outlives.
    /// Another program must not change the file in place while it is mapped: answers may then be
    /// wrong, and a truncation kills the process with `SIGBUS`. Where that cannot be ruled out, use
    /// [`open_by_reads`](Index::open_by_reads).
    pub fn open(path: impl AsRef<Path>) -> Result<Index> {
        Index::new(Container::open(path.as_ref())?)
    }

    /// Opens the index at `path` without mapping it, and keeps up to about `cache_bytes` of what it
    /// reads, but at least 16 KiB. Clones share the cache and one descriptor.
    ///
    /// Queries are slower than on a mapping, and nothing that happens to the file can kill the
    /// process. Once its length or its time has changed, a query either answers from the cache, for
    /// the file as it was, or fails with [`ErrorKind::Changed`](crate::ErrorKind::Changed).
    ///
    /// ```
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("notes.ldx");
    /// # let mut builder = lyndex::Builder::create(&path, lyndex::BuildOptions::default())?;
    /// # builder.add_bytes("monday.txt", "banana bread")?;
    /// # builder.finish()?;
    /// let index = lyndex::Index::open_by_reads(&path, 64 << 20)?;
    /// assert_eq!(index.count("ana")?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_by_reads(path: impl AsRef<Path>, cache_bytes: usize) -> Result<Index> {
        Index::new(Container::open_by_reads(path.as_ref(), cache_bytes)?)
    }

    /// Fails with [`ErrorKind::Changed`](crate::ErrorKind::Changed) if the file's length or time has
    /// changed since it was opened. Answers from a mapping are to be trusted if this passes after them.
    /// It is no change if another file has been renamed over this one.
    pub fn check_unchanged(&self) -> Result<()> {
        self.container().check_unchanged()
    }

    /// Opens a copy of the bytes of an index file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Index> {
        Index::new(Container::from_bytes(bytes)?)
    }
}
