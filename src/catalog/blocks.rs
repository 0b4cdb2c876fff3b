//! A section of items in zstd *blocks* of 64, followed by where each block starts. The items are entries or notes.
//!
//! ```text
//!   150 items    │ frame 0       │ frame 1         │ frame 2          │ 0, 900, 1750, 2100 │
//!                  items 0 to 63   items 64 to 127   items 128 to 149   the starts, and the end
//! ```
//!
//! Item 70 is in block 1, so `read` decompresses the bytes `900..1750`. Items have no fixed length, so the caller
//! decodes six of them to reach it.
//!
//! Beside its frames it takes 4 bytes a block, which is half a bit an item. Reading an item decompresses one block.

use std::cell::RefCell;
use std::io::{self, Read};

use zstd::zstd_safe::{DCtx, ResetDirective};

use crate::container::Region;
use crate::error::{Error, Result};
use crate::limits;

pub(super) const ITEMS_PER_BLOCK: u64 = 64;
const LEVEL: i32 = 3;

thread_local! {
    /// Making a context asks the processor for its features, which can cost more than a block does.
    static CONTEXT: RefCell<DCtx<'static>> = RefCell::new(DCtx::create());
}

pub(super) struct BlockWriter {
    /// The items of the unfinished block.
    pub open: Vec<u8>,
    pub items: u64,
    frames: Vec<u8>,
    starts: Vec<u32>,
    compressor: zstd::bulk::Compressor<'static>,
}

impl BlockWriter {
    pub fn new() -> Result<BlockWriter> {
        let compressor = zstd::bulk::Compressor::new(LEVEL).map_err(Error::output)?;
        Ok(BlockWriter { open: Vec::new(), items: 0, frames: Vec::new(), starts: vec![0], compressor })
    }

    /// Counts the item just appended to `open`.
    pub fn end_item(&mut self) -> Result<()> {
        self.items += 1;
        if self.items.is_multiple_of(ITEMS_PER_BLOCK) { self.end_block() } else { Ok(()) }
    }

    fn end_block(&mut self) -> Result<()> {
        limits::SECTION.check(self.open.len() as u64)?;
        self.frames.extend(self.compressor.compress(&self.open).map_err(Error::output)?);
        limits::SECTION.check(self.frames.len() as u64)?;
        self.starts.push(self.frames.len() as u32);
        self.open.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Region> {
        if !self.items.is_multiple_of(ITEMS_PER_BLOCK) {
            self.end_block()?;
        }
        self.frames.extend(self.starts.iter().flat_map(|start| start.to_le_bytes()));
        Ok(Region::new(&[self.items], self.frames))
    }
}

pub(super) struct ItemBlocks {
    pub region: Region,
    pub items: u64,
    /// Where the table of starts begins.
    table: usize,
}

impl ItemBlocks {
    pub fn open(region: Region) -> Result<ItemBlocks> {
        let items = region.scalars()[0];
        match (region.len() as u64).checked_sub(4 * (items.div_ceil(ITEMS_PER_BLOCK) + 1)) {
            Some(table) if items <= limits::ENTRIES.max => Ok(ItemBlocks { region, items, table: table as usize }),
            _ => Err(region.malformed("its stated length is wrong")),
        }
    }

    /// The numbers of the items in a block.
    pub fn items_of(&self, block: u64) -> std::ops::Range<u64> {
        block * ITEMS_PER_BLOCK..self.items.min((block + 1) * ITEMS_PER_BLOCK)
    }

    /// Decompresses a block of at most `limit` bytes. No size that it states is trusted.
    pub fn read(&self, block: u64, limit: u64) -> Result<Vec<u8>> {
        let bounds = self.region.word(self.table + 4 * block as usize)?;
        let frame = self.region.read(bounds as u32 as usize..(bounds >> 32) as usize)?;
        let mut bytes = Vec::new();
        let decoder = CONTEXT.with_borrow_mut(|context| {
            context.reset(ResetDirective::SessionOnly).map_err(|_| io::ErrorKind::Other)?;
            let mut decoder = zstd::Decoder::with_context(&frame[..], context);
            decoder.window_log_max(23)?;
            decoder.take(limit + 1).read_to_end(&mut bytes)
        });
        match decoder {
            Ok(len) if len as u64 <= limit => Ok(bytes),
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(self.region.failure(error)),
            _ => Err(self.malformed(block)),
        }
    }

    pub fn malformed(&self, block: u64) -> Error {
        self.region.malformed(&format!("compressed block {block} is malformed"))
    }
}
