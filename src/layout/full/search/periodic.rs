//! Occurrences at the splits that a folded chain no longer spells out.
//!
//! A chain of copies of a word Y keeps K = 16 plain levels, and folds the rest into one repeat. The point beside that
//! repeat is *folded*, and stands for one split at each copy. On such a split's *near* side lies a single Y. On its
//! *far* side lie j more copies, and then the plain levels, which start with K copies. This is `b` and twenty `a`:
//!
//! ```text
//!   b a a a a a a a a a a a a a a a a │ a │ a │ a │ a
//!   └───────── plain levels ────────┘ 0   1   2   3      j, at each split. The far side is the left
//! ```
//!
//! A far part shorter than K copies matches for every j or for none: `aa` occurs at all four splits. A longer one is
//! itself periodic, and where its period breaks decides j. In `b` and nineteen `a`, the far part of the last split
//! has 18 copies, so j = 2.
//!
//! The file has only a flag on the point. The first case costs O(1) a point. The second costs another search of the
//! lists for each of the far part's O(lg m) periods, and up to two comparisons for each folded point that this finds.

use memchr::memmem;

use super::Searcher;
use super::pattern::PatternSide;
use super::primary::Primary;
use super::searcher::{Fold, Point};
use crate::error::Result;
use crate::layout::full::grammar::Matcher;
use crate::lyndon::common_prefix;

impl Searcher {
    /// The length of the word that a folded point repeats, and its number of copies.
    fn repeat_of(&self, point: Point) -> Result<(u32, u32)> {
        self.repeat(if point.fold == Fold::Left { point.slot.wrapping_sub(1) } else { point.slot })
    }

    /// The occurrences at a folded point that matches, unless its far part is a long one.
    pub(super) fn in_every_copy(&self, point: Point, left: usize, right: usize) -> Result<Option<Primary>> {
        let (period, copies) = self.repeat_of(point)?;
        let far = if point.fold == Fold::Left { right } else { left };
        let is_short = far < self.plain_levels as usize * period as usize;
        Ok(is_short.then(|| at_copies(point, left, period, 0..copies)))
    }

    /// Adds the occurrences whose far part holds K copies or more.
    pub(super) fn periodic_primaries(
        &self,
        left: PatternSide,
        right: PatternSide,
        matcher: &mut Matcher,
        out: &mut Vec<Primary>,
    ) -> Result<()> {
        let levels = self.plain_levels as usize;
        for (fold, near, far) in [(Fold::Left, left, right), (Fold::Right, right, left)] {
            for (period, reach) in powers(far.bytes(), near.len, levels) {
                let power = far.at_most(levels * period);
                let (left_part, right_part) = if fold == Fold::Left { (near, power) } else { (power, near) };
                let ranks = self.matching_ranks(left_part, right_part, None, matcher)?;
                for point in self.points_at(ranks)?.filter(|point| point.fold == fold) {
                    let (stored_period, copies) = self.repeat_of(point)?;
                    if stored_period as usize != period {
                        continue;
                    }
                    let mut matched = |part| match fold {
                        Fold::Left => self.compare::<false>(point, part, matcher).map(|(matched, _)| matched),
                        _ => self.compare::<true>(point, part, matcher).map(|(matched, _)| matched),
                    };
                    // The copies must make up what the plain levels lack of the periodic stretch.
                    let lacking = reach - matched(far.at_most(reach))?;
                    let first = lacking.div_ceil(period);
                    let end = if reach == far.len {
                        copies as usize
                    } else if lacking.is_multiple_of(period) && matched(far.after(lacking))? == far.len - lacking {
                        (first + 1).min(copies as usize)
                    } else {
                        0
                    };
                    if first < end {
                        out.push(at_copies(point, left.len, period as u32, first as u32..end as u32));
                    }
                }
            }
        }
        Ok(())
    }
}

/// The occurrences that have each number of `copies` between their split and the plain levels.
fn at_copies(point: Point, split: usize, period: u32, copies: std::ops::Range<u32>) -> Primary {
    let first = if point.fold == Fold::Left { 1 - i64::from(copies.end) } else { copies.start.into() };
    Primary { slot: point.slot, shift: first * i64::from(period) - split as i64, copies: copies.len() as u32, period }
}

/// Each period, of `least` bytes or more, of a primitive word that starts `text` `levels` times
/// over, and how far that period holds. It takes linear time, for `levels` of four or more.
fn powers(text: &[u8], least: usize, levels: usize) -> impl Iterator<Item = (usize, usize)> {
    let most = text.len() / levels;
    let octaves = std::iter::successors(Some(least), |low| Some(2 * low)).take_while(move |&low| low <= most);
    octaves.filter_map(move |low| {
        // Making a finder takes far longer than this, which settles most octaves.
        text[low..].windows(3).take(low).find(|&bytes| bytes == &text[..3])?;
        // Were there two shifts below `2 * low` that repeat this much, neither would be primitive.
        let period = low + memmem::find(&text[low..text.len().min(5 * low - 1)], &text[..3 * low])?;
        let reach = period + common_prefix(text, &text[period..]);
        (reach >= levels * period).then_some((period, reach))
    })
}
