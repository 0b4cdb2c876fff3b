//! The kernel as it grows: one open block, the recent ones in memory, and the anchors of all.

use std::sync::Arc;

use super::KernelSizes;
use super::anchors::Anchors;
use super::frames::{Frames, Spooled};
use crate::container::Spool;
use crate::error::Result;
use crate::layout::compact::blocks::BlockCache;

pub(super) struct Kernel {
    pub anchors: Anchors,
    /// The block that new bytes go to, and its number.
    pub open: Vec<u8>,
    pub number: u32,
    recent: BlockCache,
    frames: Frames,
    closed_bytes: u64,
}

impl Kernel {
    pub fn new(sizes: KernelSizes, anchors: Anchors, spool: Arc<Spool>, threads: usize) -> Kernel {
        let (recent, frames) = (BlockCache::new(sizes.recent_bytes), Frames::new(sizes.geometry, spool, threads));
        Kernel { anchors, open: Vec::new(), number: 0, recent, frames, closed_bytes: 0 }
    }

    /// The bytes of a block, if it is open or recent.
    #[inline]
    pub fn peek(&self, block: u32) -> Option<&[u8]> {
        if block == self.number { Some(&self.open) } else { self.recent.peek(block) }
    }

    /// Makes a block the most recent. One that comes back from the spool has its anchors entered again.
    pub fn recall(&mut self, block: u32) -> Result<()> {
        if block < self.number {
            self.recent.get(block, |bytes| {
                self.frames.load(block, bytes)?;
                self.anchors.enter(block, bytes, 0);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Appends `bytes` and their `tail`, and a line feed unless they end with one. Returns where they start.
    pub fn append(&mut self, bytes: &[u8], tail: &[u8]) -> usize {
        let start = self.open.len();
        self.open.extend_from_slice(bytes);
        self.open.extend_from_slice(tail);
        if !self.open.ends_with(b"\n") {
            self.open.push(b'\n');
        }
        self.anchors.enter(self.number, &self.open, start);
        start
    }

    pub fn close_block(&mut self) -> Result<()> {
        if !self.open.is_empty() {
            crate::limits::BLOCKS.check(u64::from(self.number) + 1)?;
            self.frames.push(&self.open)?;
            self.closed_bytes += self.open.len() as u64;
            self.recent.get(self.number, |bytes| {
                self.open.clone_into(bytes);
                Ok(())
            })?;
            self.open.clear();
            self.number += 1;
        }
        Ok(())
    }

    /// Every block, and their length before compression.
    pub fn finish(mut self) -> Result<(Vec<Spooled>, u64)> {
        self.close_block()?;
        Ok((self.frames.finish()?, self.closed_bytes))
    }
}
