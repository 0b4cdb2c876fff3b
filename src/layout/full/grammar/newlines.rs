//! Counts the line feeds before any offset of a symbol in O(lg n), without reading the text.
//!
//! Stored are the line feeds in each symbol, and for every 16th slot those before it in its body.
//! The jumps carry a count too, so they are built here.

use super::jumps::{self, Jump, PATIENCE};
use super::{Flat, Grammar, TERMINALS};
use crate::container::{Kind, Sink, Source};
use crate::error::Result;
use crate::succinct::Packed;

const MARK_EVERY: u32 = 16;

pub(super) fn write(flat: &Flat, sink: &mut Sink) -> Result<()> {
    let mut counts: Vec<u32> = (0..TERMINALS).map(|byte| u32::from(byte == u32::from(b'\n'))).collect();
    let mut heavy = vec![None; flat.symbols() as usize];
    let mut marks = Vec::new();
    for symbol in TERMINALS..flat.symbols() {
        let mut before = 0;
        for slot in flat.body(symbol) {
            if (slot as u32).is_multiple_of(MARK_EVERY) {
                marks.push(before);
            }
            let (held, offset) = (flat.slots[slot], flat.offset(slot));
            if !held.is_repeat() && held.end - offset > flat.lens[symbol as usize] / 2 {
                heavy[symbol as usize] = Some(Jump { from: symbol, to: held.symbol(), offset, newlines: before });
            }
            before += counts[held.symbol() as usize] * flat.copies(slot);
        }
        counts.push(before);
    }
    let jumps = jumps::plan(flat.symbols(), |symbol| heavy[symbol as usize]);
    let column = |at: usize| jumps.iter().map(move |jump| [jump.from, jump.to, jump.offset, jump.newlines][at]);
    sink(Kind::Jumps, Packed::build((0..4).flat_map(column)).region)?;
    sink(Kind::Newlines, Packed::build(counts).region)?;
    sink(Kind::NewlineMarks, Packed::build(marks).region)
}

pub(crate) struct Newlines {
    counts: Packed,
    marks: Packed,
}

impl Newlines {
    pub fn open(source: &Source) -> Result<Newlines> {
        let packed = |kind| Packed::open(source(kind)?);
        Ok(Newlines { counts: packed(Kind::Newlines)?, marks: packed(Kind::NewlineMarks)? })
    }

    /// The line feeds in a symbol's string.
    #[inline(always)]
    pub fn of(&self, symbol: u32) -> Result<u32> {
        self.counts.get32(symbol)
    }

    /// The line feeds in the first `offset` bytes of a symbol's string.
    pub fn before(&self, grammar: &Grammar, mut symbol: u32, mut offset: u32) -> Result<u64> {
        let count = |symbol| self.of(symbol).map(u64::from);
        if offset >= grammar.len(symbol)? {
            return count(symbol);
        }
        let (mut total, mut steps) = (0u64, 0);
        while offset > 0 {
            steps += 1;
            if steps > PATIENCE
                && let Some(jump) = grammar.jump(symbol, offset)?
            {
                (symbol, offset) = (jump.to, offset - jump.offset);
                total = total.saturating_add(jump.newlines.into());
                continue;
            }
            let body = grammar.body(symbol)?;
            let (slot, extent) = grammar.slot_at(&body, offset)?;
            let marked = slot - slot % MARK_EVERY;
            let mut here = if marked > body.start { self.marks.get32(slot / MARK_EVERY)?.into() } else { 0 };
            for earlier in marked.max(body.start)..slot {
                let (child, is_repeat) = grammar.slot(earlier)?;
                let bytes = || grammar.extent(earlier, earlier == body.start).map(|extent| extent.len() as u32);
                here += count(child)? * u64::from(if is_repeat { bytes()? / grammar.len(child)? } else { 1 });
            }
            let child = grammar.slot(slot)?.0;
            if child >= symbol {
                return Err(grammar.cyclic());
            }
            let (inside, len) = (offset - extent.start, grammar.len(child)?);
            total = total.saturating_add(here + count(child)? * u64::from(inside / len));
            (symbol, offset) = (child, inside % len);
        }
        Ok(total)
    }
}
