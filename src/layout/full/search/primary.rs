//! Primary occurrences: for each split of the pattern, the points whose children match its parts.
//!
//! Each part gives a range of one list, and the two ranges are a rectangle of the grid. This is the grid of `banana`,
//! with each point as its slot:
//!
//! ```text
//!                       right list   a   a   na  na
//!   left list, reversed      ab      .   .   4   .
//!                            anab    .   .   .   5
//!                            b       .   3   .   .
//!                            n       1   .   .   .
//! ```
//!
//! `ana` splits into `a` and `na`, which select the first two rows and the last two columns. Slots 4 and 5 start at
//! offsets 2 and 4 of the root, so the occurrences start at 1 and 3.
//!
//! A split costs a search of each list and a report from the grid. The longer part goes first. If it leaves three
//! points or fewer, as here, those are compared with the other part, and the other list is not searched.

use std::ops::Range;

use super::fingerprint::FORKED_BYTES;
use super::lists::{Guess, are_short};
use super::pattern::PatternSide;
use super::searcher::{Fold, Point};
use super::{Pattern, Searcher};
use crate::error::Result;
use crate::layout::full::grammar::Matcher;
use crate::succinct::accelerated;

/// So few candidates are compared one by one, which beats searching the other list and the grid.
const FEW: usize = 3;

/// `copies` occurrences, `period` bytes apart, the first `shift` bytes after the start of `slot`.
#[derive(Clone, Copy)]
pub(super) struct Primary {
    pub slot: u32,
    pub shift: i64,
    pub copies: u32,
    pub period: u32,
}

impl Searcher {
    pub(super) fn primaries(&self, pattern: &Pattern) -> Result<Vec<Primary>> {
        let (mut primaries, mut matcher) = (Vec::new(), Matcher::default());
        for &split in &pattern.splits {
            let (left, right) = pattern.parts(split);
            let ranks = self.matching_ranks(left, right, None, &mut matcher)?;
            self.add_primaries(ranks, left, right, &mut matcher, &mut primaries)?;
        }
        Ok(primaries)
    }

    /// Adds the occurrences at the matching points of `ranks`, and those that only folded points stand for.
    #[inline(always)]
    pub(super) fn add_primaries(
        &self,
        ranks: Vec<u32>,
        left: PatternSide,
        right: PatternSide,
        matcher: &mut Matcher,
        out: &mut Vec<Primary>,
    ) -> Result<()> {
        out.reserve(ranks.len());
        for point in self.points_at(ranks)? {
            self.owners.prefetch(point.slot);
            if point.fold == Fold::None {
                out.push(Primary { slot: point.slot, shift: -(left.len as i64), copies: 1, period: 0 });
            } else {
                out.extend(self.in_every_copy(point, left.len, right.len)?);
            }
        }
        self.periodic_primaries(left, right, matcher, out)
    }

    #[inline(always)]
    pub(super) fn points_at(&self, ranks: Vec<u32>) -> Result<impl Iterator<Item = Point>> {
        let mut values: Vec<u64> = ranks.into_iter().map(u64::from).collect();
        self.points.get_all(&mut values)?;
        Ok(values.into_iter().map(|value| self.decode_point(value)))
    }

    /// The right ranks of the points whose left string ends in `left` and whose right one starts with `right`.
    #[inline(never)]
    pub(super) fn matching_ranks(
        &self,
        left: PatternSide,
        right: PatternSide,
        guesses: Option<[Guess; 2]>,
        matcher: &mut Matcher,
    ) -> Result<Vec<u32>> {
        if self.point_count() == 0 {
            return Ok(Vec::new());
        }
        accelerated(
            #[inline(always)]
            || {
                let guesses = match guesses {
                    None if are_short(left, right) => self.guess_all::<1>(&[(left, right)])?[0].map(Some),
                    None => [None; 2],
                    Some(guesses) => guesses.map(Some),
                };
                // The longer part is the rarer, and often settles the matter alone.
                let (mut ranges, mut is_sure) = ([None, None], [false; 2]);
                for side in if left.len > right.len { [0, 1] } else { [1, 0] } {
                    let range;
                    (range, is_sure[side]) = match side {
                        0 => self.candidates::<true>(left, guesses[0], matcher)?,
                        _ => self.candidates::<false>(right, guesses[1], matcher)?,
                    };
                    let is_few = range.len() <= FEW;
                    ranges[side] = Some(range);
                    if is_few {
                        break;
                    }
                }
                let mut ranks: Vec<u32> = match ranges {
                    [Some(lefts), rights] => self.grid.report(lefts, rights.unwrap_or(0..self.point_count()))?,
                    [None, rights] => rights.unwrap_or_default().collect(),
                };
                if is_sure != [true; 2] {
                    let mut kept = 0;
                    for at in 0..ranks.len() {
                        let point = self.point(ranks[at])?;
                        ranks[kept] = ranks[at];
                        kept += usize::from(
                            (is_sure[0] || self.starts_with::<true>(point, left, matcher)?)
                                && (is_sure[1] || self.starts_with::<false>(point, right, matcher)?),
                        );
                    }
                    ranks.truncate(kept);
                }
                Ok(ranks)
            },
        )
    }

    /// A range of one list that holds every string which starts with `part`, and whether it holds no other.
    #[inline(always)]
    fn candidates<const BACK: bool>(
        &self,
        part: PatternSide,
        guess: Option<Guess>,
        matcher: &mut Matcher,
    ) -> Result<(Range<u32>, bool)> {
        let ranks = self.range::<BACK>(part, guess, matcher)?;
        if part.len <= FORKED_BYTES || ranks.len() <= FEW {
            return Ok((ranks, part.len <= FORKED_BYTES));
        }
        let ordered = self.ordered_bytes();
        Ok((self.narrow::<BACK>(ranks, part.at_most(ordered), matcher)?, part.len <= ordered))
    }
}
