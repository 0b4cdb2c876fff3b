//! The filter: which blocks may hold a window. It is a Bloom filter for each block, stored sideways.
//!
//! The *grams* of a line are its stretches of four bytes, with ASCII letters in lower case. A gram sets
//! two bits. For each, a hash picks a row, and one of the *columns* that the block has. A block with many
//! grams has more columns, so each is about equally full.
//!
//! ```text
//!              block 0   1   block 2
//!   row 0      0 1 0     1   0 0 1 0
//!   row 1      1 0 0     0   0 1 0 0    <- one bit of "spin": row 1, and each block's first column
//!   row 2      0 0 1     1   1 0 0 0
//! ```
//!
//! So `spin` can be only in block 0. A query reads two rows for each gram, whatever the number of blocks,
//! and a block passes if it has them all. The columns are cut into *shelves*, each stored row by row,
//! so that a writer holds one shelf at a time.

use std::borrow::Cow;
use std::ops::Range;

use super::geometry::Geometry;
use crate::error::Result;

const GRAM: usize = 4;
/// Every block of DNA has every gram of four bases, so runs of bases have longer ones too.
const BASES_GRAM: usize = 12;
/// A gram is known by a number of this many bits.
const ID_BITS: u32 = 20;
/// A place has this many bits to pick a column by, which also bounds a block's columns.
const COLUMN_BITS: u32 = 8;
/// A query tests so many blocks at a time, and at most so many places of a window.
const BLOCKS_PER_STEP: usize = 1 << 13;
const MOST_PLACES: usize = 48;

/// Passes to `take` the number of each gram of `folded`.
#[inline(always)]
fn for_each_gram(folded: &[u8], mut take: impl FnMut(u32)) {
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', folded).map(|feed| feed + 1).chain([folded.len()]) {
        for gram in folded[std::mem::replace(&mut start, end)..end].array_windows::<GRAM>() {
            take(top_bits(u32::from_le_bytes(*gram), 0x9e37_79b9_7f4a_7c15, ID_BITS));
        }
    }
    let is_base = |byte: &u8| matches!(byte, b'a' | b'c' | b'g' | b't');
    let mut at = 0;
    // Most text has no such run, and only every twelfth byte of it is looked at.
    while let Some(stretch) = folded.get(at..at + BASES_GRAM) {
        if let Some(other) = stretch.iter().rposition(|byte| !is_base(byte)) {
            at += other + 1;
            continue;
        }
        let mut code = 0;
        for (&base, before) in folded[at..].iter().take_while(|byte| is_base(byte)).zip(0..) {
            code = (code << 2 | u32::from(base >> 1 & 3)) % (1 << (2 * BASES_GRAM));
            let id = top_bits(code + 1, 0xd6e8_feb8_6659_fd93, ID_BITS + 2);
            if before >= BASES_GRAM - 1 && id >> ID_BITS == 0 {
                take(id);
            }
            at += 1;
        }
    }
}

#[inline(always)]
fn top_bits(value: u32, factor: u64, bits: u32) -> u32 {
    (u64::from(value).wrapping_mul(factor) >> (64 - bits)) as u32
}

impl Geometry {
    /// The two places of a gram: each a row, and a number below 256 that picks a column.
    #[inline(always)]
    fn places(self, id: u32) -> [(u32, u32); 2] {
        let hashes = [id << (32 - ID_BITS), top_bits(id + 1, 0xbf58_476d_1ce4_e5b9, 32)];
        hashes.map(|hash| (hash >> (32 - self.row_bits), hash >> (32 - self.row_bits - COLUMN_BITS) & 0xff))
    }

    /// The places that a window is tested at.
    fn places_of(self, window: &[u8]) -> Vec<(u32, u32)> {
        let mut grams = Vec::new();
        for_each_gram(&window.to_ascii_lowercase(), |id| grams.push(self.places(id)));
        // The grams of bases, which come last, are the rarer. A gram's first place tells more than its second.
        [0, 1].iter().flat_map(|&which| grams.iter().rev().map(move |both| both[which])).take(MOST_PLACES).collect()
    }

    /// The columns of the shelf that has `column`, among `total`.
    fn shelf(self, column: u64, total: u64) -> Range<u64> {
        let first = column - column % u64::from(self.shelf_columns);
        first..total.min(first + u64::from(self.shelf_columns))
    }

