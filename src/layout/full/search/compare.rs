//! Compares part of a pattern with a point's child.
//!
//! `BACK` picks the left child, read backwards, over the right one.

use std::cmp::Ordering;

use super::Searcher;
use super::pattern::PatternSide;
use super::searcher::{Fold, Point};
use crate::error::Result;
use crate::layout::full::grammar::{Comparison, Matcher, word_at};
use crate::succinct::accelerated;

/// A part up to this long is compared in order, which stops at the first difference.
const SHORT_PART: usize = 20;

impl Searcher {
    /// How many bytes of `part` start the child's string, and how the string stands to `part`.
    /// It is `Equal` if it starts with all of it.
    #[inline(never)]
    pub(super) fn compare<const BACK: bool>(
        &self,
        point: Point,
        part: PatternSide,
        matcher: &mut Matcher,
    ) -> Result<(usize, Ordering)> {
        let (matched, differing) = accelerated(
            #[inline(always)]
            || {
                if part.len <= SHORT_PART {
                    return self.compare_in_order::<BACK>(point, part, matcher);
                }
                let mut comparison = Comparison::<BACK>::new(&self.grammar, matcher, part.padded, part.len as u32);
                self.for_each_symbol::<BACK>(
                    point,
                    #[inline(always)]
                    |symbol| comparison.push(symbol),
                )?;
                comparison.finish().map(|(matched, differing)| (matched as usize, differing))
            },
        )?;
        Ok(match part.bytes().get(matched) {
            Some(&wanted) => (matched, differing.cmp(&Some(wanted))),
            None => (part.len, Ordering::Equal),
        })
    }

    #[inline(always)]
    fn compare_in_order<const BACK: bool>(
        &self,
        point: Point,
        part: PatternSide,
        matcher: &mut Matcher,
    ) -> Result<(usize, Option<u8>)> {
        let (mut matched, mut differing) = (0, None);
        let mut take = |word: u64, len: u32| {
            let same = ((word ^ word_at(part.padded, matched)).trailing_zeros() / 8).min(len);
            matched += same as usize;
            differing = (same < len).then_some((word >> (8 * same)) as u8);
            same == len && matched < part.len
        };
        self.for_each_symbol::<BACK>(
            point,
            #[inline(always)]
            |symbol| self.grammar.walk::<BACK>(symbol, 0, &mut matcher.stack, &mut take),
        )?;
        Ok((matched, differing))
    }

    /// Passes the symbols of the child to `take`, from the split outwards, until that returns false.
    #[inline(always)]
    fn for_each_symbol<const BACK: bool>(&self, point: Point, mut take: impl FnMut(u32) -> Result<bool>) -> Result<()> {
        let single_copy = point.fold == if BACK { Fold::Left } else { Fold::Right };
        let mut slot = point.slot.wrapping_sub(BACK.into());
        let (mut depths, mut symbols) = (self.depths.group(point.slot)?, self.grammar.prefetch_slot(slot)?);
        let floor = self.depths.get_near(&mut depths, point.slot)?;
        loop {
            let (symbol, is_repeat) = self.grammar.slot_near(&mut symbols, slot)?;
            for _ in 0..if is_repeat && !single_copy { self.repeat(slot)?.1 } else { 1 } {
                if !take(symbol)? {
                    return Ok(());
                }
            }
            // The child ends at the first split that is no deeper than the point's own.
            if self.depths.get_near(&mut depths, if BACK { slot } else { slot + 1 })? <= floor {
                return Ok(());
            }
            slot = if BACK { slot.wrapping_sub(1) } else { slot + 1 };
        }
    }

    #[inline(always)]
    pub(super) fn starts_with<const BACK: bool>(
        &self,
        point: Point,
        part: PatternSide,
        matcher: &mut Matcher,
    ) -> Result<bool> {
        Ok(self.compare::<BACK>(point, part, matcher)?.1.is_eq())
    }

    /// The length of the symbol that is repeated in `slot`, and its number of copies.
    pub(super) fn repeat(&self, slot: u32) -> Result<(u32, u32)> {
        let period = self.grammar.len(self.grammar.slot(slot)?.0)?;
        match self.grammar.span(slot, self.depths.get32(slot)? == 0)?.len() as u32 / period {
            0 => Err(self.grammar.lengths_disagree()),
            copies => Ok((period, copies)),
        }
    }
}
