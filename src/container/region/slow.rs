//! The reads that are more than a load: the first of a block, the first borrow from a mapping, and
//! all of bytes that have to be fetched.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::Ordering::{Relaxed, Release};

use super::{Region, Spare};
use crate::container::blocks::Blocks;
use crate::container::layout::BLOCK_OVERLAP;
use crate::container::storage::{Backing, Mapping};
use crate::error::{Error, Result};

/// After this many, blocks are checked with their neighbours, which streams through memory.
const TOUCHES_BEFORE_BATCHES: usize = 512;
const BATCH: usize = 32;
/// A batch waits until this many of its blocks have been touched, which spares a scattered query.
const TOUCHES_IN_BATCH: usize = 4;

thread_local! {
    static FETCHED: Cell<[u8; BLOCK_OVERLAP]> = const { Cell::new([0; BLOCK_OVERLAP]) };
}

impl Region {
    /// Where a few bytes can be loaded from, until this thread's next call.
    #[cold]
    #[inline(never)]
    pub(super) fn address_slowly(&self, at: usize, len: usize) -> Result<*const u8> {
        if self.within(at..at.wrapping_add(len))?.end <= self.loadable {
            // The checksum of the first block covers them all.
            return self.check(at..at + len.min(1)).map(|()| self.data.wrapping_add(at));
        }
        let mut bytes = [0; BLOCK_OVERLAP];
        self.copy(at, &mut bytes[..len])?;
        FETCHED.set(bytes);
        Ok(FETCHED.with(|fetched| fetched.as_ptr().cast_const().cast()))
    }

    #[cold]
    #[inline(never)]
    pub(super) fn short_slowly<'a>(&'a self, at: usize, len: usize, spare: &'a mut Spare) -> Result<&'a [u8]> {
        let range = self.within(at..at.wrapping_add(len))?;
        self.storage.mapping().into_iter().for_each(|mapping| self.pin_in(mapping));
        match self.lent().get(range.clone()) {
            Some(bytes) => self.check(range).map(|()| bytes),
            None => {
                let bytes = &mut spare.0.write([0; _])[..len];
                self.copy(at, bytes)?;
                Ok(bytes)
            }
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn read_slowly(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>> {
        let range = self.within(range)?;
        if let Some(mapping) = self.storage.mapping().filter(|mapping| !mapping.is_sparing()) {
            self.pin_in(mapping);
            return self.read(range);
        }
        let mut bytes = vec![0; range.len()];
        self.copy(range.start, &mut bytes)?;
        Ok(Cow::Owned(bytes))
    }

    fn within(&self, range: Range<usize>) -> Result<Range<usize>> {
        if range.start <= range.end && range.end <= self.len { Ok(range) } else { Err(self.out_of_range()) }
    }

    /// Fills `out` with checked bytes from `at`, which lie within the archive.
    pub(super) fn copy(&self, at: usize, out: &mut [u8]) -> Result<()> {
        if let Backing::Fetched(cache) = &self.storage.backing {
            return cache.read(self.archive, at, out)?.map_or(Ok(()), |block| Err(self.mismatch(block)));
        }
        self.check(at..at + out.len())?;
        self.storage.view(self.archive.in_file(at..at + out.len()), |bytes| out.copy_from_slice(bytes))
    }

    fn pinned(&self) -> Range<usize> {
        self.archive.offset as usize..self.archive.offset as usize + self.len
    }

    /// Keeps the data from being released until the region is dropped, so that it can be borrowed.
    fn pin_in(&self, mapping: &Mapping) {
        self.pin.call_once(|| {
            mapping.pin(self.pinned());
            self.lendable.store(self.loadable, Release);
        });
    }

    #[cold]
    #[inline(never)]
    pub(super) fn check_block(&self, block: usize) -> Result<()> {
        if !self.storage.view_all(self.archive.ranges(block..block + 1), |parts| Blocks::is_intact(0, parts))? {
            return Err(self.mismatch(block));
        }
        self.checked[block].store(true, Relaxed);
        let first = block - block % BATCH;
        let blocks = first..self.archive.count().min(first + BATCH);
        let batch = &self.checked[blocks.clone()];
        if self.storage.mapping().is_some_and(|mapping| mapping.count_touch() > TOUCHES_BEFORE_BATCHES)
            && batch.iter().filter(|checked| checked.load(Relaxed)).count() >= TOUCHES_IN_BATCH
        {
            // A neighbour that fails stays unchecked, and is reported only if it is needed.
            self.storage.view_all(self.archive.ranges(blocks), |parts| {
                for (place, checked) in batch.iter().enumerate() {
                    if !checked.load(Relaxed) && Blocks::is_intact(place, parts) {
                        checked.store(true, Relaxed);
                    }
                }
            })?;
        }
        Ok(())
    }

    fn mismatch(&self, block: usize) -> Error {
        self.malformed(&format!("the checksum of block {block} does not match"))
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        if let Some(mapping) = self.storage.mapping().filter(|_| self.pin.is_completed()) {
            mapping.unpin(self.pinned());
        }
    }
}
