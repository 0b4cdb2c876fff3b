//! Reads a symbol's string from any offset, in either direction, with one descent and then O(1) a byte.

use super::Grammar;
use super::jumps::PATIENCE;
use crate::error::Result;

/// What is left to read above the current symbol.
#[derive(Clone, Copy)]
enum Rest {
    /// The slots from `next` to `last`, of the body that starts at `first`.
    Slots {
        next: u32,
        last: u32,
        first: u32,
        owner: u32,
    },
    Copies {
        symbol: u32,
        copies: u32,
    },
    /// What a jump passed over.
    Symbol {
        symbol: u32,
        skip: u32,
    },
}

/// Room for a walk, to be used again by the next.
#[derive(Default)]
pub(crate) struct Stack(Vec<Rest>);

impl Grammar {
    /// Appends to `out` the `len` bytes at `offset` of a symbol's string.
    pub fn read(&self, symbol: u32, offset: u32, len: u32, stack: &mut Stack, out: &mut Vec<u8>) -> Result<()> {
        if len == 0 {
            return Ok(());
        }
        let end = out.len() + len as usize;
        out.reserve(len as usize + 8);
        let ran_out = crate::succinct::accelerated(
            #[inline(always)]
            || {
                self.walk::<false>(symbol, offset, stack, |word, len| {
                    out.extend_from_slice(&word.to_le_bytes());
                    out.truncate(out.len() - 8 + len as usize);
                    out.len() < end
                })
            },
        )?;
        out.truncate(end);
        if ran_out { Err(self.lengths_disagree()) } else { Ok(()) }
    }

    /// Passes the string of `symbol`, less `skip` bytes, to `take` until that returns false. Each
    /// call has one to seven bytes, the first of them lowest, and junk above them. `BACK` reads
    /// from the end to the start. Returns true if `take` wanted more than there was.
    #[inline(always)]
    pub fn walk<const BACK: bool>(
        &self,
        mut symbol: u32,
        mut skip: u32,
        Stack(stack): &mut Stack,
        mut take: impl FnMut(u64, u32) -> bool,
    ) -> Result<bool> {
        stack.clear();
        let step = |slot: u32| if BACK { slot - 1 } else { slot + 1 };
        loop {
            let mut steps = 0;
            while symbol >= self.short {
                steps += 1;
                if steps > PATIENCE && self.take_jump::<BACK>(&mut symbol, &mut skip, stack)? {
                    continue;
                }
                let body = self.body(symbol)?;
                let (mut slot, last) = if BACK { (body.end - 1, body.start) } else { (body.start, body.end - 1) };
                if skip != 0 {
                    let offset = self.offset_of::<BACK>(symbol, skip)?;
                    let span;
                    (slot, span) = self.slot_at(&body, offset)?;
                    skip = if BACK { span.end - 1 - offset } else { offset - span.start };
                }
                if slot != last {
                    stack.push(Rest::Slots { next: step(slot), last, first: body.start, owner: symbol });
                }
                symbol = self.enter(slot, body.start, symbol, &mut skip, stack)?;
            }
            let (word, len) = self.short_string(symbol)?;
            if skip >= len {
                return Err(self.lengths_disagree());
            }
            let word = if BACK { (word << (64 - 8 * len)).swap_bytes() } else { word };
            if !take(word >> (8 * skip), len - skip) {
                return Ok(false);
            }
            skip = 0;
            match stack.last_mut() {
                None => return Ok(true),
                Some(Rest::Slots { next, last, first, owner }) => {
                    let (slot, first, owner) = (*next, *first, *owner);
                    if slot == *last {
                        stack.pop();
                    } else {
                        *next = step(slot);
                    }
                    symbol = self.enter(slot, first, owner, &mut skip, stack)?;
                }
                Some(Rest::Copies { symbol: repeated, copies }) => {
                    (symbol, *copies) = (*repeated, *copies - 1);
                    if *copies == 0 {
                        stack.pop();
                    }
                }
                Some(&mut Rest::Symbol { symbol: above, skip: read }) => {
                    (symbol, skip) = (above, read);
                    stack.pop();
                }
            }
        }
    }

    /// The offset of the byte that comes after `skip` bytes in the direction of reading.
    #[inline(always)]
    fn offset_of<const BACK: bool>(&self, symbol: u32, skip: u32) -> Result<u32> {
        if BACK { (self.len(symbol)? - 1).checked_sub(skip).ok_or_else(|| self.lengths_disagree()) } else { Ok(skip) }
    }

    /// The symbol in `slot`. Of a repeat, it is the copy that `skip` falls in.
    #[inline(always)]
    fn enter(&self, slot: u32, first: u32, owner: u32, skip: &mut u32, stack: &mut Vec<Rest>) -> Result<u32> {
        let (symbol, is_repeat) = self.slot(slot)?;
        if symbol >= owner {
            return Err(self.cyclic());
        }
        if is_repeat {
            let len = self.len(symbol)?;
            let copies = (self.span(slot, slot == first)?.len() as u32 / len).saturating_sub(*skip / len + 1);
            *skip %= len;
            if copies > 0 {
                stack.push(Rest::Copies { symbol, copies });
            }
        }
        Ok(symbol)
    }

    #[cold]
    fn take_jump<const BACK: bool>(&self, symbol: &mut u32, skip: &mut u32, stack: &mut Vec<Rest>) -> Result<bool> {
        let Some(jump) = self.jump(*symbol, self.offset_of::<BACK>(*symbol, *skip)?)? else { return Ok(false) };
        let (outer, inner) = (self.len(*symbol)?, self.len(jump.to)?);
        let before = if BACK { outer - jump.offset - inner } else { jump.offset };
        if before + inner < outer {
            stack.push(Rest::Symbol { symbol: *symbol, skip: before + inner });
        }
        (*symbol, *skip) = (jump.to, *skip - before);
        Ok(true)
    }
}
