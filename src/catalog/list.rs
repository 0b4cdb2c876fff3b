//! A list of entries in name order, of which only the blocks in use are decoded.

use super::blocks::{BlockWriter, ITEMS_PER_BLOCK, ItemBlocks};
use super::name::compare_names;
use super::{Entry, EntryKind, Metadata};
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
    blocks: ItemBlocks,
    holds_documents: bool,
}

/// The block of a list that was read last, decoded as far as it has been needed.
#[derive(Default)]
pub(crate) struct Cursor {
    block: Option<u64>,
    bytes: Vec<u8>,
    /// The first `decoded` of `entries` came from the first `taken` of `bytes`. The rest are spare buffers.
    taken: usize,
    decoded: usize,
    entries: Vec<Entry>,
}

impl EntryList {
    pub fn open(region: Region, holds_documents: bool) -> Result<EntryList> {
        Ok(EntryList { blocks: ItemBlocks::open(region)?, holds_documents })
    }

    pub fn len(&self) -> u64 {
        self.blocks.items
    }

    /// Entry `number`. A cursor must stay with one list.
    pub fn get<'a>(&self, number: u64, cursor: &'a mut Cursor) -> Result<&'a Entry> {
        if number >= self.len() {
            return Err(self.blocks.region.out_of_range());
        }
        let (block, place) = (number / ITEMS_PER_BLOCK, (number % ITEMS_PER_BLOCK) as usize);
        if cursor.block != Some(block) {
            cursor.bytes = self.blocks.read(block, MAX_BLOCK)?;
            (cursor.block, cursor.taken, cursor.decoded) = (Some(block), 0, 0);
        }
        while cursor.decoded <= place {
            self.decode_next(block, cursor).ok_or_else(|| self.blocks.malformed(block))?;
        }
        Ok(&cursor.entries[place])
    }

    /// A failure leaves the cursor where it was, so the same entry fails again.
    fn decode_next(&self, block: u64, cursor: &mut Cursor) -> Option<()> {
        let Cursor { bytes, taken, entries, decoded, .. } = cursor;
        if entries.len() == *decoded {
            entries.push(Entry::new(Vec::new(), EntryKind::File, Metadata::default()));
        }
        let (before, rest) = entries.split_at_mut(*decoded);
        let (entry, mut input, numbers) = (&mut rest[0], &bytes[*taken..], self.blocks.items_of(block));
        entry.decode(&mut input, before.last(), numbers.start + *decoded as u64)?;
        let is_last = entry.number + 1 == numbers.end;
        (entry.kind.is_document() == self.holds_documents && is_last == input.is_empty())
            .then(|| (*taken, *decoded) = (bytes.len() - input.len(), *decoded + 1))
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
