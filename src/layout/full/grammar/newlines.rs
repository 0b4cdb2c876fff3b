//! Counts the line feeds before any offset of a symbol, without reading the text.
//!
//! Stored are the line feeds in each symbol, and for every 16th slot a *mark*: those before it in its body. For a body
//! that starts at slot 30:
//!
//! ```text
//!   slot                        30   31   32   33   34
//!   line feeds in its symbol    1    0    2    1    3
//!   mark                                  1
//! ```
//!
//! An offset in slot 34 has 1 + 2 + 1 line feeds before that slot: the mark, and slots 32 and 33. The count then goes
//! on in the symbol of slot 34.
//!
//! It takes one packed value a symbol, and one for 16 slots. A count is one descent, with at most 15 slots added up at
//! each step. The jumps carry a count too, so they are built here.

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
            let (slot, span) = grammar.slot_at(&body, offset)?;
            let marked = slot - slot % MARK_EVERY;
            let mut here = if marked > body.start { self.marks.get32(slot / MARK_EVERY)?.into() } else { 0 };
            for earlier in marked.max(body.start)..slot {
                let (child, is_repeat) = grammar.slot(earlier)?;
                let bytes = || grammar.span(earlier, earlier == body.start).map(|span| span.len() as u32);
                here += count(child)? * u64::from(if is_repeat { bytes()? / grammar.len(child)? } else { 1 });
            }
            let child = grammar.slot(slot)?.0;
            if child >= symbol {
                return Err(grammar.cyclic());
            }
            let (inside, len) = (offset - span.start, grammar.len(child)?);
            total = total.saturating_add(here + count(child)? * u64::from(inside / len));
            (symbol, offset) = (child, inside % len);
        }
        Ok(total)
    }
}
