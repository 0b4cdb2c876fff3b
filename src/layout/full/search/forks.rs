//! Where each distinct string of a sorted list *forks* from the one before: the length of their common prefix, called
//! its *depth*, and the string's next byte. That is the list's Patricia trie without its pointers.
//!
//! ```text
//!   fork     0    1    2    3    4     5
//!   string   ab   abc  abd  b    bad          not stored
//!   depth    0    2    2    0    1     0      fork 5 closes the list
//!   byte     a    c    d    b    a
//!   rank     0    1    3    4    5     6      of its first point: two points have abc
//! ```
//!
//! To find `abc`, `guess` starts at fork 0 and holds each fork's byte against the pattern's byte at that depth. Only
//! fork 1 fits. Once the text has confirmed it, `around` goes both ways to a depth below 3. That gives the forks
//! `1..2`, which are the ranks `1..3`. For `ab` it would give the forks `0..3`.
//!
//! It takes about 17 bits a string, and one a point to mark the ranks. It leads to a pattern's range with about one
//! look at the text, where a binary search would take a dozen. A tree of the least depths finds the ends of any range
//! in O(lg n). Only the first 255 bytes of a string count here.

use std::cmp::Ordering;
use std::ops::Range;

use super::pattern::PatternSide;
use crate::container::{Region, Spare};
use crate::error::Result;

/// A block holds this many depths and then as many bytes. It is also the tree's fan-out.
const BLOCK: usize = 64;
const MAX_LEVELS: usize = 6;

/// One distinct string.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    /// The rank of the first point that has the string.
    pub rank: u32,
    /// The bytes that it shares with the string before. This is not the depth of a slot.
    pub depth: u8,
    pub byte: u8,
}

/// The section for the `forks` of a list of `points`. A last fork of depth zero closes the list.
pub(super) fn build(forks: &[Fork], points: u32) -> Region {
    let closing = Fork { rank: points, depth: 0, byte: 0 };
    let at = |number: usize| forks.get(number).copied().unwrap_or(closing);
    let blocks = || (0..=forks.len()).step_by(BLOCK).map(|first| (first..first + BLOCK).map(at));
    let mut bytes = Vec::with_capacity(2 * forks.len() + forks.len() / 8 + points as usize / 8 + 1024);
    for block in blocks() {
        bytes.extend(block.clone().map(|fork| fork.depth).chain(block.map(|fork| fork.byte)));
    }
    let least = |depths: &[u8]| depths[..BLOCK].iter().copied().fold(u8::MAX, u8::min);
    let mut minima: Vec<u8> = bytes.chunks(2 * BLOCK).map(least).collect();
    while minima.len() > 1 {
        minima.resize(minima.len().next_multiple_of(BLOCK), 0);
        bytes.extend_from_slice(&minima);
        minima = minima.chunks(BLOCK).map(least).collect();
    }
    let mut marks = vec![0u64; points as usize / 64 + 1];
    (0..=forks.len()).map(at).for_each(|fork| marks[fork.rank as usize / 64] |= 1 << (fork.rank % 64));
    bytes.extend(marks.into_iter().flat_map(u64::to_le_bytes));
    bytes.extend((0..=forks.len()).step_by(BLOCK).flat_map(|first| at(first).rank.to_le_bytes()));
    Region::new(&[forks.len() as u64, points.into()], bytes)
}

pub(super) struct Forks {
    region: Region,
    pub len: u32,
    /// Where each level of the tree starts. The blocks are the lowest.
    levels: [usize; MAX_LEVELS],
    height: usize,
    /// Where the bits start that mark each fork's rank, and the rank of each block's first fork.
    marks: usize,
    ranks: usize,
}

/// The position of the one bit that has `skip` others below it.
#[inline(always)]
fn select(mut word: u64, mut skip: u32) -> u32 {
    let mut at = 0;
    for width in [32, 16, 8, 4, 2, 1] {
        let below = (word & ((1 << width) - 1)).count_ones();
        let (shift, passed) = std::hint::select_unpredictable(skip >= below, (width, below), (0, 0));
        (word, skip, at) = (word >> shift, skip - passed, at + shift);
    }
    at
}

