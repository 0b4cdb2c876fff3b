//! Compares part of a pattern with a point's child, and finds its range in a sorted list.
//!
//! `BACK` picks the left children, read backwards, over the right ones.

use std::cmp::Ordering;
use std::ops::Range;

use super::Searcher;
use super::fingerprint::{SORTED_BYTES, word_at};
use super::pattern::Part;
use super::searcher::{Fold, Point};
use crate::error::Result;
use crate::grammar::Stack;
use crate::succinct::accelerated;

impl Searcher {
    /// How many bytes of `part` start the child's string, and how the string stands to `part`.
    /// It is `Equal` if it starts with all of it.
    #[inline(never)]
    pub(super) fn compare<const BACK: bool>(
        &self,
        point: Point,
        part: Part,
        stack: &mut Stack,
    ) -> Result<(usize, Ordering)> {
        accelerated(
            #[inline(always)]
            || self.compare_inline::<BACK>(point, part, stack),
        )
    }

    #[inline(always)]
    fn compare_inline<const BACK: bool>(
        &self,
        point: Point,
        part: Part,
        stack: &mut Stack,
    ) -> Result<(usize, Ordering)> {
        let (mut matched, mut order) = (0, Ordering::Less);
        let mut take = |word: u64, len: u32| {
            let wanted = word_at(part.padded, matched);
            let same = ((word ^ wanted).trailing_zeros() / 8).min(len);
            matched += same as usize;
            if matched >= part.len {
                (matched, order) = (part.len, Ordering::Equal);
            } else if same < len {
                order = ((word >> (8 * same)) as u8).cmp(&((wanted >> (8 * same)) as u8));
            } else {
                return true;
            }
            false
        };
        let single_copy = point.fold == if BACK { Fold::Left } else { Fold::Right };
        let mut slot = point.slot.wrapping_sub(BACK.into());
        let mut floor = None;
        'slots: loop {
            let (symbol, is_repeat) = self.grammar.slot(slot)?;
            let copies = if is_repeat && !single_copy { self.repeat(slot)?.1 } else { 1 };
            for _ in 0..copies {
                if !self.grammar.walk::<BACK>(symbol, 0, stack, &mut take)? {
                    break 'slots;
                }
            }
            // The child ends at the first split that is no deeper than the point's own.
            let floor = match floor {
                Some(floor) => floor,
                None => *floor.insert(self.depths.get32(point.slot)?),
            };
            if self.depths.get32(if BACK { slot } else { slot + 1 })? <= floor {
                break;
            }
            slot = if BACK { slot.wrapping_sub(1) } else { slot + 1 };
        }
        Ok((matched, order))
    }

    #[inline(always)]
    pub(super) fn starts_with<const BACK: bool>(&self, point: Point, part: Part, stack: &mut Stack) -> Result<bool> {
        Ok(self.compare::<BACK>(point, part, stack)?.1.is_eq())
    }

    /// The length of the symbol that is repeated in `slot`, and its number of copies.
    pub(super) fn repeat(&self, slot: u32) -> Result<(u32, u32)> {
        let period = self.grammar.len(self.grammar.slot(slot)?.0)?;
        match self.grammar.extent(slot, self.depths.get32(slot)? == 0)?.len() as u32 / period {
            0 => Err(self.grammar.lengths_disagree()),
            copies => Ok((period, copies)),
        }
    }

    #[inline(always)]
    pub(super) fn point_at<const BACK: bool>(&self, rank: u32) -> Result<Point> {
        self.point(if BACK { self.grid.get(rank)? } else { rank })
    }

    /// The ranks of the strings that start with `part`, or with its first 255 bytes.
    #[inline(always)]
    pub(super) fn range<const BACK: bool>(&self, part: Part, stack: &mut Stack) -> Result<Range<u32>> {
        let (part, count) = (part.at_most(SORTED_BYTES), self.point_count());
        let trie = if BACK { &self.left_trie } else { &self.right_trie };
        let samples = trie.hint(part.padded, part.len)?;
        let mut side = |rank: u32| {
            accelerated(
                #[inline(always)]
                || Ok::<_, crate::Error>(self.compare_inline::<BACK>(self.point_at::<BACK>(rank)?, part, stack)?.1),
            )
        };
        // The ranks between a sample and the one before it.
        let rank_of = |sample: u32| (sample << trie.sample_bits).min(count);
        let gap =
            |sample: u32| sample.checked_sub(1).map_or(0, |before| (rank_of(before) + 1).min(count))..rank_of(sample);
        let (low_gap, high_gap) = (gap(samples.start), gap(samples.end));
        let first = if samples.is_empty() || low_gap.end == count { Ordering::Greater } else { side(low_gap.end)? };

        // Each bound must end up between two ranks that were compared, whatever the hint said.
        let mut bounds = Bounds { start: 0..count, end: 0..count };
        if !samples.is_empty() && low_gap.end < count {
            bounds.learn(low_gap.end, first);
        }
        let start_gap = if first.is_lt() { &high_gap } else { &low_gap };
        while let Some(rank) = next_probe(&bounds.start, start_gap) {
            bounds.learn(rank, side(rank)?);
        }
        let end_gap = if first.is_gt() { &low_gap } else { &high_gap };
        while let Some(rank) = next_probe(&bounds.end, end_gap) {
            bounds.learn(rank, side(rank)?);
        }
        Ok(bounds.start.start..bounds.end.start)
    }
}

/// The ranks not yet compared among which each end of a range lies.
struct Bounds {
    start: Range<u32>,
    end: Range<u32>,
}

impl Bounds {
    #[inline(always)]
    fn learn(&mut self, rank: u32, side: Ordering) {
        for (open, is_before) in [(&mut self.start, side.is_lt()), (&mut self.end, side.is_le())] {
            if is_before { open.start = open.start.max(rank + 1) } else { open.end = open.end.min(rank) }
        }
    }
}

/// The rank to compare next: one in `likely` while there are any, then the samples on its two
/// sides, and only if those fail the middle of what is `open`.
#[inline(always)]
fn next_probe(open: &Range<u32>, likely: &Range<u32>) -> Option<u32> {
    let (low, high) = (open.start.max(likely.start), open.end.min(likely.end));
    match () {
        () if open.is_empty() => None,
        () if low < high => Some(low.midpoint(high)),
        () if open.end == likely.start => Some(open.end - 1),
        () if open.start == likely.end => Some(open.start),
        () if open.contains(&likely.end) => Some(likely.end),
        () => Some(open.start.midpoint(open.end)),
    }
}
