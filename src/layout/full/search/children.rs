//! Reads and compares the strings of the points' children, for sorting them. Only a build uses it.
//!
//! A child is a row of slots in a [`Flat`], and is not spelled out. Each symbol has a *head*: its first 16 bytes in the
//! direction of reading. These are the left children in `banana`, with X = `n a` and T = `b a X X`:
//!
//! ```text
//!   point at slot     1     3     4       5
//!   its left child    n     b     b a     b a X
//!   read backwards    n     b     ab      anab
//! ```
//!
//! To compare the last two, `diverge` takes `a` and X. Their heads agree as far as the shorter goes, so it opens the
//! longer. Then `a` meets `a` and is passed over, and `b` meets `n`. They share one byte, and `ab` is the smaller.
//!
//! It takes 24 bytes a symbol. Equal symbols are passed over in one step however long they are, and most others differ
//! within their heads.

use crate::layout::full::grammar::{Flat, TERMINALS};

const HEAD_BYTES: u32 = 16;

/// A symbol's head: its first 16 bytes in the direction of reading, the first of them highest.
#[derive(Clone, Copy)]
struct FirstBytes {
    bytes: [u64; 2],
    len: u32,
    first_slot: u32,
}

impl FirstBytes {
    #[inline(always)]
    fn word(self) -> u128 {
        u128::from(self.bytes[0]) << 64 | u128::from(self.bytes[1])
    }
}

/// A slot being read, the depth at which its row of slots ends, and how many bytes it has given.
pub(super) type OpenSlot = (usize, u32, u32);

/// Reads the children on one side. A child is numbered as its symbol if it has one, and otherwise
/// as the number of symbols plus its point's slot.
pub(super) struct Children<'a, const BACK: bool> {
    flat: &'a Flat,
    heads: Vec<FirstBytes>,
}

impl<'a, const BACK: bool> Children<'a, BACK> {
    pub fn new(flat: &'a Flat) -> Self {
        let mut children = Children { flat, heads: Vec::with_capacity(flat.symbols() as usize) };
        children.heads.extend((0..TERMINALS).map(|byte| FirstBytes {
            bytes: [u64::from(byte) << 56, 0],
            len: 1,
            first_slot: 0,
        }));
        let mut stack = Vec::new();
        for symbol in TERMINALS..flat.symbols() {
            let body = flat.body(symbol);
            let first = if BACK { body.end - 1 } else { body.start };
            stack.push((first, 0, 0));
            let bytes = children.read(None, 0, HEAD_BYTES, &mut stack).0;
            let len = flat.lens[symbol as usize];
            children.heads.push(FirstBytes {
                bytes: [(bytes >> 64) as u64, bytes as u64],
                len,
                first_slot: first as u32,
            });
        }
        children
    }

    pub fn of_point(&self, slot: usize) -> u32 {
        let slots = &self.flat.slots;
        let (leaf, beyond) = if BACK { (slot - 1, slot - 1) } else { (slot, slot + 1) };
        if slots[beyond].depth < slots[slot].depth { slots[leaf].symbol() } else { self.flat.symbols() + slot as u32 }
    }

    /// Up to `want` bytes after the first `skip`, of `symbol` and then of what `stack` holds.
    #[inline(always)]
    fn read(&self, mut symbol: Option<u32>, mut skip: u32, want: u32, stack: &mut Vec<OpenSlot>) -> (u128, u32) {
        let slots = &self.flat.slots;
        let (mut bytes, mut filled) = (0, 0);
        while filled < want {
            if let Some(symbol) = symbol.take() {
                let head = self.heads[symbol as usize];
                if head.len > HEAD_BYTES && skip + want - filled > HEAD_BYTES {
                    stack.push((head.first_slot as usize, 0, 0));
                } else if skip < head.len {
                    bytes |= head.word() << (8 * skip) >> (8 * filled);
                    (filled, skip) = (filled + head.len - skip, 0);
                }
                continue;
            }
            let Some((slot, floor, given)) = stack.last_mut() else { break };
            let (held, left) = (slots[*slot], slots[*slot].end - self.flat.offset(*slot) - *given);
            let mut rest = 0;
            if skip >= left {
                skip -= left;
            } else {
                symbol = Some(held.symbol());
                if held.is_repeat() {
                    let len = self.flat.lens[held.symbol() as usize];
                    let taken = (skip / len + 1) * len;
                    (*given, rest, skip) = (*given + taken, left - taken, skip % len);
                }
            }
            if rest > 0 {
            } else if slots[if BACK { *slot } else { *slot + 1 }].depth > *floor {
                (*slot, *given) = (if BACK { *slot - 1 } else { *slot + 1 }, 0);
            } else {
                stack.pop();
            }
        }
        stack.clear();
        (bytes, filled.min(want))
    }

