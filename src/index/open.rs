//! The ways to open an index.

use std::path::Path;

use super::Index;
use crate::container::{Container, Transfer};
use crate::error::Result;
use crate::location::is_url;

const URL_CACHE_BYTES: usize = 64 << 20;

#[cfg(feature = "remote")]
fn open_url(url: &Path, cache_bytes: usize) -> Result<Container> {
    let remote = crate::remote::Remote::open(url, crate::container::stated_len)?;
    let name = remote.name.clone();
    Container::fetching(Box::new(remote), &name, cache_bytes)
}

#[cfg(not(feature = "remote"))]
fn open_url(url: &Path, _: usize) -> Result<Container> {
    Err(crate::error::Error::no_urls(url))
}

impl Index {
    /// Maps the index at `path`. If it cannot be mapped, it is read with a cache of 16 MiB.
    ///
    /// Lyndex replaces a file only by renaming a new one over it, which an open index outlives.
    /// Another program must not change the file in place while it is mapped: answers may then be
    /// wrong, and a truncation kills the process with `SIGBUS`. Where that cannot be ruled out, use
    /// [`open_by_reads`](Index::open_by_reads).
    ///
    /// With the Cargo feature `remote`, `path` may be an `http://` or `https://` [URL](crate::is_url). The index is
    /// then read by range requests, with a cache of 64 MiB. If it is replaced on the server, a query either answers
    /// from the cache or fails with [`ErrorKind::Changed`](crate::ErrorKind::Changed).
    pub fn open(path: impl AsRef<Path>) -> Result<Index> {
        let path = path.as_ref();
        Index::new(if is_url(path) { open_url(path, URL_CACHE_BYTES) } else { Container::open(path) }?)
    }

    /// Opens the index at `path` without mapping it, and keeps up to about `cache_bytes` of what it
    /// reads, but at least 16 KiB. Clones share the cache and one descriptor. `path` may be a URL too.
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
        let path = path.as_ref();
        Index::new(if is_url(path) {
            open_url(path, cache_bytes)
        } else {
            Container::open_by_reads(path, cache_bytes)
        }?)
    }

    /// What has been fetched so far, if the index is on a web server.
    pub fn transfer(&self) -> Option<Transfer> {
        self.container().transfer()
    }

    /// Fails with [`ErrorKind::Changed`](crate::ErrorKind::Changed) if the file's length or time has
    /// changed since it was opened. Answers from a mapping are to be trusted if this passes after them.
    /// It is no change if another file has been renamed over this one. For a URL it makes one request.
    pub fn check_unchanged(&self) -> Result<()> {
        self.container().check_unchanged()
    }

    /// Opens a copy of the bytes of an index file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Index> {
        Index::new(Container::from_bytes(bytes)?)
    }
}
