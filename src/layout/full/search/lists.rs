//! Finds the range of a sorted list whose strings start with part of a pattern.
//!
//! ```text
//!   part ──► trie ──► up to 65 forks ──► guess ──► compare ──┬─ it starts with the part ──► around ──► ranks
//!                                          ▲                 └─ it differs ──► sibling ──► none
//!                                          └──────────────────────────────────────┘
//! ```
//!
//! The trie and the forks lead to one string, which is compared with the part. If they differ, the forks either prove
//! that no string matches or lead to one that may match further. The answer rests on those comparisons alone, whatever
//! the trie said.
//!
//! Take the strings `ab`, `abc`, `abd`, `b` and `bad`, and the part `abe`. No fork fits, so the guess is the first,
//! `ab`. It matches two bytes. Its siblings at depth 2 go on with `c` and `d` but none with `e`, so the range is empty.
//!
//! No string is stored. The right list is a slot number for each point, and the left list is the grid. A search takes
//! about one comparison of at most 255 bytes. For a longer part, `narrow` bisects the range with O(lg n) more.

use std::cmp::Ordering;
use std::ops::Range;

use super::Searcher;
use super::fingerprint::FORKED_BYTES;
use super::forks::Forks;
use super::pattern::PatternSide;
use super::searcher::Point;
use super::trie::Trie;
use crate::error::Result;
use crate::layout::full::grammar::Matcher;
use crate::succinct::partition_point;

/// Whether neither part is likely to be rare, so that both lists should be searched together.
pub(super) fn are_short(left: PatternSide, right: PatternSide) -> bool {
    left.len.max(right.len) <= 16
}

/// What searches one of the two lists.
pub(super) struct List {
    pub trie: Trie,
    pub forks: Forks,
}

impl List {
    /// The forks among which the trie expects `part`: a first one, and two ranges after it.
    #[inline(always)]
    fn candidates(&self, part: PatternSide) -> Result<(u32, [Range<u32>; 2])> {
        let samples = self.trie.hint(part.padded, part.len)?;
        let fork = |sample: u32| (sample << self.trie.sample_bits).min(self.forks.len.saturating_sub(1));
        if samples.len() > 1 {
            // A prefix of several samples is common, and so very likely the one that is wanted.
            self.forks.prefetch(fork(samples.start));
            return Ok((fork(samples.start), [0..0, 0..0]));
        }
        // The forks from the sample before the hinted ones to the first of them, and after the last.
        let first = fork(samples.start.saturating_sub(1));
        let after = if samples.is_empty() { 0..0 } else { fork(samples.end - 1) + 1..fork(samples.end) + 1 };
        self.forks.prefetch(first);
        self.forks.prefetch(after.start);
        Ok((first, [first + 1..fork(samples.start) + 1, after]))
    }
}

/// A fork that may start with a part, its first rank, and the point there. A pair is the left guess and the right.
#[derive(Clone, Copy, Default)]
pub(super) struct Guess {
    fork: u32,
    rank: u32,
    point: Point,
}

impl Searcher {
    #[inline(always)]
    fn list<const BACK: bool>(&self) -> &List {
        if BACK { &self.left } else { &self.right }
    }

    /// The guess of a fork of the left list if `BACK`, and of the right one otherwise.
    #[inline(always)]
    fn at_fork<const BACK: bool>(&self, fork: u32) -> Result<Guess> {
        let rank = self.list::<BACK>().forks.rank(fork)?;
        Ok(Guess { fork, rank, point: self.point_at::<BACK>(rank)? })
    }

    #[inline(always)]
    fn point_at<const BACK: bool>(&self, rank: u32) -> Result<Point> {
        self.point(if BACK { self.grid.get(rank)? } else { rank })
    }

