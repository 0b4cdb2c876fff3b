//! One byte string for each entry of a FASTA index, apart from the names so that those stay quick
//! to read. The documents' notes come first, then those of the other entries.

use super::blocks::{BlockWriter, ITEMS_PER_BLOCK, ItemBlocks};
use super::varint;
use crate::container::Region;
use crate::error::Result;
use crate::limits;

pub(crate) struct NotesWriter(BlockWriter);

impl NotesWriter {
    pub fn new() -> Result<NotesWriter> {
        BlockWriter::new().map(NotesWriter)
    }

    pub fn push(&mut self, note: &[u8]) -> Result<()> {
        varint::put_bytes(&mut self.0.open, note);
        self.0.end_item()
    }

    pub fn finish(self) -> Result<Region> {
        self.0.finish()
    }
}

/// Reads notes, keeping the block that it decoded last.
pub(crate) struct Notes {
    blocks: ItemBlocks,
    decoded: Option<(u64, Vec<Vec<u8>>)>,
}

impl Notes {
    pub fn open(region: Region, entries: u64) -> Result<Notes> {
        let blocks = ItemBlocks::open(region)?;
        if blocks.items != entries {
            return Err(blocks.region.malformed("it disagrees with the number of entries"));
        }
        Ok(Notes { blocks, decoded: None })
    }

    pub fn get(&mut self, number: u64) -> Result<&[u8]> {
        let block = number / ITEMS_PER_BLOCK;
        let notes = match self.decoded.take() {
            Some((decoded, notes)) if decoded == block => notes,
            _ => {
                let bytes = self.blocks.read(block, limits::SECTION.max)?;
                let mut input = &bytes[..];
                let notes = self.blocks.items_of(block).map(|_| varint::take_bytes(&mut input).map(Vec::from));
                let notes: Option<Vec<_>> = notes.collect();
                notes.filter(|_| input.is_empty()).ok_or_else(|| self.blocks.malformed(block))?
            }
        };
        let note = self.decoded.insert((block, notes)).1.get((number % ITEMS_PER_BLOCK) as usize);
        note.map(Vec::as_slice).ok_or_else(|| self.blocks.region.out_of_range())
    }
}
