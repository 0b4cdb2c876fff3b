//! Finds the range of a sorted list whose strings start with part of a pattern.
//!
//! The trie and the forks lead to one string, which is compared with the part. If they differ, the
//! forks either prove that no string matches or lead to one that matches further. The answer rests
//! on those comparisons alone, whatever the trie said.

use std::ops::Range;

use super::Searcher;
use super::fingerprint::SORTED_BYTES;
use super::forks::Forks;
use super::pattern::Part;
use super::searcher::Point;
use super::trie::Trie;
use crate::error::Result;
use crate::layout::full::grammar::Matcher;

/// What searches one of the two lists.
pub(super) struct List {
    pub trie: Trie,
    pub forks: Forks,
}

impl List {
    /// The forks among which the trie expects `part`: a first one, and two ranges after it.
    #[inline(always)]
    fn candidates(&self, part: Part) -> Result<(u32, [Range<u32>; 2])> {
        let samples = self.trie.hint(part.padded, part.len)?;
        let fork = |sample: u32| (sample << self.trie.sample_bits).min(self.forks.len.saturating_sub(1));
        // The forks from the sample before the hinted ones to the first of them, and after the last.
        let first = fork(samples.start.saturating_sub(1));
        let after = if samples.is_empty() { 0..0 } else { fork(samples.end - 1) + 1..fork(samples.end) + 1 };
        self.forks.prefetch(first);
        self.forks.prefetch(after.start);
        Ok((first, [first + 1..fork(samples.start) + 1, after]))
    }
}

/// A fork that may start with a part, its first rank, and the point there.
#[derive(Clone, Copy)]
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
        Ok(Guess { fork, rank, point: self.point(if BACK { self.grid.get(rank)? } else { rank })? })
    }

    /// The first guesses for the left part and the right one. The two searches take their steps in
    /// turn, so that their cache misses overlap. There must be a point.
    #[inline(always)]
    pub(super) fn guess_both(&self, left: Part, right: Part) -> Result<[Guess; 2]> {
        let (left, right) = (left.at_most(SORTED_BYTES), right.at_most(SORTED_BYTES));
        let (lefts, rights) = (self.left.candidates(left)?, self.right.candidates(right)?);
        let left_fork = self.left.forks.guess(lefts.0, lefts.1, left)?;
        self.left.forks.prefetch_rank(left_fork)?;
        let right_fork = self.right.forks.guess(rights.0, rights.1, right)?;
        self.right.forks.prefetch_rank(right_fork)?;
        let (left_rank, right_rank) = (self.left.forks.rank(left_fork)?, self.right.forks.rank(right_fork)?);
        self.points.prefetch(right_rank)?;
        let left_place = self.grid.get(left_rank)?;
        self.points.prefetch(left_place)?;
        let right_point = self.point(right_rank)?;
        self.prefetch_child(right_point.slot)?;
        let left_point = self.point(left_place)?;
        self.prefetch_child(left_point.slot)?;
        Ok([
            Guess { fork: left_fork, rank: left_rank, point: left_point },
            Guess { fork: right_fork, rank: right_rank, point: right_point },
        ])
    }

    #[inline(always)]
    fn prefetch_child(&self, slot: u32) -> Result<()> {
        self.depths.prefetch(slot)?;
        self.grammar.prefetch_slot(slot)
    }

    /// The ranks of the strings that start with `part`, or with its first 255 bytes. There must be a point.
    #[inline(always)]
    pub(super) fn range<const BACK: bool>(
        &self,
        part: Part,
        guess: Option<Guess>,
        matcher: &mut Matcher,
    ) -> Result<Range<u32>> {
        let (part, list) = (part.at_most(SORTED_BYTES), self.list::<BACK>());
        let forks = &list.forks;
        let mut guess = match guess {
            Some(guess) => guess,
            None => {
                let (first, others) = list.candidates(part)?;
                self.at_fork::<BACK>(forks.guess(first, others, part)?)?
            }
        };
        // Every second round at least matches one byte more.
        for _ in 0..=2 * SORTED_BYTES {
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
