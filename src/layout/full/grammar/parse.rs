//! Builds the Lyndon tree of a text from right to left, in O(n lg n) byte comparisons at worst.
//!
//! A stack holds the Lyndon factors of the suffix read so far. Each new word absorbs the factors
//! that are larger than it. A run of a word Y is taken whole, which keeps `z aᵏb aᵏb` from being
//! quadratic, and gives a chain `((Z Y) Y) … Y` or `Y (Y (… Z))`. A chain keeps its lowest levels
//! plain and folds the rest into one repeat. A word's nodes depend on that word alone.

use memchr::memrchr;

use super::dictionary::NodeParts;
use super::{Dictionary, LineCache, NoRoom, Node};
use crate::layout::shape::Shape;
use crate::lyndon::{Order, common_prefix, common_suffix};

/// A run of equal Lyndon factors.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    pub node: u32,
    len: u32,
    pub copies: u32,
}

pub(crate) struct Parser<'a> {
    pub(super) dictionary: &'a Dictionary,
    pub(super) order: &'a Order,
    pub(super) plain_levels: u32,
    pub(super) lines: Option<&'a LineCache>,
}

/// How many copies of the `len` bytes at `start` lie just before them, up to `most`.
fn copies_before(text: &[u8], start: usize, len: usize, most: usize) -> usize {
    let from = start.saturating_sub(most.saturating_mul(len));
    common_suffix(&text[from..start], &text[..start + len]) / len
}

impl<'a> Parser<'a> {
    /// The line cache must hold only nodes of this dictionary.
    pub fn new(dictionary: &'a Dictionary, shape: &'a Shape, lines: &'a LineCache) -> Self {
        Parser { dictionary, order: &shape.order, plain_levels: shape.plain_levels, lines: Some(lines) }
    }

    /// The root of a text that is not empty: its tree under a terminator, less that terminator.
    pub fn root(&self, text: &[u8]) -> Result<u32, NoRoom> {
        let mut factors = self.factors(text)?;
        factors[0].copies -= 1;
        self.join(factors[0].node, &factors)
    }

    /// Hangs `factors` on the right of `node`, one after another.
    pub(super) fn join(&self, node: u32, factors: &[Factor]) -> Result<u32, NoRoom> {
        factors.iter().try_fold(node, |node, factor| self.left_chain(node, factor))
    }

    /// The composed Lyndon factors of `text`, left to right.
    pub(super) fn factors(&self, text: &[u8]) -> Result<Vec<Factor>, NoRoom> {
        let (mut stack, mut line_stack) = (Vec::new(), Vec::new());
        let mut end = text.len();
        // With the line feed smallest, each line feed and the line after it is a node.
        if let Some(lines) = self.lines.filter(|_| self.order.rank(b'\n') == 0) {
            while let Some(start) = memrchr(b'\n', &text[..end]) {
                let line = &text[start..end];
                let node = lines.node(line, || {
                    line_stack.clear();
                    self.push_bytes(line, line.len(), &mut line_stack).map(|()| line_stack[0].node)
                })?;
                end = self.push(text, start, line.len(), node, &mut stack)?;
            }
        }
        self.push_bytes(text, end, &mut stack)?;
        stack.reverse();
        Ok(stack)
    }

    fn push_bytes(&self, text: &[u8], mut end: usize, stack: &mut Vec<Factor>) -> Result<(), NoRoom> {
        while end > 0 {
            end = self.push(text, end - 1, 1, text[end - 1].into(), stack)?;
        }
        Ok(())
    }

    /// Puts the Lyndon word at `start` on the stack, and returns where the unread text now ends.
    #[inline(always)]
    fn push(
        &self,
        text: &[u8],
        mut start: usize,
        mut len: usize,
        mut node: u32,
        stack: &mut Vec<Factor>,
    ) -> Result<usize, NoRoom> {
        while let Some(top) = stack.last_mut() {
            let (word, next) = text[start..start + len + top.len as usize].split_at(len);
            let shared = if word[0] == next[0] { common_prefix(word, next) } else { 0 };
            if shared == len && shared == next.len() {
                let more = copies_before(text, start, len, usize::MAX);
                top.copies += 1 + more as u32;
                return Ok(start - more * len);
            }
            let rank = |bytes: &[u8]| bytes.get(shared).map(|&byte| self.order.rank(byte));
            if rank(word) > rank(next) {
                break;
            }
            let top = *top;
            stack.pop();
            if shared == len
                && top.copies == 1
                && matches!(self.dictionary.get(top.node).parts(), NodeParts::Pair(left, _) if left == node)
            {
                let copies = self.chain_length(text, start, len, start + len + next.len(), stack.last());
                node = self.right_chain(node, copies as u32, top.node)?;
                (start, len) = (start - (copies - 1) * len, copies * len + next.len());
            } else {
                node = self.left_chain(node, &top)?;
                len += next.len() * top.copies as usize;
            }
        }
        stack.push(Factor { node, len: len as u32, copies: 1 });
        Ok(start)
    }

    /// How many copies of the word at `start`, that one and those before it, join the chain that
    /// stops at `end`. The chain closes when it first becomes smaller than the factor `after` it.
    fn chain_length(&self, text: &[u8], start: usize, len: usize, end: usize, after: Option<&Factor>) -> usize {
        let first = |copies: usize| start - (copies - 1) * len;
        let closes = |copies: usize| {
            let next = |after: &Factor| &text[end..end + after.len as usize];
            after.is_some_and(|after| self.order.compare(&text[first(copies)..end], next(after)).is_lt())
        };
        let (mut open, mut copies) = (0, 1);
        while !closes(copies) {
            open = copies;
            copies += copies_before(text, first(copies), len, copies);
            if copies == open {
                return copies;
            }
        }
        while open + 1 < copies {
            let middle = open.midpoint(copies);
            if closes(middle) { copies = middle } else { open = middle }
        }
        copies
    }

    /// The levels of a chain that stay plain. A single level is never folded.
    fn plain(&self, levels: u32) -> u32 {
        if levels.saturating_sub(self.plain_levels) < 2 { levels } else { self.plain_levels }
    }

    #[inline(always)]
    fn left_chain(&self, mut node: u32, factor: &Factor) -> Result<u32, NoRoom> {
        let plain = self.plain(factor.copies);
        for _ in 0..plain {
            node = self.dictionary.intern(Node::pair(node, factor.node))?;
        }
        if plain < factor.copies {
            let repeat = self.dictionary.intern(Node::repeat(factor.node, factor.copies - plain))?;
            node = self.dictionary.intern(Node::pair(node, repeat))?;
        }
        Ok(node)
    }

    /// Puts `copies` of `word` before `node`, which is the chain's first level.
    fn right_chain(&self, word: u32, copies: u32, mut node: u32) -> Result<u32, NoRoom> {
        let plain = self.plain(copies + 1) - 1;
        for _ in 0..plain {
            node = self.dictionary.intern(Node::pair(word, node))?;
        }
        if plain < copies {
            let repeat = self.dictionary.intern(Node::repeat(word, copies - plain))?;
            node = self.dictionary.intern(Node::pair(repeat, node))?;
        }
        Ok(node)
    }
}