    /// The bytes of the filter that hold one row of a shelf, and the bit at which it starts in the first.
    fn row_bytes(self, shelf: &Range<u64>, row: u32) -> (Range<u64>, u64) {
        let start = (shelf.start << self.row_bits) + u64::from(row) * (shelf.end - shelf.start);
        (start / 8..(start + shelf.end - shelf.start).div_ceil(8), start % 8)
    }

    /// All that [`admitted`] may read for a window, in a filter of `total` columns.
    pub(super) fn rows_of(self, window: &[u8], total: u64) -> impl Iterator<Item = Range<u64>> + use<> {
        let shelves = (0..total).step_by(self.shelf_columns as usize).map(move |column| self.shelf(column, total));
        let in_shelves = move |(row, _)| shelves.clone().map(move |shelf| self.row_bytes(&shelf, row).0);
        self.places_of(window).into_iter().flat_map(in_shelves)
    }

    pub(super) fn column_bytes(self) -> usize {
        1 << (self.row_bits - 3)
    }
}

/// The column that `pick` stands for, among so many.
#[inline(always)]
fn column_of(pick: u32, columns: u8) -> u32 {
    (pick * u32::from(columns)) >> COLUMN_BITS
}

/// The distinct grams of one block.
#[derive(Default)]
pub(super) struct Grams {
    ids: Vec<u32>,
    /// A bit for each number, set if it is in `ids`.
    seen: Vec<u8>,
    folded: Vec<u8>,
}

impl Grams {
    /// Starts again with the grams of `block`, and returns how many there are.
    pub fn collect(&mut self, block: &[u8]) -> usize {
        self.seen.resize(1 << (ID_BITS - 3), 0);
        self.ids.iter().for_each(|&id| self.seen[id as usize / 8] = 0);
        self.ids.resize(2 * block.len() + 1, 0);
        block.clone_into(&mut self.folded);
        self.folded.make_ascii_lowercase();
        let (ids, seen, mut len) = (&mut self.ids[..], &mut self.seen[..1 << (ID_BITS - 3)], 0);
        // Whether a gram is new cannot be foreseen, so this has no branch on it.
        for_each_gram(&self.folded, |id| {
            let (byte, bit) = (&mut seen[id as usize / 8], 1 << (id % 8));
            ids[len] = id;
            len += usize::from(*byte & bit == 0);
            *byte |= bit;
        });
        self.ids.truncate(len);
        len
    }

    /// Appends the block's columns, one after another.
    pub fn append_columns(&self, geometry: Geometry, columns: u8, out: &mut Vec<u8>) {
        let start = out.len();
        out.resize(start + usize::from(columns) * geometry.column_bytes(), 0);
        for (row, pick) in self.ids.iter().flat_map(|&id| geometry.places(id)) {
            let bit = (column_of(pick, columns) << geometry.row_bits | row) as usize;
            out[start + bit / 8] |= 1 << (bit % 8);
        }
    }
}

/// Turns the columns of all blocks, in order, into the bytes of the filter.
pub(super) struct Shelver {
    geometry: Geometry,
    /// The columns of all shelves from the open one on.
    left: u64,
    filled: u64,
    shelf: Vec<u8>,
}

impl Shelver {
    /// `total` columns will come.
    pub fn new(geometry: Geometry, total: u64) -> Shelver {
        Shelver { geometry, left: total, filled: 0, shelf: Vec::new() }
    }

    /// Adds some columns, and passes to `take` each shelf that they complete.
    pub fn push(&mut self, columns: &[u8], mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        for column in columns.chunks_exact(self.geometry.column_bytes()) {
            let width = self.left.min(self.geometry.shelf_columns.into());
            self.shelf.resize(width as usize * column.len(), 0);
            for (word, first_row) in column.as_chunks().0.iter().zip((0..).step_by(64)) {
                let mut rows = u64::from_le_bytes(*word);
                while rows != 0 {
                    let bit = (first_row + u64::from(rows.trailing_zeros())) * width + self.filled;
                    self.shelf[(bit / 8) as usize] |= 1 << (bit % 8);
                    rows &= rows - 1;
                }
            }
            self.filled += 1;
            if self.filled == width {
                take(&self.shelf)?;
                self.shelf.clear();
                (self.left, self.filled) = (self.left - width, 0);
            }
        }
        Ok(())
    }
}

