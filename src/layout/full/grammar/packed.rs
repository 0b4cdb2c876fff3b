//! The sections that hold a segment's symbols and slots, and checked access to them.
//!
//! They are the arrays of a [`Flat`], each packed. In `banana`, X is symbol 256 and the root T is 257:
//!
//! ```text
//!   by symbol      X    T                by slot    0  1   2  3  4  5   6
//!   rule_starts    0    2    6           symbols    n  a   b  a  X  X   0
//!   lengths        2    6                ends       1  2   1  2  4  6   0
//! ```
//!
//! To find byte 3 of T, take its slots `2..6` and bisect their ends. Slot 4 covers `2..4`, so it is byte 1 of X. A
//! symbol of up to seven bytes, as both of these are, is *short*. It also has its string in one word, and a descent
//! stops there.
//!
//! With S symbols, a slot takes about lg S bits, and its end and its depth as many as their neighbours need. A symbol
//! takes two packed values, and 8 more bytes if it is short. Each read is O(1), and a step down is logarithmic in the
//! body.

use std::ops::Range;

use super::jumps::Jump;
use super::{Flat, TERMINALS};
use crate::catalog::MAX_TEXT;
use crate::container::{Kind, Region, Sink, Source};
use crate::error::{Error, Result};
use crate::succinct::{Packed, PackedGroup, bit_width, partition_point};

/// A symbol this short has its string in one word, under a one bit that marks its end.
const SHORT: u32 = 7;

pub(super) fn write(flat: &Flat, sink: &mut Sink) -> Result<()> {
    let slots = &flat.slots;
    let repeat_bit = bit_width(flat.symbols().into());
    let symbols = || Packed::build(slots.iter().map(|slot| slot.symbol() | u32::from(slot.is_repeat()) << repeat_bit));
    let ends = || Packed::build(slots.iter().map(|slot| slot.end));
    let (symbols, ends) = rayon::join(symbols, ends);
    sink(Kind::Symbols, symbols.region)?;
    sink(Kind::Ends, ends.region)?;
    sink(Kind::Depths, Packed::build(slots.iter().map(|slot| slot.depth)).region)?;
    sink(Kind::RuleStarts, Packed::build(flat.starts.iter().copied()).region)?;
    sink(Kind::Lengths, Packed::build(flat.lens.iter().copied()).region)?;

    let mut words: Vec<u64> = (0..u64::from(TERMINALS)).map(|byte| byte | 1 << 8).collect();
    for symbol in TERMINALS..flat.lens.partition_point(|&len| len <= SHORT) as u32 {
        let children = flat.body(symbol).flat_map(|slot| (0..flat.copies(slot)).map(move |_| slots[slot].symbol()));
        words.push(children.fold(1, |word: u64, child| {
            let end = word.ilog2();
            word ^ 1 << end | words[child as usize] << end
        }));
    }
    sink(Kind::ShortStrings, Region::new(&[], words.into_iter().flat_map(u64::to_le_bytes).collect()))
}

pub(crate) struct Grammar {
    symbols: Packed,
    ends: Packed,
    rule_starts: Packed,
    lengths: Packed,
    short_strings: Region,
    jumps: Packed,
    /// The symbols below this are short.
    pub short: u32,
    repeat_flag: u32,
}

impl Grammar {
    pub fn open(source: &Source) -> Result<Grammar> {
        let packed = |kind| Packed::open(source(kind)?);
        let (lengths, short_strings) = (packed(Kind::Lengths)?, source(Kind::ShortStrings)?);
        let short = (short_strings.len() / 8) as u32;
        if !(TERMINALS..=lengths.len()).contains(&short) || lengths.len() >= 1 << 30 {
            return Err(short_strings.malformed("it disagrees with the number of symbols"));
        }
        Ok(Grammar {
            symbols: packed(Kind::Symbols)?,
            ends: packed(Kind::Ends)?,
            rule_starts: packed(Kind::RuleStarts)?,
            jumps: packed(Kind::Jumps)?,
            repeat_flag: 1 << bit_width(lengths.len().into()),
            lengths,
            short_strings,
            short,
        })
    }

    pub fn symbol_count(&self) -> u32 {
        self.lengths.len()
    }

    /// The number of binary rules, which is the number of slots that are not first in a body.
    pub fn rules(&self) -> u32 {
        self.symbols.len().saturating_sub(self.symbol_count() - TERMINALS + 1)
    }

    #[inline(always)]
    pub fn len(&self, symbol: u32) -> Result<u32> {
        match self.lengths.get32(symbol)? {
            len @ 1..=MAX_TEXT => Ok(len),
            _ => Err(self.lengths.region.malformed("a length is out of range")),
        }
    }

