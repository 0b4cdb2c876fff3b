//! Secondary occurrences: carries each primary one up through every use of its symbol to the roots.
//!
//! Every symbol but a root has two uses or more, so an occurrence costs O(1) steps on average.

use std::ops::Range;

use super::primary::Primary;
use super::searcher::Fold;
use super::{Pattern, Searcher};
use crate::error::Result;
use crate::succinct::accelerated;

/// `copies` places in the string of `symbol`, `period` bytes apart.
#[derive(Clone, Copy)]
struct Places {
    symbol: u32,
    offset: u32,
    copies: u32,
    period: u32,
}

/// A lazy listing of a pattern's occurrences in the texts of one segment, in no particular order.
pub(crate) struct Climb<'a> {
    searcher: &'a Searcher,
    primaries: Vec<Primary>,
    pending: Vec<Places>,
    /// The texts that are still to be reported for one offset.
    found: (Range<u32>, u32),
    /// A sound segment never uses these up.
    steps_left: u64,
}

impl Searcher {
    pub fn climb(&self, pattern: &Pattern) -> Result<Climb<'_>> {
        let pending = match *pattern.bytes() {
            [byte] => vec![Places { symbol: byte.into(), offset: 0, copies: 1, period: 0 }],
            _ => Vec::new(),
        };
        let primaries = self.primaries(pattern)?;
        Ok(Climb { searcher: self, primaries, pending, found: (0..0, 0), steps_left: 2 * self.text_bytes + 2 })
    }

    #[inline(always)]
    fn places(&self, primary: Primary) -> Result<Places> {
        let offset = (i64::from(self.grammar.end(primary.slot.wrapping_sub(1))?) + primary.shift) as u32;
        Ok(Places { symbol: self.owner(primary.slot)?, offset, copies: primary.copies, period: primary.period })
    }

    /// Appends the places at which the byte at `offset` of `symbol` lies in the bodies that use it.
    #[inline(always)]
    fn push_uses(&self, symbol: u32, offset: u32, out: &mut Vec<Places>) -> Result<()> {
        let [lefts, rights] = self.uses_of(symbol)?;
        let len = if lefts.is_empty() { 0 } else { self.grammar.len(symbol)? };
        for rank in lefts {
            let point = self.point_at::<true>(rank)?;
            let (period, copies) =
                if point.fold == Fold::Left { self.repeat(point.slot.wrapping_sub(1))? } else { (len, 1) };
            let shift = i64::from(offset) - i64::from(period * copies);
            out.push(self.places(Primary { slot: point.slot, shift, copies, period })?);
        }
        for rank in rights {
            let point = self.point(rank)?;
            let (period, copies) = if point.fold == Fold::Right { self.repeat(point.slot)? } else { (0, 1) };
            out.push(self.places(Primary { slot: point.slot, shift: offset.into(), copies, period })?);
        }
        Ok(())
    }
}

impl Climb<'_> {
    /// The next occurrence, as a text of the segment and an offset in it.
    #[inline]
    pub fn next(&mut self) -> Result<Option<(u32, u32)>> {
        if self.found.0.is_empty() {
            accelerated(
                #[inline(always)]
                || self.reach_root(),
            )?;
        }
        Ok(self.found.0.next().map(|text| (text, self.found.1)))
    }

    #[inline(always)]
    fn reach_root(&mut self) -> Result<()> {
        let searcher = self.searcher;
        while self.found.0.is_empty() {
            let places = match self.pending.pop() {
                Some(places) => places,
                None if let Some(primary) = self.primaries.pop() => searcher.places(primary)?,
                None => break,
            };
            let Places { symbol, offset, copies, period } = places;
            if copies > 1 {
                self.pending.push(Places { offset: offset.wrapping_add(period), copies: copies - 1, ..places });
            }
            let before = self.pending.len();
            searcher.push_uses(symbol, offset, &mut self.pending)?;
            if self.steps_left == 0 || self.pending[before..].iter().any(|parent| parent.symbol <= symbol) {
                return Err(searcher.uses_disagree());
            }
            self.steps_left -= 1;
            self.found = (searcher.texts_of(symbol)?, offset);
        }
        Ok(())
    }

    /// The texts that hold an occurrence, in order. Each symbol is visited at most once.
    pub fn texts(mut self) -> Result<Vec<u32>> {
        let searcher = self.searcher;
        let mut seen = vec![false; searcher.grammar.symbol_count() as usize];
        let mut texts = Vec::new();
        for primary in self.primaries {
            self.pending.push(searcher.places(primary)?);
        }
        while let Some(Places { symbol, .. }) = self.pending.pop() {
            if !std::mem::replace(seen.get_mut(symbol as usize).ok_or_else(|| searcher.uses_disagree())?, true) {
                searcher.push_uses(symbol, 0, &mut self.pending)?;
                texts.extend(searcher.texts_of(symbol)?);
                if self.pending.len().max(texts.len()) as u64 > self.steps_left {
                    return Err(searcher.uses_disagree());
                }
            }
        }
        texts.sort_unstable();
        Ok(texts)
    }
}