impl Forks {
    pub fn open(region: Region) -> Result<Forks> {
        let [len, points, ..] = region.scalars();
        if len > points || points >= 1 << 30 {
            return Err(region.malformed("its stated shape is wrong"));
        }
        let mut nodes = len as usize / BLOCK + 1;
        let (mut levels, mut height, mut end) = ([0; MAX_LEVELS], 1, 2 * BLOCK * nodes);
        while nodes > 1 {
            levels[height] = end;
            (height, end, nodes) = (height + 1, end + nodes.next_multiple_of(BLOCK), nodes.div_ceil(BLOCK));
        }
        Ok(Forks { region, len: len as u32, levels, height, marks: end, ranks: end + 8 * (points as usize / 64 + 1) })
    }

    /// Starts loading the block of `fork`, and the next.
    #[inline(always)]
    pub fn prefetch(&self, fork: u32) {
        let block = fork as usize / BLOCK;
        (0..4).for_each(|line| self.region.prefetch(2 * BLOCK * block + 64 * line));
        self.region.prefetch(self.ranks + 4 * block);
    }

    /// Starts loading what [`rank`](Forks::rank) will read.
    #[inline(always)]
    pub fn prefetch_rank(&self, fork: u32) -> Result<()> {
        self.region.prefetch(self.marks + self.first_rank(fork)? as usize / 8);
        Ok(())
    }

    /// The rank of the first fork in the block of `fork`.
    #[inline(always)]
    fn first_rank(&self, fork: u32) -> Result<u32> {
        self.region.array(self.ranks + 4 * (fork as usize / BLOCK)).map(u32::from_le_bytes)
    }

    /// The rank of the first point that has the string of `fork`.
    #[inline(always)]
    pub fn rank(&self, fork: u32) -> Result<u32> {
        let first = self.first_rank(fork)?;
        let (mut at, mut skip) = (first as usize / 64, fork % BLOCK as u32);
        let mut word = self.region.word(self.marks + 8 * at)? & u64::MAX << (first % 64);
        while word.count_ones() <= skip {
            (at, skip) = (at + 1, skip - word.count_ones());
            word = self.region.word(self.marks + 8 * at)?;
        }
        Ok((64 * at) as u32 + select(word, skip))
    }

