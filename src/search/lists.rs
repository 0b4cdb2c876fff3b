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
use crate::grammar::Matcher;

/// What searches one of the two lists.
pub(super) struct List {
    pub trie: Trie,
    pub forks: Forks,
}

impl List {
    /// The fork that most likely starts with `part`.
    #[inline(always)]
    fn guess(&self, part: Part) -> Result<u32> {
        let samples = self.trie.hint(part.padded, part.len)?;
        let fork = |sample: u32| (sample << self.trie.sample_bits).min(self.forks.len - 1);
        // The forks from the sample before the hinted ones to the first of them, and after the last.
        let first = fork(samples.start.saturating_sub(1));
        let after = if samples.is_empty() { 0..0 } else { fork(samples.end - 1) + 1..fork(samples.end) + 1 };
        self.forks.guess(first, [first + 1..fork(samples.start) + 1, after], part)
    }
}

impl Searcher {
    /// The point at `rank` in the order of left strings if `BACK`, and of right ones otherwise.
    #[inline(always)]
    pub(super) fn point_at<const BACK: bool>(&self, rank: u32) -> Result<Point> {
        self.point(if BACK { self.grid.get(rank)? } else { rank })
    }

    /// The ranks of the strings that start with `part`, or with its first 255 bytes.
    #[inline(always)]
    pub(super) fn range<const BACK: bool>(&self, part: Part, matcher: &mut Matcher) -> Result<Range<u32>> {
        let (part, list) = (part.at_most(SORTED_BYTES), if BACK { &self.left } else { &self.right });
        let forks = &list.forks;
        if forks.len == 0 {
            return Ok(0..0);
        }
        let mut fork = list.guess(part)?;
        // Every second round at least matches one byte more.
        for _ in 0..=2 * SORTED_BYTES {
            let rank = forks.rank(fork)?;
            let (matched, side) = self.compare::<BACK>(self.point_at::<BACK>(rank)?, part, matcher)?;
            if side.is_eq() {
                let found = forks.around(fork, part.len as u8)?;
                return Ok(if found.start == fork { rank } else { forks.rank(found.start)? }..forks.rank(found.end)?);
            }
            let Some(next) = forks.sibling(fork, matched as u8, part.padded[matched], side)? else { return Ok(0..0) };
            fork = forks.guess(next, [next + 1..next + (1 << list.trie.sample_bits), 0..0], part)?;
        }
        Err(forks.disagree())
    }
}