/// Some of a segment's blocks.
#[derive(Clone)]
pub(super) struct BlockSet(Vec<u64>);

impl BlockSet {
    pub fn none(blocks: u32) -> BlockSet {
        BlockSet(vec![0; (blocks as usize).div_ceil(64)])
    }

    pub fn insert(&mut self, block: u32) {
        self.0[block as usize / 64] |= 1 << (block % 64);
    }

    pub fn contains(&self, block: u32) -> bool {
        self.0[block as usize / 64] >> (block % 64) & 1 != 0
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn unite(&mut self, other: &BlockSet) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, more)| *word |= more);
    }

    /// The blocks from `first` on, in order.
    pub fn starting_at(&self, first: u32) -> impl Iterator<Item = u32> + Send {
        (first..64 * self.0.len() as u32).filter(|&block| self.contains(block))
    }
}

/// The blocks that may hold `window`, whatever the case of its ASCII letters. Each block has so many
/// `columns`, which come to `total`, and `read` gives a range of the filter's bytes.
pub(super) fn admitted<'a>(
    geometry: Geometry,
    (columns, total): (&[u8], u64),
    window: &[u8],
    read: impl Fn(Range<u64>) -> Result<Cow<'a, [u8]>>,
) -> Result<BlockSet> {
    let places = geometry.places_of(window);
    // `alive` has the blocks that have passed so far: the number of each, its count of columns, and its first column.
    let (mut set, mut next_column, mut alive) = (BlockSet::none(columns.len() as u32), 0, Vec::new());
    for (step, first_block) in columns.chunks(BLOCKS_PER_STEP).zip((0..).step_by(BLOCKS_PER_STEP)) {
        for (&count, block) in step.iter().zip(first_block..) {
            alive.push((block, count, next_column));
            next_column += u64::from(count);
        }
        for &(row, pick) in &places {
            // The columns of the shelf at hand, and the bytes that hold this row of it, from bit `skipped`.
            let (mut shelf, mut bytes, mut skipped, mut kept) = (0..0, Cow::Borrowed(&[][..]), 0, 0);
            for at in 0..alive.len() {
                let column = alive[at].2 + u64::from(column_of(pick, alive[at].1));
                if !shelf.contains(&column) {
                    shelf = geometry.shelf(column, total);
                    let (range, first_bit) = geometry.row_bytes(&shelf, row);
                    (bytes, skipped) = (read(range)?, first_bit);
                }
                let bit = (column - shelf.start + skipped) as usize;
                alive[kept] = alive[at];
                kept += usize::from(bytes[bit / 8] >> (bit % 8) & 1);
            }
            alive.truncate(kept);
        }
        alive.drain(..).for_each(|(block, ..)| set.insert(block));
    }
    Ok(set)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_is_admitted_wherever_it_occurs_and_seldom_elsewhere() {
        let mut rng = fastrand::Rng::with_seed(3);
        for shelf_columns in [1, 7, 64, 1000] {
            let geometry = Geometry { row_bits: 8, shelf_columns, ..Geometry::default() };
            let blocks: Vec<Vec<u8>> = (0..50)
                .map(|block| {
                    (0..200)
                        .map(|_| if block % 5 == 0 { b"ACGT"[rng.usize(..4)] } else { rng.alphabetic() as u8 })
                        .collect()
                })
                .collect();
            let columns: Vec<u8> = blocks.iter().map(|_| rng.u8(3..6)).collect();
            let total = columns.iter().map(|&count| u64::from(count)).sum();
            let (mut shelver, mut grams, mut filter) = (Shelver::new(geometry, total), Grams::default(), Vec::new());
            for (block, &count) in blocks.iter().zip(&columns) {
                let mut bits = Vec::new();
                grams.collect(block);
                grams.append_columns(geometry, count, &mut bits);
                shelver
                    .push(&bits, |shelf| {
                        filter.extend_from_slice(shelf);
                        Ok(())
                    })
                    .unwrap();
            }
            let read = |range: Range<u64>| Ok(filter[range.start as usize..range.end as usize].into());
            let ask = |window: &[u8]| admitted(geometry, (&columns, total), window, read).unwrap();
            for (block, number) in blocks.iter().zip(0..) {
                assert!((1..20).all(|len| ask(&block[len..2 * len].to_ascii_uppercase()).contains(number)));
                assert!(ask(&block[100..133]).len() <= 2);
            }
        }
    }
}