    #[inline(always)]
    fn block<'a>(&'a self, number: usize, spare: &'a mut Spare) -> Result<(&'a [u8], &'a [u8])> {
        Ok(self.region.short(2 * BLOCK * number, 2 * BLOCK, spare)?.split_at(BLOCK))
    }

    /// The depth and the byte of a fork.
    #[inline(always)]
    fn get(&self, fork: u32) -> Result<(u8, u8)> {
        let spare = &mut Spare::new();
        let (depths, bytes) = self.block(fork as usize / BLOCK, spare)?;
        Ok((depths[fork as usize % BLOCK], bytes[fork as usize % BLOCK]))
    }

    /// Of `first` and the forks in `others`, which follow it, the one that shares most with `part`.
    /// Only the bytes at which they fork are looked at, so it may share nothing.
    #[inline(always)]
    pub fn guess(&self, first: u32, others: [Range<u32>; 2], part: PatternSide) -> Result<u32> {
        // `shared` is what the best fork so far has in common with the last one seen.
        let (mut best, mut shared) = (first, u8::MAX);
        for mut forks in others {
            forks.end = forks.end.min(self.len);
            while !forks.is_empty() {
                let spare = &mut Spare::new();
                let (depths, bytes) = self.block(forks.start as usize / BLOCK, spare)?;
                let start = forks.start as usize % BLOCK;
                let within = start..BLOCK.min(start + forks.len());
                (best, shared) =
                    improve((best, shared), forks.start, &depths[within.clone()], &bytes[within.clone()], part);
                forks.start += within.len() as u32;
            }
        }
        Ok(best)
    }

    /// The nearest fork of at most this depth, from `fork` on or, if `BACK`, from `fork` back.
    #[inline(always)]
    fn seek<const BACK: bool>(&self, fork: u32, depth: u8) -> Result<u32> {
        let (mut at, mut level, mut is_rising) = (fork as usize, 0, true);
        loop {
            let start = self.levels[level] + at / BLOCK * if level == 0 { 2 * BLOCK } else { BLOCK };
            let spare = &mut Spare::new();
            let (node, is_low) = (self.region.short(start, BLOCK, spare)?, |found: &u8| *found <= depth);
            let found = if BACK {
                node[..=at % BLOCK].iter().rposition(is_low).map(|place| at - at % BLOCK + place)
            } else {
                node[at % BLOCK..].iter().position(is_low).map(|steps| at + steps)
            };
            (at, level) = match found {
                Some(found) if level == 0 && found <= self.len as usize => return Ok(found as u32),
                Some(found) if level > 0 => {
                    is_rising = false;
                    (found * BLOCK + if BACK { BLOCK - 1 } else { 0 }, level - 1)
                }
                None if is_rising && level + 1 < self.height && (!BACK || at >= BLOCK) => {
                    (if BACK { at / BLOCK - 1 } else { at / BLOCK + 1 }, level + 1)
                }
                _ => return Err(self.disagree()),
            };
        }
    }

    /// The forks whose strings share their first `len` bytes, one or more, with that of `fork`.
    #[inline(always)]
    pub fn around(&self, fork: u32, len: u8) -> Result<Range<u32>> {
        Ok(self.seek::<true>(fork, len - 1)?..self.seek::<false>(fork + 1, len - 1)?)
    }

    /// A fork that shares `depth` bytes with `fork` and may go on with `byte`. None means that no
    /// string does. `side` is how the string of `fork` stands to one that would.
    pub fn sibling(&self, fork: u32, depth: u8, byte: u8, side: Ordering) -> Result<Option<u32>> {
        let mut at = if side.is_lt() { fork } else { self.seek::<true>(fork, depth)? };
        if side.is_gt() && (at == 0 || self.get(at)?.0 < depth) {
            return Ok(None);
        }
        for _ in 0..=256 {
            at = if side.is_lt() { self.seek::<false>(at + 1, depth)? } else { self.seek::<true>(at - 1, depth)? };
            let (shared, next) = self.get(at)?;
            if shared < depth || at == 0 || at == self.len {
                // The byte of the first sibling is not stored, so that one is worth a look.
                return Ok(side.is_gt().then_some(at));
            }
            if next.cmp(&byte) != side {
                return Ok((next == byte).then_some(at));
            }
        }
        Err(self.disagree())
    }

    #[cold]
    pub fn disagree(&self) -> crate::Error {
        self.region.malformed("it disagrees with the rules")
    }
}

/// Goes on with [`Forks::guess`] over a run of forks that starts at `first`. Inlined, this loop
/// would be short of registers.
#[inline(never)]
fn improve((mut best, mut shared): (u32, u8), first: u32, depths: &[u8], bytes: &[u8], part: PatternSide) -> (u32, u8) {
    let (padded, mut fork) = (&part.padded[..=part.len], first);
    for (&depth, &byte) in depths.iter().zip(bytes) {
        let fits = (usize::from(depth) < part.len) & (padded[part.len.min(depth.into())] == byte);
        let is_better = fits & (depth <= shared);
        best = std::hint::select_unpredictable(is_better, fork, best);
        shared = std::hint::select_unpredictable(is_better, u8::MAX, shared.min(depth));
        fork += 1;
    }
    (best, shared)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_and_ranges_agree_with_scanning_at_boundary_lengths() {
        let mut rng = fastrand::Rng::with_seed(9);
        for len in [1, 63, 64, 65, 4095, 4096, 4097, 9000] {
            let (mut list, mut rank) = (Vec::new(), 0);
            for number in 0..len {
                list.push(Fork {
                    rank,
                    depth: if number == 0 { 0 } else { rng.u16(..).max(1).ilog2() as u8 },
                    byte: 0,
                });
                rank += if rng.u8(..50) == 0 { 200 } else { 1 };
            }
            let forks = Forks::open(build(&list, rank)).unwrap();
            assert_eq!(forks.rank(len).unwrap(), rank);
            for (fork, number) in list.iter().zip(0..) {
                assert_eq!(forks.rank(number).unwrap(), fork.rank);
                let shared = rng.u8(1..16);
                let is_end = |&at: &u32| list.get(at as usize).is_none_or(|fork| fork.depth < shared);
                let expected = (0..=number).rfind(is_end).unwrap()..(number + 1..).find(is_end).unwrap();
                assert_eq!(forks.around(number, shared).unwrap(), expected);
            }
        }
    }
}
