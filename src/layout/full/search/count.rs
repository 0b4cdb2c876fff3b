//! Counts patterns: the sum, over their primary occurrences, of how often each one's symbol is in a text.

use super::lists::are_short;
use super::pattern::PatternSide;
use super::{Pattern, Searcher};
use crate::error::Result;
use crate::layout::full::grammar::Matcher;
use crate::succinct::accelerated;

/// The splits of a batch take each step of their search so many at a time.
const TOGETHER: usize = 16;

impl Searcher {
    /// How often the pattern occurs within single pieces.
    pub fn count(&self, pattern: &Pattern) -> Result<u64> {
        let (mut total, mut matcher) = (self.count_unsplit(pattern)?, Matcher::default());
        for &split in &pattern.splits {
            let (left, right) = pattern.parts(split);
            let ranks = self.matching_ranks(left, right, None, &mut matcher)?;
            total = total.saturating_add(self.count_at(ranks, left, right, &mut matcher)?);
        }
        total.try_into().map_err(|_| self.uses_disagree())
    }

    /// The [`count`](Searcher::count) of each. While one search waits for memory, the others go on.
    pub fn count_each(&self, patterns: &[Pattern]) -> Result<Vec<u64>> {
        let mut totals = patterns.iter().map(|pattern| self.count_unsplit(pattern)).collect::<Result<Vec<i64>>>()?;
        let (mut matcher, mut short, mut owners) = (Matcher::default(), Vec::new(), Vec::new());
        for (number, pattern) in patterns.iter().enumerate() {
            matcher.forget();
            for (left, right) in pattern.splits.iter().map(|&split| pattern.parts(split)) {
                if are_short(left, right) && self.point_count() > 0 {
                    short.push((left, right));
                    owners.push(number);
                } else {
                    let ranks = self.matching_ranks(left, right, None, &mut matcher)?;
                    totals[number] = totals[number].saturating_add(self.count_at(ranks, left, right, &mut matcher)?);
                }
            }
        }
        let mut found = Vec::new();
        for (splits, owners) in short.chunks(TOGETHER).zip(owners.chunks(TOGETHER)) {
            let guesses = accelerated(
                #[inline(always)]
                || self.guess_all::<TOGETHER>(splits),
            )?;
            for (&(left, right), guesses) in splits.iter().zip(guesses) {
                matcher.forget();
                let ranks = self.matching_ranks(left, right, Some(guesses), &mut matcher)?;
                self.point_counts.prefetch(&ranks);
                found.push(ranks);
            }
            for ((&(left, right), ranks), &number) in splits.iter().zip(found.drain(..)).zip(owners) {
                matcher.forget();
                totals[number] = totals[number].saturating_add(self.count_at(ranks, left, right, &mut matcher)?);
            }
        }
        totals.into_iter().map(|total| total.try_into().map_err(|_| self.uses_disagree())).collect()
    }

    /// A pattern of one byte has no split.
    fn count_unsplit(&self, pattern: &Pattern) -> Result<i64> {
        if let [byte] = *pattern.bytes() { self.count_of(byte.into()) } else { Ok(0) }
    }

    /// The occurrences that have one split, given the `ranks` of its matching points.
    #[inline(never)]
    fn count_at(
        &self,
        mut ranks: Vec<u32>,
        left: PatternSide,
        right: PatternSide,
        matcher: &mut Matcher,
    ) -> Result<i64> {
        accelerated(
            #[inline(always)]
            || {
                let (mut total, mut primaries) = (self.point_counts.take(&mut ranks)?, Vec::new());
                self.add_primaries(ranks, left, right, matcher, &mut primaries)?;
                for primary in primaries {
                    let count = self.count_of(self.owner(primary.slot)?)?;
                    total = total.saturating_add(count.saturating_mul(primary.copies.into()));
                }
                Ok(total)
            },
        )
    }
}
