//! Examines a text by its rules, so that a line or a run of lines that is a symbol is tested once in its segment.
//!
//! With the line feed smallest, a line feed and the line after it are one node. So a symbol with two
//! line feeds or more is whole lines, and one with a single line feed starts a line that the symbols
//! without any then continue. Only the symbols at the very start of a text can begin otherwise.
//!
//! Each symbol gets a *verdict* when it is first met. This is a search for `foo`:
//!
//! ```text
//!   symbol   body   string              verdict
//!   A               \nbar one           barren
//!   B               \nbar two           barren
//!   P        A B    \nbar one\nbar two  barren
//!   C               \nfoo bar           selected
//! ```
//!
//! The first use of P spells and tests both lines. Any later one, in any text, only adds the length of P and its two
//! line feeds. A later use of C is spelled for the output, and not tested again.
//!
//! The verdicts take a byte a symbol. The time goes to the symbols that are new, and to the paths to selected lines.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use super::grammar::{Grammar, Newlines, TERMINALS};
use super::segment::Segment;
use super::spelling::{KeptStrings, Speller};
use crate::error::Result;
use crate::layout::lines::{Found, Select};
use crate::succinct::accelerated;

/// Taken as whole lines, the symbol has none that is selected.
const BARREN: u8 = 1;
/// Taken as a whole line, the symbol is selected.
const SELECTED: u8 = 2;

/// The verdict on each symbol of a segment, and its strings. Threads that race write the same verdicts.
#[derive(Default)]
pub(crate) struct Verdicts(OnceLock<(Box<[AtomicU8]>, KeptStrings)>);

/// A symbol whose body is being read.
struct OpenBody {
    symbol: u32,
    first: u32,
    slots: Range<u32>,
    /// The child in the last slot taken, and how many copies of it are still to be read.
    repeat: (u32, u32),
    /// The lines selected before it, if it is whole lines.
    selected: Option<u32>,
}

/// Room for a walk, to be used again by the next.
#[derive(Default)]
pub(crate) struct RuleWalk {
    frames: Vec<OpenBody>,
    speller: Speller,
    /// The open line, after a line feed.
    line: Vec<u8>,
}

impl RuleWalk {
    pub fn suits(segment: Segment, root: u32) -> bool {
        segment.base.shape.order.rank(b'\n') == 0 && root >= TERMINALS
    }

    /// Adds to `found` the selected lines that start in the first `own` bytes of `root`.
    pub fn run(
        &mut self,
        segment: Segment,
        root: u32,
        own: u32,
        selector: &impl Select,
        verdicts: &Verdicts,
        found: &mut Found,
    ) -> Result<()> {
        let grammar = segment.grammar()?;
        let symbols = grammar.symbol_count() as usize;
        let (verdicts, strings) =
            verdicts.0.get_or_init(|| (bytemuck::zeroed_slice_box(symbols), KeptStrings::new(symbols)));
        self.speller.turn_to(segment.number);
        self.frames.clear();
        self.line.clear();
        self.line.push(b'\n');
        let mut walk = Walk {
            grammar,
            newlines: segment.newlines()?,
            verdicts,
            strings,
            selector,
            room: self,
            found,
            own,
            offset: 0,
            feeds: 0,
            open: Open::Spelled,
            start: 0,
            selected: 0,
        };
        accelerated(
            #[inline(always)]
            || walk.read(root),
        )
    }
}

/// The line that the next symbol may continue.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    None,
    /// It is one symbol so far, whose verdict may spare spelling it.
    Symbol(u32),
    Spelled,
}

struct Walk<'a, S> {
    grammar: &'a Grammar,
    newlines: &'a Newlines,
    verdicts: &'a [AtomicU8],
    strings: &'a KeptStrings,
    selector: &'a S,
    room: &'a mut RuleWalk,
    found: &'a mut Found,
    own: u32,
    /// The bytes and the line feeds read so far.
    offset: u32,
    feeds: u32,
    open: Open,
    /// Where the open line starts, after its line feed.
    start: u32,
    /// How many lines have been selected so far.
    selected: u32,
}