    /// Loads what reading a child starts with. Done for several children in a row, the cache misses overlap.
    #[inline(always)]
    pub fn first_loads(&self, child: u32) -> u32 {
        let slot = match child.checked_sub(self.flat.symbols()) {
            Some(slot) => slot as usize - usize::from(BACK),
            None => self.heads[child as usize].first_slot as usize,
        };
        self.heads[self.flat.slots[slot].symbol() as usize].len
    }

    /// The open slot at which a child starts, unless the child is a symbol.
    #[inline(always)]
    fn open_slot(&self, child: u32) -> Option<OpenSlot> {
        let slot = child.checked_sub(self.flat.symbols())? as usize;
        Some((slot - usize::from(BACK), self.flat.slots[slot].depth, 0))
    }

    /// Up to `want` bytes of a child after its first `skip`, the first of them highest, and how many they are.
    #[inline(always)]
    pub fn bytes(&self, child: u32, skip: u32, want: u32, stack: &mut Vec<OpenSlot>) -> (u128, u32) {
        stack.extend(self.open_slot(child));
        self.read(stack.is_empty().then_some(child), skip, want, stack)
    }

    /// How many bytes two children share, up to `most`, and the next byte of each that has one below that.
    ///
    /// Equal strings are mostly made of the same symbols, and those are passed over whole. So it takes a
    /// few dozen steps however much they share.
    pub fn diverge(&self, children: [u32; 2], most: u32, stacks: &mut [Vec<OpenSlot>; 2]) -> (u32, [Option<u8>; 2]) {
        // The next symbol of each, and how many copies of it are left.
        let mut next = [0, 1].map(|side| {
            stacks[side].extend(self.open_slot(children[side]));
            if stacks[side].is_empty() { Some((children[side], 1)) } else { self.take(&mut stacks[side]) }
        });
        let mut shared = 0;
        let bytes = loop {
            let [Some((a, a_copies)), Some((b, b_copies))] = next else {
                break next.map(|next| next.map(|(symbol, _)| (self.heads[symbol as usize].bytes[0] >> 56) as u8));
            };
            let heads = [a, b].map(|symbol| self.heads[symbol as usize]);
            if a == b {
                let copies = a_copies.min(b_copies);
                shared += copies * heads[0].len;
                if shared >= most {
                    break [None; 2];
                }
                next = [(0, a_copies), (1, b_copies)].map(|(side, left)| {
                    if left > copies { Some((a, left - copies)) } else { self.take(&mut stacks[side]) }
                });
                continue;
            }
            let same = (heads[0].word() ^ heads[1].word()).leading_zeros() / 8;
            if same < heads[0].len.min(heads[1].len).min(HEAD_BYTES) {
                shared += same;
                break heads.map(|head| Some((head.word() << (8 * same) >> 120) as u8));
            }
            let (side, copies) = if heads[0].len >= heads[1].len { (0, a_copies) } else { (1, b_copies) };
            let stack = &mut stacks[side];
            if copies > 1 {
                self.give_back(copies - 1, heads[side].len, stack);
            }
            stack.push((heads[side].first_slot as usize, 0, 0));
            next[side] = self.take(stack);
        };
        stacks.iter_mut().for_each(Vec::clear);
        if shared < most { (shared, bytes) } else { (most, [None; 2]) }
    }

    /// The next symbol of `stack`, with all its copies. Their slot stays on top.
    #[inline(always)]
    fn take(&self, stack: &mut Vec<OpenSlot>) -> Option<(u32, u32)> {
        let slots = &self.flat.slots;
        loop {
            let (slot, floor, given) = stack.last_mut()?;
            let (held, len) = (slots[*slot], slots[*slot].end - self.flat.offset(*slot));
            if *given < len {
                let left = len - std::mem::replace(given, len);
                return Some((
                    held.symbol(),
                    if held.is_repeat() { left / self.flat.lens[held.symbol() as usize] } else { 1 },
                ));
            } else if slots[if BACK { *slot } else { *slot + 1 }].depth > *floor {
                (*slot, *given) = (if BACK { *slot - 1 } else { *slot + 1 }, 0);
            } else {
                stack.pop();
            }
        }
    }

    /// Undoes the taking of some copies.
    fn give_back(&self, copies: u32, len: u32, stack: &mut [OpenSlot]) {
        stack.last_mut().into_iter().for_each(|(_, _, given)| *given -= copies * len);
    }
}
