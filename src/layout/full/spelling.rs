//! Spells out the symbols that lines are made of, and keeps the strings for all threads to copy.
//!
//! Each symbol has one `u32`, which is zero or points into a shared row of words of 8 bytes:
//!
//! ```text
//!   kept     symbol A: word 256, starts with a line feed, 10 bytes
//!                           │
//!                           ▼
//!   words               … │ \nreturn␣ │ x; │ …
//! ```
//!
//! The first thread to spell A walks its body, fills the two words, and then sets the pointer. From then on, A costs a
//! copy of those words, alone or inside a longer symbol. Threads claim words 256 at a time, so none takes a lock.
//!
//! Strings of 8 to 511 bytes are kept. The pointers take 4 bytes a symbol, and the words 24 a symbol, up to 32 MiB.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use super::grammar::{Grammar, Stack};
use crate::error::Result;

const LEN_BITS: u32 = 9;
/// A segment's strings get this much room for each symbol, up to what a [`KeptString`] can point to.
const WORDS_PER_SYMBOL: usize = 3;
const MOST_WORDS: usize = 1 << (31 - LEN_BITS);
/// A thread claims room in such amounts, so that threads seldom write near one another.
const CLAIMED_WORDS: usize = 256;

/// From the lowest bit: a string's length, whether it starts with a line feed, and its first word.
#[derive(Clone, Copy)]
pub(super) struct KeptString(u32);

impl KeptString {
    #[inline(always)]
    pub fn len(self) -> u32 {
        self.0 % (1 << LEN_BITS)
    }

    #[inline(always)]
    pub fn feeds(self) -> u32 {
        self.0 >> LEN_BITS & 1
    }
}

/// The strings kept of one segment's symbols. Once it is full, the rest are derived each time.
pub(super) struct KeptStrings {
    kept: Box<[AtomicU32]>,
    words: Box<[AtomicU64]>,
    claimed: AtomicUsize,
}

impl KeptStrings {
    pub fn new(symbols: usize) -> KeptStrings {
        let words = bytemuck::zeroed_slice_box(MOST_WORDS.min(symbols * WORDS_PER_SYMBOL));
        KeptStrings { kept: bytemuck::zeroed_slice_box(symbols), words, claimed: AtomicUsize::new(0) }
    }

    #[inline(always)]
    pub fn get(&self, symbol: u32) -> Option<KeptString> {
        Some(KeptString(self.kept.get(symbol as usize)?.load(Acquire))).filter(|kept| kept.0 != 0)
    }

    #[inline(always)]
    fn copy(&self, kept: KeptString, out: &mut Vec<u8>) {
        let (first, len) = ((kept.0 >> (LEN_BITS + 1)) as usize, kept.len() as usize);
        let end = out.len() + len;
        for word in &self.words[first..first + len.div_ceil(8)] {
            out.extend_from_slice(&word.load(Relaxed).to_le_bytes());
        }
        out.truncate(end);
    }

    /// Keeps the end of `out`, from `start`, in `room` or else in newly claimed words.
    #[inline(always)]
    fn keep(&self, symbol: u32, out: &mut Vec<u8>, start: usize, room: &mut Range<usize>) {
        let len = out.len() - start;
        if len >= 1 << LEN_BITS {
            return;
        }
        if room.len() < len.div_ceil(8) {
            if self.claimed.load(Relaxed) >= self.words.len() {
                return;
            }
            let first = self.claimed.fetch_add(CLAIMED_WORDS, Relaxed);
            *room = first..first + CLAIMED_WORDS;
        }
        let Some(words) = self.words.get(room.start..room.start + len.div_ceil(8)) else { return };
        out.extend_from_slice(&[0; 8]);
        for (word, bytes) in words.iter().zip(out[start..].as_chunks().0) {
            word.store(u64::from_le_bytes(*bytes), Relaxed);
        }
        out.truncate(start + len);
        let kept = (room.start << 1 | usize::from(out[start] == b'\n')) << LEN_BITS | len;
        self.kept[symbol as usize].store(kept as u32, Release);
        room.start += words.len();
    }
}

/// A symbol being spelled, from `start` in the output.
struct OpenSymbol {
    symbol: u32,
    first: u32,
    slots: Range<u32>,
    start: usize,
}

/// One thread's room for spelling.
#[derive(Default)]
pub(super) struct Speller {
    frames: Vec<OpenSymbol>,
    stack: Stack,
    /// The segment at hand, and the words of its strings that this thread may fill.
    claim: (u32, Range<usize>),
}

impl Speller {
    pub fn turn_to(&mut self, segment: u32) {
        if self.claim.0 != segment {
            self.claim = (segment, 0..0);
        }
    }

    /// Appends the `len` bytes of a symbol that has no line feed past its first byte.
    #[inline(always)]
    pub fn spell(
        &mut self,
        grammar: &Grammar,
        strings: &KeptStrings,
        mut symbol: u32,
        len: u32,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let end = out.len() + len as usize;
        self.frames.clear();
        loop {
            if symbol < grammar.short {
                let (word, len) = grammar.short_string(symbol)?;
                out.extend_from_slice(&word.to_le_bytes());
                out.truncate(out.len() - 8 + len as usize);
            } else if let Some(kept) = strings.get(symbol) {
                strings.copy(kept, out);
            } else {
                let slots = grammar.body(symbol)?;
                self.frames.push(OpenSymbol { symbol, first: slots.start, slots, start: out.len() });
            }
            symbol = loop {
                let frame = match self.frames.last_mut() {
                    None if out.len() == end => return Ok(()),
                    Some(frame) if out.len() <= end => frame,
                    _ => return Err(grammar.lengths_disagree()),
                };
                let Some(slot) = frame.slots.next() else {
                    strings.keep(frame.symbol, out, frame.start, &mut self.claim.1);
                    self.frames.pop();
                    continue;
                };
                match grammar.slot(slot)? {
                    (child, _) if child >= frame.symbol => return Err(grammar.cyclic()),
                    (child, false) => break child,
                    (_, true) => {
                        let span = grammar.span(slot, slot == frame.first)?;
                        grammar.read(frame.symbol, span.start, span.len() as u32, &mut self.stack, out)?;
                    }
                }
            };
        }
    }
}