impl<S: Select> Walk<'_, S> {
    #[inline(always)]
    fn read(&mut self, root: u32) -> Result<()> {
        let (grammar, total) = (self.grammar, self.grammar.len(root)?);
        self.enter(root, None)?;
        while let Some(frame) = self.room.frames.last_mut() {
            let (child, copies, is_repeat) = if frame.repeat.1 > 0 {
                (frame.repeat.0, std::mem::take(&mut frame.repeat.1), true)
            } else if let Some(slot) = frame.slots.next() {
                let (child, is_repeat) = grammar.slot(slot)?;
                if child >= frame.symbol {
                    return Err(grammar.cyclic());
                }
                let bytes = || grammar.span(slot, slot == frame.first).map(|span| span.len() as u32);
                (child, if is_repeat { (bytes()? / grammar.len(child)?).max(1) } else { 1 }, is_repeat)
            } else {
                self.leave()?;
                continue;
            };
            let (len, feeds) = match self.strings.get(child) {
                Some(kept) => (kept.len(), kept.feeds()),
                None => grammar.len(child).and_then(|len| Ok((len, self.newlines.of(child)?.min(len))))?,
            };
            if len.saturating_mul(copies) > total - self.offset {
                return Err(grammar.lengths_disagree());
            }
            if feeds == 0 {
                self.extend(child, len, copies)?;
            } else if self.offset == 0 && !is_repeat && child >= TERMINALS {
                self.enter(child, None)?;
            } else {
                frame.repeat = (child, copies - 1);
                self.begin(child, len, feeds, is_repeat)?;
            }
        }
        self.close()
    }

    #[inline(always)]
    fn enter(&mut self, symbol: u32, selected: Option<u32>) -> Result<()> {
        let slots = self.grammar.body(symbol)?;
        self.room.frames.push(OpenBody { symbol, first: slots.start, slots, repeat: (0, 0), selected });
        Ok(())
    }

    #[inline(always)]
    fn leave(&mut self) -> Result<()> {
        if let Some(OpenBody { symbol, selected: Some(before), .. }) = self.room.frames.pop() {
            self.close()?;
            if self.selected == before {
                self.verdicts[symbol as usize].store(BARREN, Relaxed);
            }
        }
        Ok(())
    }

    /// Takes a symbol that starts with a line feed, and with it any further copies that are barren.
    #[inline(always)]
    fn begin(&mut self, symbol: u32, len: u32, feeds: u32, is_repeat: bool) -> Result<()> {
        self.close()?;
        let mut copies = 1;
        if (feeds > 1 || is_repeat) && self.verdicts[symbol as usize].load(Relaxed) == BARREN {
            copies += self.room.frames.last_mut().map_or(0, |frame| std::mem::take(&mut frame.repeat.1));
        } else if feeds > 1 {
            return self.enter(symbol, Some(self.selected));
        } else {
            (self.open, self.start) = (Open::Symbol(symbol), self.offset + 1);
        }
        self.offset += len * copies;
        self.feeds += feeds * copies;
        Ok(())
    }

    /// Continues the open line with copies of a symbol that has no line feed.
    #[inline(always)]
    fn extend(&mut self, symbol: u32, len: u32, copies: u32) -> Result<()> {
        match std::mem::replace(&mut self.open, Open::Spelled) {
            Open::None => return Err(self.grammar.lengths_disagree()),
            Open::Symbol(first) => self.spell_first(first)?,
            Open::Spelled => {}
        }
        let from = self.room.line.len();
        self.spell(symbol, len)?;
        (1..copies).for_each(|_| self.room.line.extend_from_within(from..from + len as usize));
        self.offset += len * copies;
        Ok(())
    }

    #[inline(always)]
    fn spell_first(&mut self, symbol: u32) -> Result<()> {
        self.room.line.clear();
        self.spell(symbol, self.offset + 1 - self.start)
    }

    #[inline(always)]
    fn spell(&mut self, symbol: u32, len: u32) -> Result<()> {
        self.room.speller.spell(self.grammar, self.strings, symbol, len, &mut self.room.line)
    }

    #[inline(always)]
    fn close(&mut self) -> Result<()> {
        let is_selected = match std::mem::replace(&mut self.open, Open::None) {
            Open::None => false,
            Open::Spelled => self.selector.selects(&self.room.line[1..]),
            Open::Symbol(symbol) => match self.verdicts[symbol as usize].load(Relaxed) {
                BARREN => false,
                verdict => {
                    self.spell_first(symbol)?;
                    let is_selected = verdict == SELECTED || self.selector.selects(&self.room.line[1..]);
                    self.verdicts[symbol as usize].store(if is_selected { SELECTED } else { BARREN }, Relaxed);
                    is_selected
                }
            },
        };
        if is_selected {
            self.selected += 1;
            self.found.push(self.start, self.feeds, &self.room.line[1..], self.own);
        }
        Ok(())
    }
}