    /// The first guesses for the left part and the right one of up to `N` splits with short parts. The
    /// searches take their steps in turn, so that their cache misses overlap. There must be a point.
    #[inline(always)]
    pub(super) fn guess_all<const N: usize>(&self, splits: &[(PatternSide, PatternSide)]) -> Result<[[Guess; 2]; N]> {
        let mut candidates: [[(u32, [Range<u32>; 2]); 2]; N] = std::array::from_fn(|_| Default::default());
        for (&(left, right), candidates) in splits.iter().zip(&mut candidates) {
            *candidates = [self.left.candidates(left)?, self.right.candidates(right)?];
        }
        let mut all = [[Guess::default(); 2]; N];
        let guesses = &mut all[..splits.len()];
        for ((&(left_part, right_part), [lefts, rights]), [left, right]) in
            splits.iter().zip(candidates).zip(&mut *guesses)
        {
            left.fork = self.left.forks.guess(lefts.0, lefts.1, left_part)?;
            self.left.forks.prefetch_rank(left.fork)?;
            right.fork = self.right.forks.guess(rights.0, rights.1, right_part)?;
            self.right.forks.prefetch_rank(right.fork)?;
        }
        for [left, right] in &mut *guesses {
            (left.rank, right.rank) = (self.left.forks.rank(left.fork)?, self.right.forks.rank(right.fork)?);
            self.points.prefetch(right.rank)?;
        }
        let mut places = [0; N];
        guesses.iter().zip(&mut places).for_each(|([left, _], place)| *place = left.rank);
        self.grid.get_all(&mut places[..splits.len()])?;
        for ([_, right], &place) in guesses.iter_mut().zip(&places) {
            self.points.prefetch(place)?;
            right.point = self.point(right.rank)?;
            self.prefetch_child(right.point.slot)?;
        }
        for ([left, _], place) in guesses.iter_mut().zip(places) {
            left.point = self.point(place)?;
            self.prefetch_child(left.point.slot)?;
        }
        for [left, right] in guesses.iter().filter(|_| N > 1) {
            self.grammar.prefetch_string::<true>(left.point.slot.wrapping_sub(1))?;
            self.grammar.prefetch_string::<false>(right.point.slot)?;
        }
        Ok(all)
    }

    #[inline(always)]
    fn prefetch_child(&self, slot: u32) -> Result<()> {
        self.depths.prefetch(slot)?;
        self.grammar.prefetch_slot(slot).map(drop)
    }

    /// Narrows the `ranks` of the strings that start with 255 bytes of `part` to those that start with all of
    /// it, by bisection. The list must be in order that far. The matcher knows most symbols after one look.
    #[inline(never)]
    pub(super) fn narrow<const BACK: bool>(
        &self,
        ranks: Range<u32>,
        part: PatternSide,
        matcher: &mut Matcher,
    ) -> Result<Range<u32>> {
        let mut side = |rank| self.compare::<BACK>(self.point_at::<BACK>(rank)?, part, matcher).map(|(_, side)| side);
        let Range { mut start, mut end } = ranks;
        while start < end {
            let middle = start + (end - start) / 2;
            match side(middle)? {
                Ordering::Less => start = middle + 1,
                Ordering::Greater => end = middle,
                Ordering::Equal => {
                    let start = partition_point(start..middle, |rank| Ok(side(rank)?.is_lt()))?;
                    return Ok(start..partition_point(middle + 1..end, |rank| Ok(side(rank)?.is_eq()))?);
                }
            }
        }
        Ok(0..0)
    }

    /// The ranks of the strings that start with `part`, or with its first 255 bytes. There must be a point.
    #[inline(always)]
    pub(super) fn range<const BACK: bool>(
        &self,
        part: PatternSide,
        guess: Option<Guess>,
        matcher: &mut Matcher,
    ) -> Result<Range<u32>> {
        let (part, list) = (part.at_most(FORKED_BYTES), self.list::<BACK>());
        let forks = &list.forks;
        let mut guess = match guess {
            Some(guess) => guess,
            None => {
                let (first, others) = list.candidates(part)?;
                self.at_fork::<BACK>(forks.guess(first, others, part)?)?
            }
        };
        // Every second round at least matches one byte more.
        for _ in 0..=2 * FORKED_BYTES {
            let Guess { fork, rank, point } = guess;
            let (matched, side) = self.compare::<BACK>(point, part, matcher)?;
            if side.is_eq() {
                let found = forks.around(fork, part.len as u8)?;
                return Ok(if found.start == fork { rank } else { forks.rank(found.start)? }..forks.rank(found.end)?);
            }
            let Some(next) = forks.sibling(fork, matched as u8, part.padded[matched], side)? else { return Ok(0..0) };
            let others = [next + 1..next + (1 << list.trie.sample_bits), 0..0];
            guess = self.at_fork::<BACK>(forks.guess(next, others, part)?)?;
        }
        Err(forks.disagree())
    }
}
