//! A list of entries in name order, of which only the blocks in use are decoded.

use super::Entry;
use super::blocks::{BlockWriter, Blocks, ITEMS_PER_BLOCK};
use super::name::compare_names;
use crate::container::Region;
use crate::error::{Error, Result};
use crate::limits;
use crate::succinct::partition_point;

/// No block of entries is longer, since each has at most a name, a target and a few numbers.
const MAX_BLOCK: u64 = ITEMS_PER_BLOCK * (2 * limits::NAME.max + 64);

pub(crate) struct ListWriter {
    blocks: BlockWriter,
    previous: Option<Entry>,
}

impl ListWriter {
    pub fn new() -> Result<ListWriter> {
        Ok(ListWriter { blocks: BlockWriter::new()?, previous: None })
    }

    pub fn push(&mut self, entry: Entry) -> Result<()> {
        let previous = self.previous.as_ref().filter(|_| !self.blocks.open.is_empty());
        entry.encode(previous, &mut self.blocks.open);
        self.previous = Some(entry);
        self.blocks.end_item()
    }

    pub fn finish(self) -> Result<Region> {
        self.blocks.finish()
    }
}

pub(crate) struct EntryList {
    blocks: Blocks,
    holds_documents: bool,
}

/// The block of a list that was decoded last.
#[derive(Default)]
pub(crate) struct Cursor(Vec<Entry>);

impl EntryList {
    pub fn open(region: Region, holds_documents: bool) -> Result<EntryList> {
        Ok(EntryList { blocks: Blocks::open(region)?, holds_documents })
    }

    pub fn len(&self) -> u64 {
        self.blocks.items
    }

    /// Entry `number`. A cursor must stay with one list.
    pub fn get<'a>(&self, number: u64, Cursor(entries): &'a mut Cursor) -> Result<&'a Entry> {
        if number >= self.len() {
            return Err(self.blocks.region.out_of_range());
        }
        let block = number / ITEMS_PER_BLOCK;
        if entries.first().is_none_or(|first| first.number / ITEMS_PER_BLOCK != block) {
            *entries = self.decode(block)?;
        }
        Ok(&entries[(number % ITEMS_PER_BLOCK) as usize])
    }

    fn decode(&self, block: u64) -> Result<Vec<Entry>> {
        let bytes = self.blocks.read(block, MAX_BLOCK)?;
        let (mut input, mut entries) = (&bytes[..], Vec::with_capacity(ITEMS_PER_BLOCK as usize));
        for number in self.blocks.items_of(block) {
            match Entry::decode(&mut input, entries.last(), number) {
                Some(entry) if entry.kind.is_document() == self.holds_documents => entries.push(entry),
                _ => return Err(self.blocks.malformed(block)),
            }
        }
        if input.is_empty() { Ok(entries) } else { Err(self.blocks.malformed(block)) }
    }

    /// The number of the first entry whose name is not `before` some point of the order.
    pub fn partition_point(&self, cursor: &mut Cursor, before: impl Fn(&[u8]) -> bool) -> Result<u64> {
        partition_point(0..self.len() as u32, |at| Ok(before(&self.get(at.into(), cursor)?.name))).map(u64::from)
    }

    pub fn find(&self, name: &[u8], cursor: &mut Cursor) -> Result<Option<Entry>> {
        let at = self.partition_point(cursor, |other| compare_names(other, name).is_lt())?;
        Ok(if at < self.len() { Some(self.get(at, cursor)?).filter(|entry| entry.name == name).cloned() } else { None })
    }

    pub fn malformed(&self, problem: &str) -> Error {
        self.blocks.region.malformed(problem)
    }
}
