//! A bounded cache of checked blocks, over bytes that have to be fetched.
//!
//! A *block* here is the 1 KiB that one checksum covers. A *page* is a run of one section's blocks, fetched with their
//! checksums: four from a file, and two from a web server. A hash gives each page one *set* of four slots, where it
//! takes the place of the page that was used longest ago. Each set has its own lock.
//!
//! ```text
//!   one set, the last used first    C  A  D  B
//!   after a read of page D          D  C  A  B      a hit
//!   after a read of page E          E  D  C  A      a miss: E is fetched and checked, and B goes
//! ```
//!
//! A read at offset 5,000 of a file's section locks the set of page 1, and copies from byte 904 of that page. A damaged
//! block is noted in its page, and fails only the reads that touch it.
//!
//! A page takes about 112 bytes beside its blocks. A hit costs a lock, up to four comparisons of keys, and the copy.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Fetch;
use super::distant::Distant;
use crate::container::blocks::Blocks;
use crate::container::layout::{BLOCK, BLOCK_OVERLAP};
use crate::error::Result;

const SLOTS_IN_SET: usize = 4;
/// About what a page takes beside its blocks.
const PAGE_OVERHEAD: usize = BLOCK_OVERLAP + 96;
/// A longer read of a file is fetched at once and not kept, so that a scan does not empty the cache.
const MOST_PAGES_IN_READ: usize = 8;

/// A page's section, and its number there.
pub(super) type PageKey = (Blocks, usize);

struct Page {
    key: PageKey,
    bytes: Vec<u8>,
    /// A bit for each block whose checksum does not match.
    damaged: u64,
}

pub(in crate::container) struct PageCache {
    pub source: Box<dyn Fetch>,
    /// The pages of each set, the last used first.
    sets: Box<[Mutex<Vec<Page>>]>,
    page_blocks: usize,
    distant: Option<Distant>,
}

impl PageCache {
    /// A cache of about `bytes` at most, and one set at least.
    pub fn new(source: Box<dyn Fetch>, bytes: usize) -> PageCache {
        let page_blocks = (source.grain() / BLOCK).clamp(1, u64::BITS as usize);
        let pages = |bytes: usize| bytes / (page_blocks * BLOCK + PAGE_OVERHEAD);
        let distant = source.transfer().map(|_| Distant::new(pages(bytes)));
        // With room for the file twice over, few sets overflow.
        let bytes = (bytes as u64).min(source.len().saturating_mul(2).saturating_add(1 << 20)) as usize;
        let sets = (0..(pages(bytes) / SLOTS_IN_SET).max(1)).map(|_| Mutex::default()).collect();
        PageCache { source, sets, page_blocks, distant }
    }

    pub(super) fn page_len(&self) -> usize {
        self.page_blocks * BLOCK
    }

    /// Fills `out` from `at` in a section. Returns the first block of those that is damaged, if any.
    pub fn read(&self, section: Blocks, mut at: usize, mut out: &mut [u8]) -> Result<Option<usize>> {
        let (page_len, end) = (self.page_len(), at + out.len());
        if out.len() / page_len > self.distant.as_ref().map_or(MOST_PAGES_IN_READ, |distant| distant.most_pages) {
            Distant::note(std::iter::empty())?;
            let blocks = Blocks::under(at..end);
            let [bytes, checksums] = self.source.read(section.ranges(blocks.clone()))?;
            out.copy_from_slice(&bytes[at % BLOCK..][..out.len()]);
            return Ok(Blocks::damaged(blocks, [&bytes, &checksums]).next());
        }
        while !out.is_empty() {
            let (number, start) = (at / page_len, at % page_len);
            let part;
            (part, out) = out.split_at_mut(out.len().min(page_len - start));
            let (set, range) = (self.set_with((section, number), end.div_ceil(page_len))?, start..start + part.len());
            part.copy_from_slice(&set[0].bytes[range.clone()]);
            if let Some(block) = Blocks::under(range).find(|block| set[0].damaged >> block & 1 == 1) {
                return Ok(Some(number * self.page_blocks + block));
            }
            at += part.len();
        }
        Ok(None)
    }

    fn set(&self, (section, number): PageKey) -> MutexGuard<'_, Vec<Page>> {
        let place = section.offset.wrapping_add(number as u64);
        let set = (u128::from(place.wrapping_mul(0x9e37_79b9_7f4a_7c15)) * self.sets.len() as u128) >> 64;
        self.sets[set as usize].lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn has(&self, key: PageKey) -> bool {
        self.set(key).iter().any(|page| page.key == key)
    }

    /// The set of a page, with that page first. The pages up to `end` are wanted next.
    fn set_with(&self, key: PageKey, end: usize) -> Result<MutexGuard<'_, Vec<Page>>> {
        let mut set = self.set(key);
        if let Some(distant) = &self.distant
            && set.iter().all(|page| page.key != key)
        {
            drop(set);
            distant.fill(self, key.0, key.1..end)?;
            set = self.set(key);
        }
        match set.iter().position(|page| page.key == key) {
            Some(0) => {}
            Some(slot) => set[..=slot].rotate_right(1),
            None => self.insert(&mut set, key, self.source.read(key.0.ranges(self.blocks(key)))?),
        }
        Ok(set)
    }

    fn blocks(&self, (section, number): PageKey) -> Range<usize> {
        number * self.page_blocks..section.count().min((number + 1) * self.page_blocks)
    }

    fn insert(&self, set: &mut Vec<Page>, key: PageKey, [bytes, checksums]: [Vec<u8>; 2]) {
        let blocks = self.blocks(key);
        let damaged = Blocks::damaged(blocks.clone(), [&bytes, &checksums]).map(|block| 1 << (block - blocks.start));
        let damaged = damaged.sum();
        set.retain(|page| page.key != key);
        set.truncate(SLOTS_IN_SET - 1);
        set.insert(0, Page { key, bytes, damaged });
    }

    /// Fetches at once those of some pages that are not here, and returns how many they were.
    pub(super) fn load(&self, mut keys: Vec<PageKey>) -> Result<usize> {
        keys.retain(|&key| !self.has(key));
        let room = |range: Range<u64>| (range.start, vec![0; (range.end - range.start) as usize]);
        let mut pages: Vec<_> = keys.iter().map(|&key| key.0.ranges(self.blocks(key)).map(room)).collect();
        let mut parts: Vec<_> = pages.iter_mut().flatten().map(|(offset, bytes)| (*offset, &mut bytes[..])).collect();
        if !parts.is_empty() {
            self.source.fetch(&mut parts)?;
        }
        for (&key, page) in keys.iter().zip(pages) {
            self.insert(&mut self.set(key), key, page.map(|(_, bytes)| bytes));
        }
        Ok(keys.len())
    }

    pub fn is_distant(&self) -> bool {
        self.distant.is_some()
    }

    /// See [`Distant::rehearse`]. It does nothing for a source that is near.
    pub fn rehearse<T>(&self, items: impl Iterator<Item = T>, read: impl FnMut(&T) -> Result<()>) -> Result<()> {
        self.distant.as_ref().map_or(Ok(()), |distant| distant.rehearse(self, items.collect(), read))
    }
}
