//! Decompresses blocks within a bound, and keeps those that were used last.

use rustc_hash::FxHashMap;
use zstd::zstd_safe::{self, DCtx};

use super::extent::{Extent, Use};
use super::geometry::MAX_BLOCK;
use crate::error::Result;

/// What a cached block costs beside its bytes.
const SLOT_BYTES: usize = 256;

/// Starting a thread costs about as much as this many blocks.
const BLOCKS_PER_THREAD: usize = 8;
/// Each thread has a stack and buffers, and a query's memory should stay small.
const MOST_THREADS: usize = 16;

/// How many of `threads` are worth starting for so many blocks.
pub(super) fn useful_threads(threads: usize, blocks: usize) -> usize {
    threads.min(MOST_THREADS).min(blocks / BLOCKS_PER_THREAD).max(1)
}

/// Making a context costs as much as a block does, so it waits for the first.
#[derive(Default)]
pub(super) struct BlockDecoder(Option<DCtx<'static>>);

impl BlockDecoder {
    /// None unless `frame` is one frame of a block's length. No more is allocated, whatever it states.
    pub fn decode(&mut self, frame: &[u8], out: &mut Vec<u8>) -> Option<()> {
        let stated =
            zstd_safe::get_frame_content_size(frame).ok()?.filter(|len| (1..=MAX_BLOCK as u64).contains(len))?;
        out.clear();
        out.reserve_exact(stated as usize);
        if self.0.is_none() {
            self.0 = DCtx::try_create();
        }
        let is_one_frame = zstd_safe::find_frame_compressed_size(frame) == Ok(frame.len());
        (is_one_frame && self.0.as_mut()?.decompress(out, frame) == Ok(stated as usize)).then_some(())
    }
}

struct CachedBlock {
    block: u32,
    last_used: u64,
    bytes: Vec<u8>,
}

/// The blocks that were used last. Which those are follows from the order of use alone.
pub(super) struct BlockCache {
    places: FxHashMap<u32, usize>,
    slots: Vec<CachedBlock>,
    clock: u64,
    bytes: usize,
    capacity: usize,
}

impl BlockCache {
    /// A cache of about `capacity` bytes, and at least one block.
    pub fn new(capacity: usize) -> BlockCache {
        BlockCache { places: FxHashMap::default(), slots: Vec::new(), clock: 0, bytes: 0, capacity }
    }

    /// A block that is here, without counting that as a use.
    #[inline]
    pub fn peek(&self, block: u32) -> Option<&[u8]> {
        self.places.get(&block).map(|&place| &self.slots[place].bytes[..])
    }

    /// A block, which `load` puts into a vector if it is not here.
    pub fn get(&mut self, block: u32, load: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<&[u8]> {
        self.clock += 1;
        let place = match self.places.get(&block) {
            Some(&place) => place,
            None => {
                let mut bytes = self.make_room();
                load(&mut bytes)?;
                self.bytes += bytes.len() + SLOT_BYTES;
                self.places.insert(block, self.slots.len());
                self.slots.push(CachedBlock { block, last_used: 0, bytes });
                self.slots.len() - 1
            }
        };
        self.slots[place].last_used = self.clock;
        Ok(&self.slots[place].bytes)
    }

    /// Drops the least recently used blocks while the cache is full, and returns a buffer to use again.
    fn make_room(&mut self) -> Vec<u8> {
        let mut spare = Vec::new();
        while self.bytes >= self.capacity
            && let Some(oldest) = (0..self.slots.len()).min_by_key(|&place| self.slots[place].last_used)
        {
            let dropped = self.slots.swap_remove(oldest);
            self.places.remove(&dropped.block);
            self.slots.get(oldest).map(|moved| self.places.insert(moved.block, oldest));
            self.bytes -= dropped.bytes.len() + SLOT_BYTES;
            spare = dropped.bytes;
        }
        spare
    }
}

/// One thread's room for reading the compact layout.
pub(crate) struct Scratch {
    pub(super) decoder: BlockDecoder,
    pub(super) cache: BlockCache,
    /// The extents of the text that was read last.
    pub(super) extents: (Option<u32>, Vec<Extent>),
    /// A block that is being scanned, which is seldom wanted again, and its uses.
    pub(super) scanned: Vec<u8>,
    pub(super) uses: Vec<Use>,
}

impl Scratch {
    pub fn new(cache_bytes: usize) -> Scratch {
        let (decoder, cache) = (BlockDecoder::default(), BlockCache::new(cache_bytes));
        Scratch { decoder, cache, extents: (None, Vec::new()), scanned: Vec::new(), uses: Vec::new() }
    }

    /// Room for a pass over blocks, which reads few texts.
    pub(super) fn for_pass() -> Scratch {
        Scratch::new(1 << 20)
    }
}
