//! What a container offers to the queries of an index on a web server. For any other it does nothing.

use super::Container;
use crate::container::Transfer;
use crate::error::Result;

impl Container {
    pub fn transfer(&self) -> Option<Transfer> {
        self.storage.cache()?.source.transfer()
    }

    /// Whether each read may be a round trip.
    pub fn is_distant(&self) -> bool {
        self.storage.cache().is_some_and(|cache| cache.is_distant())
    }

    /// Fetches together what `read` needs for each item. It is called any number of times for each, and must only
    /// read. `storage/distant.rs` has the picture.
    pub fn rehearse<T>(&self, items: impl IntoIterator<Item = T>, read: impl FnMut(&T) -> Result<()>) -> Result<()> {
        self.storage.cache().map_or(Ok(()), |cache| cache.rehearse(items.into_iter(), read))
    }

    /// Fetches each small section, and both ends of each large one. Opening a section reads its root, which is at
    /// the end, and an array has its headers at the start.
    #[cfg(any(test, feature = "remote"))]
    pub(super) fn fetch_ends(&self) -> Result<()> {
        use crate::container::blocks::Blocks;
        const SMALL: usize = 24 << 10;
        const END: usize = 4 << 10;

        let Some(cache) = self.storage.cache() else { return Ok(()) };
        let is_inside = |row: &crate::container::Row| row.offset.saturating_add(row.checked_len()) <= self.len();
        self.rehearse(self.rows().filter(|row| row.part == 0 && is_inside(row)), |row| {
            let section = Blocks::of(row);
            let out = &mut vec![0; if section.len <= SMALL { section.len } else { END }][..];
            cache.read(section, 0, out).and(cache.read(section, section.len - out.len(), out)).map(drop)
        })
    }
}