    /// The slots of a symbol that is not a byte. There are always two or more.
    #[inline(always)]
    pub fn body(&self, symbol: u32) -> Result<Range<u32>> {
        let body = self.rule_starts.span(symbol)?;
        if body.len() < 2 {
            return Err(self.rule_starts.region.malformed("a rule has fewer than two slots"));
        }
        Ok(body)
    }

    /// The symbol in a slot, and whether it is repeated there.
    #[inline(always)]
    pub fn slot(&self, slot: u32) -> Result<(u32, bool)> {
        self.slot_near(&mut self.symbols.group(slot)?, slot)
    }

    /// As [`slot`](Grammar::slot), given the group of a slot nearby.
    #[inline(always)]
    pub fn slot_near(&self, group: &mut PackedGroup, slot: u32) -> Result<(u32, bool)> {
        let tagged = self.symbols.get_near(group, slot)?;
        Ok((tagged & (self.repeat_flag - 1), tagged >= self.repeat_flag))
    }

    #[inline(always)]
    pub fn prefetch_slot(&self, slot: u32) -> Result<PackedGroup> {
        self.symbols.prefetch(slot)
    }

    /// Starts loading the first bytes of the symbol in `slot`, or its last ones if `BACK`.
    #[inline(always)]
    pub fn prefetch_string<const BACK: bool>(&self, slot: u32) -> Result<()> {
        let (symbol, _) = self.slot(slot)?;
        if symbol < self.short {
            self.short_strings.prefetch(8 * symbol as usize);
            return Ok(());
        }
        let body = self.body(symbol)?;
        self.prefetch_slot(if BACK { body.end - 1 } else { body.start }).map(drop)
    }

    /// Replaces each slot by its [`end`](Grammar::end).
    #[inline(always)]
    pub fn ends_of(&self, slots: &mut [u64]) -> Result<()> {
        self.ends.get_all(slots)
    }

    /// Where a slot ends in its owner's string.
    #[inline(always)]
    pub fn end(&self, slot: u32) -> Result<u32> {
        self.ends.get32(slot)
    }

    /// The bytes of its owner's string that a slot covers.
    #[inline(always)]
    pub fn span(&self, slot: u32, is_first: bool) -> Result<Range<u32>> {
        let (start, end) = if is_first { (0, self.ends.get(slot)?) } else { self.ends.pair(slot.wrapping_sub(1))? };
        if start >= end || end > MAX_TEXT.into() {
            return Err(self.ends.region.malformed("a slot ends before it starts, or too far on"));
        }
        Ok(start as u32..end as u32)
    }

    /// The slot of `body` that holds the byte at `offset`, and what it covers.
    #[inline(always)]
    pub(super) fn slot_at(&self, body: &Range<u32>, offset: u32) -> Result<(u32, Range<u32>)> {
        let slot = partition_point(body.start..body.end - 1, |slot| Ok(self.end(slot)? <= offset))?;
        let span = self.span(slot, slot == body.start)?;
        if span.contains(&offset) { Ok((slot, span)) } else { Err(self.lengths_disagree()) }
    }

    /// The string of a short symbol, first byte lowest and with junk above it, and its length.
    #[inline(always)]
    pub fn short_string(&self, symbol: u32) -> Result<(u64, u32)> {
        let word = self.short_strings.word(8 * symbol as usize)?;
        if word < 1 << 8 {
            return Err(self.short_strings.malformed("a string is empty"));
        }
        Ok((word, word.ilog2() / 8))
    }

    /// The jump from `symbol`, if it has one whose target holds the byte at `offset`.
    #[cold]
    pub(super) fn jump(&self, symbol: u32, offset: u32) -> Result<Option<Jump>> {
        let count = self.jumps.len() / 4;
        let at = partition_point(0..count, |at| Ok(self.jumps.get32(at)? < symbol))?;
        if at == count || self.jumps.get32(at)? != symbol {
            return Ok(None);
        }
        let column = |column| self.jumps.get32(column * count + at);
        let jump = Jump { from: symbol, to: column(1)?, offset: column(2)?, newlines: column(3)? };
        if jump.to >= symbol || jump.offset.saturating_add(self.len(jump.to)?) > self.len(symbol)? {
            return Err(self.jumps.region.malformed("a jump leaves its symbol"));
        }
        Ok((jump.offset..jump.offset + self.len(jump.to)?).contains(&offset).then_some(jump))
    }

    #[cold]
    pub fn lengths_disagree(&self) -> Error {
        self.lengths.region.malformed("a length disagrees with the rules")
    }

    #[cold]
    pub fn cyclic(&self) -> Error {
        self.symbols.region.malformed("a rule refers to itself or to a later one")
    }
}
