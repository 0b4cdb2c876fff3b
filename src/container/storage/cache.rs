//! A bounded cache of checked blocks, over bytes that have to be fetched.
//!
//! A *page* is a run of one section's blocks, fetched with their checksums. It may sit in any of
//! the few slots of one *set*, where it takes the place of the page that was used longest ago.
//! Each set has its own lock.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::Fetch;
use crate::container::blocks::Blocks;
use crate::container::layout::{BLOCK, BLOCK_OVERLAP};
use crate::error::Result;

const SLOTS_IN_SET: usize = 4;
/// About what a page takes beside its blocks.
const PAGE_OVERHEAD: usize = BLOCK_OVERLAP + 96;
/// A longer read is fetched at once and not kept, so that a scan does not empty the cache.
const MOST_PAGES_IN_READ: usize = 8;

struct Page {
    /// Its section, and its number there.
    key: (Blocks, usize),
    bytes: Vec<u8>,
    /// A bit for each block whose checksum does not match.
    damaged: u64,
}

pub(in crate::container) struct Cache {
    pub source: Box<dyn Fetch>,
    /// The pages of each set, the last used first.
    sets: Box<[Mutex<Vec<Page>>]>,
    page_blocks: usize,
}

impl Cache {
    /// A cache of about `bytes` at most, and one set at least.
    pub fn new(source: Box<dyn Fetch>, bytes: usize) -> Cache {
        let page_blocks = (source.grain() / BLOCK).clamp(1, u64::BITS as usize);
        // With room for the file twice over, few sets overflow.
        let bytes = (bytes as u64).min(source.len().saturating_mul(2).saturating_add(1 << 20)) as usize;
        let sets = (bytes / (SLOTS_IN_SET * (page_blocks * BLOCK + PAGE_OVERHEAD))).max(1);
        Cache { source, sets: (0..sets).map(|_| Mutex::default()).collect(), page_blocks }
    }

    /// Fills `out` from `at` in a section. Returns the first block of those that is damaged, if any.
    pub fn read(&self, section: Blocks, mut at: usize, mut out: &mut [u8]) -> Result<Option<usize>> {
        let page_len = self.page_blocks * BLOCK;
        if out.len() > MOST_PAGES_IN_READ * page_len {
            let blocks = Blocks::under(at..at + out.len());
            let [bytes, checksums] = self.source.read(section.ranges(blocks.clone()))?;
            out.copy_from_slice(&bytes[at % BLOCK..][..out.len()]);
            return Ok(Blocks::damaged(blocks, [&bytes, &checksums]).next());
        }
        while !out.is_empty() {
            let (number, start) = (at / page_len, at % page_len);
            let part;
            (part, out) = out.split_at_mut(out.len().min(page_len - start));
            if let Some(block) = self.copy(section, number, start..start + part.len(), part)? {
                return Ok(Some(number * self.page_blocks + block));
            }
            at += part.len();
        }
        Ok(None)
    }

    /// As [`read`](Cache::read), within one page.
    fn copy(&self, section: Blocks, number: usize, range: Range<usize>, out: &mut [u8]) -> Result<Option<usize>> {
        let (key, place) = ((section, number), section.offset.wrapping_add(number as u64));
        let set = (u128::from(place.wrapping_mul(0x9e37_79b9_7f4a_7c15)) * self.sets.len() as u128) >> 64;
        let mut set = self.sets[set as usize].lock().unwrap_or_else(PoisonError::into_inner);
        match set.iter().position(|page| page.key == key) {
            Some(0) => {}
            Some(slot) => set[..=slot].rotate_right(1),
            None => {
                let first = number * self.page_blocks;
                let blocks = first..section.count().min(first + self.page_blocks);
                let [bytes, checksums] = self.source.read(section.ranges(blocks.clone()))?;
                let damaged = Blocks::damaged(blocks, [&bytes, &checksums]).map(|block| 1 << (block - first)).sum();
                set.truncate(SLOTS_IN_SET - 1);
                set.insert(0, Page { key, bytes, damaged });
            }
        }
        out.copy_from_slice(&set[0].bytes[range.clone()]);
        Ok(Blocks::under(range).find(|block| set[0].damaged >> block & 1 == 1))
    }
}
