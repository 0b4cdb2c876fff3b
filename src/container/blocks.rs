//! Where the blocks of a section and their checksums lie, and whether they agree.

use std::ops::Range;

use super::layout::{BLOCK, BLOCK_OVERLAP, Row};

/// The archive of one section. Its checksums follow it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Blocks {
    pub offset: u64,
    pub len: usize,
}

impl Blocks {
    pub fn of(row: &Row) -> Blocks {
        Blocks { offset: row.offset, len: row.len as usize }
    }

    pub fn count(self) -> usize {
        self.len.div_ceil(BLOCK)
    }

    /// The blocks that hold a range of an archive.
    #[inline(always)]
    pub fn under(range: Range<usize>) -> Range<usize> {
        range.start / BLOCK..range.end.div_ceil(BLOCK)
    }

    /// A range of the archive, as one of the file.
    pub fn in_file(self, range: Range<usize>) -> Range<u64> {
        self.offset + range.start as u64..self.offset + range.end as u64
    }

    /// The ranges of the file that hold what the checksums of `blocks` cover, and those checksums.
    pub fn ranges(self, blocks: Range<usize>) -> [Range<u64>; 2] {
        let covered = self.len.min(blocks.start * BLOCK)..self.len.min(blocks.end * BLOCK + BLOCK_OVERLAP);
        [covered, self.len + 4 * blocks.start..self.len + 4 * blocks.end].map(|range| self.in_file(range))
    }

    /// Whether a block is intact, given the bytes of [`ranges`](Blocks::ranges) and its place among them.
    pub fn is_intact(place: usize, [bytes, checksums]: [&[u8]; 2]) -> bool {
        let covered = bytes.get(place * BLOCK..bytes.len().min((place + 1) * BLOCK + BLOCK_OVERLAP));
        covered.is_some_and(|bytes| checksums[4 * place..].starts_with(&crc32fast::hash(bytes).to_le_bytes()))
    }

    /// Those of `blocks` that are not intact, given the bytes of their [`ranges`](Blocks::ranges).
    pub fn damaged(blocks: Range<usize>, parts: [&[u8]; 2]) -> impl Iterator<Item = usize> {
        blocks.clone().filter(move |block| !Blocks::is_intact(block - blocks.start, parts))
    }
}
