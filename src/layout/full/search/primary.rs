//! Primary occurrences: for each split of the pattern, the points whose children match its parts.

use super::fingerprint::SORTED_BYTES;
use super::pattern::Part;
use super::searcher::{Fold, Point, unzigzag};
use super::{Pattern, Searcher};
use crate::error::Result;
use crate::layout::full::grammar::Matcher;
use crate::succinct::accelerated;

/// So few candidates are compared one by one, which beats searching the other list and the grid.
const FEW: usize = 3;
/// A part of at most this length seldom has so few, so both lists are searched together.
const SELDOM_RARE: usize = 16;

/// `copies` occurrences, `period` bytes apart, the first `shift` bytes after the start of `slot`.
#[derive(Clone, Copy)]
pub(super) struct Primary {
    pub slot: u32,
    pub shift: i64,
    pub copies: u32,
    pub period: u32,
}

impl Searcher {
    /// How often the pattern occurs within single pieces. Nothing is listed but its primaries.
    pub fn count(&self, pattern: &Pattern) -> Result<u64> {
        let total = match *pattern.bytes() {
            [byte] => self.count_of(byte.into())?,
            _ => {
                let primaries = self.primaries(pattern)?;
                accelerated(
                    #[inline(always)]
                    || {
                        let mut counts = Vec::with_capacity(primaries.len());
                        for primary in &primaries {
                            counts.push(self.owner(primary.slot)?.into());
                        }
                        self.counts.get_all(&mut counts)?;
                        let each = primaries.iter().zip(counts);
                        let each = each.map(|(primary, count)| unzigzag(count).saturating_mul(primary.copies.into()));
                        Ok::<_, crate::Error>(each.fold(0, i64::saturating_add))
                    },
                )?
            }
        };
        total.try_into().map_err(|_| self.uses_disagree())
    }

    pub(super) fn primaries(&self, pattern: &Pattern) -> Result<Vec<Primary>> {
        let (mut primaries, mut points, mut matcher) = (Vec::new(), Vec::new(), Matcher::default());
        for &split in &pattern.splits {
            let (left, right) = pattern.parts(split);
            self.matching_points(left, right, &mut matcher, &mut points)?;
            primaries.reserve(points.len());
            for &point in &points {
                if point.fold == Fold::None {
                    primaries.push(Primary { slot: point.slot, shift: -(split as i64), copies: 1, period: 0 });
                } else {
                    primaries.extend(self.in_every_copy(point, left.len, right.len)?);
                }
            }
            self.periodic_primaries(left, right, &mut matcher, &mut primaries)?;
        }
        Ok(primaries)
    }

    /// Fills `points` with those whose left string ends in `left` and whose right one starts with `right`.
    #[inline(never)]
    pub(super) fn matching_points(
        &self,
        left: Part,
        right: Part,
        matcher: &mut Matcher,
        points: &mut Vec<Point>,
    ) -> Result<()> {
        points.clear();
        if self.point_count() == 0 {
            return Ok(());
        }
        accelerated(
            #[inline(always)]
            || {
                let is_short = left.len.max(right.len) <= SELDOM_RARE;
                let guesses = if is_short { self.guess_both(left, right)?.map(Some) } else { [None; 2] };
                // The longer part is the rarer, and often settles the matter alone.
                let mut ranges = [None, None];
                for back in if left.len > right.len { [true, false] } else { [false, true] } {
                    let range = if back {
                        self.range::<true>(left, guesses[0], matcher)?
                    } else {
                        self.range::<false>(right, guesses[1], matcher)?
                    };
                    let is_few = range.len() <= FEW;
                    ranges[usize::from(!back)] = Some(range);
                    if is_few {
                        break;
                    }
                }
                let check_left = ranges[0].is_none() || left.len > SORTED_BYTES;
                let check_right = ranges[1].is_none() || right.len > SORTED_BYTES;
                let mut ranks: Vec<u64> = match ranges {
                    [Some(lefts), rights] => {
                        let rights = rights.unwrap_or(0..self.point_count());
                        self.grid.report(lefts, rights)?.into_iter().map(u64::from).collect()
                    }
                    [None, rights] => rights.unwrap_or_default().map(u64::from).collect(),
                };
                self.points.get_all(&mut ranks)?;
                points.reserve(ranks.len());
                for value in ranks {
                    let point = self.decode_point(value);
                    self.owners.prefetch(point.slot);
                    if (!check_left || self.starts_with::<true>(point, left, matcher)?)
                        && (!check_right || self.starts_with::<false>(point, right, matcher)?)
                    {
                        points.push(point);
                    }
                }
                Ok(())
            },
        )
    }
}
