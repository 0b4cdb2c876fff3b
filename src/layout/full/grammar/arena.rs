//! Expands whole symbols at the speed of copying, by keeping what it expanded before.
//!
//! All that it has expanded lies in one buffer, and each symbol of more than seven bytes has the *place* of its first
//! copy there. With R = `x A y A`, where A is `abcdefgh`:
//!
//! ```text
//!   bytes     x a b c d e f g h y a b c d e f g h
//!   places    R A                 └─── copied ──┘
//! ```
//!
//! Expanding R reads the body of A once, and copies the second A from the first. To expand A after that is to borrow
//! eight bytes of the buffer. The next version of a text is mostly such copies.
//!
//! It takes its capacity, or one string if that is longer, and 4 bytes for each symbol of a grammar that it has met. It
//! reads each body at most once, until a string does not fit and it starts again.

use std::ops::Range;

use super::Grammar;
use crate::error::Result;

enum ExpandStep {
    Slots {
        body: Range<u32>,
        first: u32,
        owner: u32,
    },
    /// Repeat the bytes from `start` until they reach `end`.
    Repeat {
        start: usize,
        end: usize,
    },
}

pub(crate) struct Arena {
    bytes: Vec<u8>,
    /// The arena starts again rather than pass this size.
    capacity: usize,
    /// For each grammar, one more than the position in `bytes` of each symbol, or zero.
    places: Vec<Vec<u32>>,
    tasks: Vec<ExpandStep>,
}

impl Arena {
    pub fn new(capacity: usize) -> Arena {
        Arena { bytes: Vec::new(), capacity, places: Vec::new(), tasks: Vec::new() }
    }

    /// The string of `symbol`. `number` tells this grammar from the others that use the arena.
    pub fn expand(&mut self, grammar: &Grammar, number: u32, symbol: u32) -> Result<&[u8]> {
        let (number, len) = (number as usize, grammar.len(symbol)? as usize);
        let place = self.places.get(number).and_then(|places| places.get(symbol as usize));
        if let Some(start) = place.and_then(|place| (*place as usize).checked_sub(1)) {
            return self.bytes.get(start..start + len).ok_or_else(|| grammar.lengths_disagree());
        }
        if self.bytes.len() + len > self.capacity {
            self.clear();
        }
        if self.places.len() <= number {
            self.places.resize(number + 1, Vec::new());
        }
        if self.places[number].is_empty() {
            self.places[number] = vec![0; grammar.symbol_count() as usize];
        }
        let start = self.bytes.len();
        if self.bytes.capacity() < start + len + 8 {
            self.bytes.reserve_exact((2 * start).min(self.capacity).max(start + len) + 8 - start);
        }
        let appended = crate::succinct::accelerated(
            #[inline(always)]
            || self.append(grammar, number, symbol, start + len),
        );
        appended.inspect_err(|_| self.clear())?;
        Ok(&self.bytes[start..])
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.places.clear();
        self.tasks.clear();
    }

    #[inline(always)]
    fn append(&mut self, grammar: &Grammar, number: usize, mut symbol: u32, limit: usize) -> Result<()> {
        let (bytes, places, tasks) = (&mut self.bytes, &mut self.places[number], &mut self.tasks);
        loop {
            let here = bytes.len();
            if symbol < grammar.short {
                let (word, len) = grammar.short_string(symbol)?;
                bytes.extend_from_slice(&word.to_le_bytes());
                bytes.truncate(here + len as usize);
            } else if let Some(from) = (places[symbol as usize] as usize).checked_sub(1) {
                let len = grammar.len(symbol)? as usize;
                if from + len > here {
                    return Err(grammar.lengths_disagree());
                }
                bytes.extend_from_within(from..from + len);
            } else {
                places[symbol as usize] = here as u32 + 1;
                let body = grammar.body(symbol)?;
                tasks.push(ExpandStep::Slots { first: body.start, body, owner: symbol });
            }
            symbol = loop {
                match tasks.last_mut() {
                    None if bytes.len() == limit => return Ok(()),
                    None => return Err(grammar.lengths_disagree()),
                    Some(_) if bytes.len() > limit => return Err(grammar.lengths_disagree()),
                    Some(ExpandStep::Slots { body, first, owner }) => {
                        if let Some(slot) = body.next() {
                            let (child, is_repeat) = grammar.slot(slot)?;
                            if child >= *owner {
                                return Err(grammar.cyclic());
                            }
                            if is_repeat {
                                let len = grammar.span(slot, slot == *first)?.len();
                                tasks.push(ExpandStep::Repeat { start: bytes.len(), end: bytes.len() + len });
                            }
                            break child;
                        }
                    }
                    Some(&mut ExpandStep::Repeat { start, end }) => {
                        while bytes.len() < end {
                            bytes.extend_from_within(start..bytes.len().min(start + end - bytes.len()));
                        }
                    }
                }
                tasks.pop();
            };
        }
    }
}
