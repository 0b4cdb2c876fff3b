//! Writes the compact layout from the frames and extents of a pack, trusting neither.

use std::sync::Arc;

use super::frames::Spooled;
use super::lists::Lists;
use crate::catalog::{MAX_TEXT, Text};
use crate::container::{ContainerWriter, Spool};
use crate::error::Result;
use crate::layout::base::LastLine;
use crate::layout::compact::blocks::{BlockCache, BlockDecoder};
use crate::layout::compact::extent::{MAX_ITEM_BYTES, decode_extents};
use crate::layout::compact::filter::Grams;
use crate::layout::compact::geometry::{Geometry, MAX_FRAME, MAX_USES};

const CACHE_BYTES: usize = 16 << 20;
const HELD_USE_BYTES: usize = 8 << 20;

/// Takes every block, and then every text. What it writes still has to be verified.
pub(crate) struct Copier {
    geometry: Geometry,
    lists: Lists,
    blocks: Vec<Spooled>,
    kernel_bytes: u64,
    grams: Grams,
    decoder: BlockDecoder,
    cache: BlockCache,
    bytes: Vec<u8>,
}

impl Copier {
    /// No frame is longer, and no text's list of extents.
    pub const MOST_FRAME_BYTES: u64 = MAX_FRAME as u64;
    pub const MOST_EXTENT_BYTES: u64 = MAX_TEXT as u64 * MAX_ITEM_BYTES;

    pub fn new(geometry: Geometry, spool: Arc<Spool>) -> Copier {
        Copier {
            geometry,
            lists: Lists::new(geometry, spool, HELD_USE_BYTES),
            blocks: Vec::new(),
            kernel_bytes: 0,
            grams: Grams::default(),
            decoder: BlockDecoder::default(),
            cache: BlockCache::new(CACHE_BYTES),
            bytes: Vec::new(),
        }
    }

    /// Adds a block that has so many columns. Returns about what it takes in the file, or None if it is malformed.
    pub fn push_block(&mut self, frame: Vec<u8>, columns: u8) -> Result<Option<u64>> {
        if columns == 0 || self.decoder.decode(&frame, &mut self.bytes).is_none() {
            return Ok(None);
        }
        let len = frame.len() + usize::from(columns) * self.geometry.column_bytes();
        self.kernel_bytes += self.bytes.len() as u64;
        self.grams.collect(&self.bytes);
        self.blocks.push(Spooled::new(frame, &self.grams, columns, self.geometry, &self.lists.spool)?);
        Ok(Some(len as u64))
    }

    /// Adds a text of `full_len` bytes, of which `own` are its own, and describes it. None if its list
    /// of extents is malformed.
    pub fn push_text(
        &mut self,
        out: &mut ContainerWriter,
        own: usize,
        full_len: u32,
        list: &[u8],
    ) -> Result<Option<Text>> {
        let Copier { geometry, lists, blocks, decoder, cache, bytes, .. } = self;
        let (mut extents, spool) = (Vec::new(), Arc::clone(&lists.spool));
        if decode_extents(list, full_len, blocks.len() as u32, &mut extents).is_none() {
            return Ok(None);
        }
        bytes.clear();
        for &extent in &extents {
            let load = |out: &mut _| blocks[extent.block as usize].decode(*geometry, &spool, decoder, out);
            let part = cache.get(extent.block, load)?.get(extent.in_block());
            let Some(part) = part.filter(|_| lists.use_count(extent.block) < MAX_USES) else { return Ok(None) };
            bytes.extend_from_slice(part);
            lists.add_use(extent);
        }
        lists.end_text(out, &extents, LastLine::of(&bytes[..own]))?;
        Ok(Some(Text::describe(bytes, own)))
    }

    pub fn finish(self, out: &mut ContainerWriter) -> Result<()> {
        self.lists.finish(out, &self.blocks, self.kernel_bytes)
    }
}
