//! Compares symbols with a long string breadth first, so that their cache misses overlap.
//!
//! It remembers which symbols matched where. The candidates for one pattern are mostly made of
//! the same symbols, and so all but the first cost little.

use std::ops::Range;

use super::jumps::PATIENCE;
use super::{Grammar, Stack};
use crate::error::Result;
use crate::succinct::PackedGroup;

/// The most symbols that are remembered. A short string has room for fewer, which is quicker to clear.
const REMEMBERED: usize = 1024;

/// A symbol, its slots, and the bytes of the string that it should match.
#[derive(Clone)]
struct Claim {
    symbol: u32,
    body: Range<u32>,
    group: PackedGroup,
    span: Range<u32>,
}

/// Room for comparisons with parts of one buffer, which must not change. `BACK` reads the symbols
/// from their ends, and must be the same whenever a part of the buffer is.
#[derive(Default)]
pub(crate) struct Matcher {
    pub stack: Stack,
    claims: Vec<Claim>,
    /// Symbols that matched, each above its distance from the end of the buffer.
    known: Vec<u64>,
}

impl Matcher {
    /// Makes it ready for another buffer.
    #[inline(always)]
    pub fn forget(&mut self) {
        self.known.clear();
    }
}

/// One comparison with the first `limit` bytes of `padded`, which reaches to the end of the buffer
/// and has eight more bytes at least.
pub(crate) struct Comparison<'a, const BACK: bool> {
    grammar: &'a Grammar,
    matcher: &'a mut Matcher,
    padded: &'a [u8],
    /// The first difference found so far, or else the string's length.
    limit: u32,
    /// The symbols' byte at that difference.
    differing: Option<u8>,
    /// The length of the symbols given so far.
    given: u32,
}

/// The eight bytes from `at`, the first of them lowest.
#[inline(always)]
pub(crate) fn word_at(padded: &[u8], at: usize) -> u64 {
    padded[at..].first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes))
}

impl<'a, const BACK: bool> Comparison<'a, BACK> {
    #[inline(always)]
    pub fn new(grammar: &'a Grammar, matcher: &'a mut Matcher, padded: &'a [u8], limit: u32) -> Self {
        matcher.claims.clear();
        matcher.claims.reserve((limit as usize / 4).clamp(32, REMEMBERED));
        if matcher.known.is_empty() {
            matcher.known.resize((padded.len() / 2).clamp(64, REMEMBERED).next_power_of_two(), 0);
        }
        Comparison { grammar, matcher, padded, limit, differing: None, given: 0 }
    }

    /// Adds the next symbol, and returns whether more could matter.
    #[inline(always)]
    pub fn push(&mut self, symbol: u32) -> Result<bool> {
        self.given = self.claim(symbol, self.given)?;
        Ok(self.given < self.limit)
    }

    #[inline(always)]
    fn memory(&self, symbol: u32, at: u32) -> (usize, u64) {
        let key = u64::from(symbol) << 32 | (self.padded.len() as u64 - u64::from(at));
        ((key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize & (self.matcher.known.len() - 1), key)
    }

    /// Notes that `symbol` should lie at `at`, which is below the limit, and returns where it ends.
    #[inline(always)]
    fn claim(&mut self, symbol: u32, at: u32) -> Result<u32> {
        if symbol < self.grammar.short {
            let (word, len) = self.grammar.short_string(symbol)?;
            let word = if BACK { (word << (64 - 8 * len)).swap_bytes() } else { word };
            Self::check(self.padded, at, word, len, &mut self.limit, &mut self.differing);
            return Ok(at + len);
        }
        let end = at + self.grammar.len(symbol)?;
        let (cell, key) = self.memory(symbol, at);
        if self.matcher.known[cell] != key {
            let body = self.grammar.body(symbol)?;
            let group = self.grammar.prefetch_slot(if BACK { body.end - 1 } else { body.start })?;
            self.matcher.claims.push(Claim { symbol, body, group, span: at..end });
        }
        Ok(end)
    }

    #[inline(always)]
    fn check(padded: &[u8], at: u32, word: u64, len: u32, limit: &mut u32, differing: &mut Option<u8>) {
        let same = (word ^ word_at(padded, at as usize)).trailing_zeros() / 8;
        if same < len && at + same < *limit {
            (*limit, *differing) = (at + same, Some((word >> (8 * same)) as u8));
        }
    }

    /// How many bytes match, and the symbols' next byte if it differs.
    #[inline(always)]
    pub fn finish(mut self) -> Result<(u32, Option<u8>)> {
        let (mut next, mut overhanging) = (0, 0);
        while let Some(Claim { symbol, mut body, mut group, span }) = self.matcher.claims.get(next).cloned() {
            next += 1;
            if span.start >= self.limit {
                continue;
            }
            // A symbol within the limit costs no more than its length. One that hangs over may be tall.
            overhanging += u32::from(span.end > self.limit);
            if overhanging > PATIENCE && span.end > self.limit {
                self.walk(symbol, span.start)?;
                continue;
            }
            let (first, mut at) = (body.start, span.start);
            while at < self.limit
                && let Some(slot) = if BACK { body.next_back() } else { body.next() }
            {
                let (child, is_repeat) = self.grammar.slot_near(&mut group, slot)?;
                let start = at;
                at = self.claim(child, at)?;
                if is_repeat {
                    let end = start + self.grammar.span(slot, slot == first)?.len() as u32;
                    while at < end.min(self.limit) {
                        at = self.claim(child, at)?;
                    }
                }
                // Each child is shorter than its parent and within it, so forged rules end too.
                if at > span.end || (at == span.end && start == span.start && !is_repeat) || child >= symbol {
                    return Err(self.grammar.lengths_disagree());
                }
            }
            if at < span.end.min(self.limit) {
                return Err(self.grammar.lengths_disagree());
            }
        }
        // The first claims are the longest, so they win a cell.
        for at in (0..self.matcher.claims.len()).rev() {
            let Claim { symbol, span, .. } = self.matcher.claims[at].clone();
            if span.end <= self.limit {
                let (cell, key) = self.memory(symbol, span.start);
                self.matcher.known[cell] = key;
            }
        }
        Ok((self.limit.min(self.given), self.differing))
    }

    #[cold]
    fn walk(&mut self, symbol: u32, mut at: u32) -> Result<()> {
        let Comparison { grammar, matcher, padded, limit, differing, .. } = self;
        let take = |word, len| {
            Self::check(padded, at, word, len, limit, differing);
            at += len;
            at < *limit
        };
        grammar.walk::<BACK>(symbol, 0, &mut matcher.stack, take).map(drop)
    }
}
