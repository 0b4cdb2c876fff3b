//! The grammar with its once-used nodes written out in place (the paper's rule R-1), in plain arrays.
//!
//! A node becomes a *symbol* if it is a root, is used twice, or is repeated. Its *body* is the leaves of its tree, one
//! in each *slot*. A slot's *depth* is that of the node which splits just before it, so the tree is not lost. For
//! `banana`:
//!
//! ```text
//!         T          X            symbol   X       T
//!        / \        / \           slot     0  1    2  3  4  5    6
//!       .   X      n   a          holds    n  a    b  a  X  X
//!      / \                        depth    0  1    0  3  2  1    0
//!     .   X                       end      1  2    1  2  4  6    0
//!    / \
//!   b   a
//! ```
//!
//! A node's children reach to the nearest split that is no deeper. The one before slot 4 has depth 2, so its left child
//! is `b a` and its right child one X.
//!
//! Symbols are numbered by length and then by body. That order depends on the texts alone, and puts a symbol after
//! everything in its body. A slot takes 12 bytes and a symbol 8. Building takes a few passes and a sort of the symbols.

use std::ops::Range;

use rayon::prelude::*;

use super::dictionary::NodeParts;
use super::{FIRST_RULE, Node};

/// The symbols below this are the bytes.
pub(crate) const TERMINALS: u32 = 256;

/// One place in a symbol's body.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot {
    /// The symbol here, shifted up past a bit that says whether it is repeated.
    tagged: u32,
    /// The depth, from 1, of the tree node that splits just before this slot; 0 in a first slot.
    pub depth: u32,
    /// Where this slot ends in the string of the symbol that owns it.
    pub end: u32,
}

impl Slot {
    pub fn symbol(self) -> u32 {
        self.tagged >> 1
    }

    pub fn is_repeat(self) -> bool {
        self.tagged & 1 != 0
    }
}

pub(crate) struct Flat {
    /// Every body in symbol order, then one first slot of nothing.
    pub slots: Vec<Slot>,
    /// The first slot of each symbol, and the end of the last body.
    pub starts: Vec<u32>,
    pub lens: Vec<u32>,
}

/// Marks, in place of a symbol number, a node that is written out in its parent.
const INLINE: u32 = u32::MAX;

impl Flat {
    /// Lays out what can be reached from `roots`, and replaces each root by its symbol.
    pub fn new(nodes: Vec<Node>, roots: &mut [u32]) -> Flat {
        let (kept, pairs) = kept_nodes(&nodes, roots);
        // Until the symbols are numbered, a kept node is known by its place in `kept`.
        let mut places = vec![INLINE; nodes.len()];
        let ids = (0..TERMINALS).chain(kept.iter().map(|&(_, id)| id));
        ids.zip(0..).for_each(|(id, place)| places[id as usize] = place);
        let lens: Vec<u32> = (0..TERMINALS).map(|_| 1).chain(kept.iter().map(|&(len, _)| len)).collect();

        let mut slots = Vec::with_capacity(pairs + kept.len() + 1);
        for batch in kept.chunks(1 << 14) {
            let bodies = batch.par_chunks(1 << 6).map(|chunk| {
                let (mut slots, mut stack) = (Vec::new(), Vec::new());
                chunk.iter().for_each(|&(_, id)| write_body(id, &nodes, &places, &lens, &mut stack, &mut slots));
                slots
            });
            bodies.collect::<Vec<_>>().into_iter().for_each(|body| slots.extend(body));
        }
        slots.push(Slot::default());
        roots.iter_mut().for_each(|root| *root = places[*root as usize]);
        drop((nodes, places, kept));

        let firsts = slots.iter().zip(0..).filter(|(slot, _)| slot.depth == 0).map(|(_, at)| at);
        let mut starts = Vec::with_capacity(lens.len() + 1);
        starts.extend((0..TERMINALS).map(|_| 0).chain(firsts));
        let mut flat = Flat { slots, starts, lens };
        let numbers = flat.renumber();
        roots.iter_mut().for_each(|root| *root = numbers[*root as usize]);
        flat
    }

    /// Sorts the symbols of each length by body, and returns each old number's new one.
    fn renumber(&mut self) -> Vec<u32> {
        let mut numbers: Vec<u32> = (0..self.symbols()).collect();
        let (mut first, mut group, mut moved) = (TERMINALS, Vec::new(), Vec::new());
        for equal in self.lens[TERMINALS as usize..].chunk_by(|a, b| a == b) {
            let end = first + equal.len() as u32;
            let all = self.starts[first as usize] as usize..self.starts[end as usize] as usize;
            for slot in &mut self.slots[all.clone()] {
                slot.tagged = numbers[slot.symbol() as usize] << 1 | slot.tagged & 1;
            }
            group.clear();
            group.extend((first..end).map(|symbol| (self.slots[self.body(symbol)][0], self.body(symbol), symbol)));
            let body = |range: &Range<usize>| &self.slots[range.clone()];
            group.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| body(&a.1).cmp(body(&b.1))));
            moved.clear();
            for ((_, body, old), new) in group.iter().zip(first..) {
                numbers[*old as usize] = new;
                self.starts[new as usize] = (all.start + moved.len()) as u32;
                moved.extend_from_slice(&self.slots[body.clone()]);
            }
            self.slots[all].copy_from_slice(&moved);
            first = end;
        }
        numbers
    }

    pub fn symbols(&self) -> u32 {
        self.lens.len() as u32
    }

    #[inline(always)]
    pub fn body(&self, symbol: u32) -> Range<usize> {
        self.starts[symbol as usize] as usize..self.starts[symbol as usize + 1] as usize
    }

    /// Where a slot starts in its owner's string.
    #[inline(always)]
    pub fn offset(&self, slot: usize) -> u32 {
        if self.slots[slot].depth == 0 { 0 } else { self.slots[slot - 1].end }
    }

    /// How many times a slot holds its symbol.
    #[inline(always)]
    pub fn copies(&self, slot: usize) -> u32 {
        let held = self.slots[slot];
        if held.is_repeat() { (held.end - self.offset(slot)) / self.lens[held.symbol() as usize] } else { 1 }
    }
}

/// The length and id of each node that becomes a symbol, by length; and the number of pairs in use.
fn kept_nodes(nodes: &[Node], roots: &[u32]) -> (Vec<(u32, u32)>, usize) {
    let mut uses = vec![0u8; nodes.len()];
    roots.iter().for_each(|&root| uses[root as usize] = 2);
    let mut pairs = 0;
    for id in (FIRST_RULE as usize..nodes.len()).rev() {
        match nodes[id].parts() {
            _ if uses[id] == 0 => {}
            NodeParts::Pair(left, right) => {
                [left, right].into_iter().for_each(|id| uses[id as usize] = uses[id as usize].saturating_add(1));
                pairs += 1;
            }
            NodeParts::Repeat(base, _) => uses[base as usize] = 2,
        }
    }
    let mut lens = vec![1u32; nodes.len()];
    let mut kept = Vec::new();
    for id in (FIRST_RULE as usize..nodes.len()).filter(|&id| uses[id] != 0) {
        match nodes[id].parts() {
            NodeParts::Pair(left, right) => {
                lens[id] = lens[left as usize] + lens[right as usize];
                if uses[id] > 1 {
                    kept.push((lens[id], id as u32));
                }
            }
            NodeParts::Repeat(base, copies) => lens[id] = lens[base as usize] * copies,
        }
    }
    kept.par_sort_unstable();
    (kept, pairs)
}

/// Appends the leaves of the tree under `id`, down to the nodes that have a place of their own.
/// `stack` is room for the right children that wait, each with the depth of its parent.
fn write_body(id: u32, nodes: &[Node], places: &[u32], lens: &[u32], stack: &mut Vec<(u32, u32)>, out: &mut Vec<Slot>) {
    // The depth of the split before the next leaf, and the depth of the parent of `node`.
    let (mut node, mut split, mut parent, mut end) = (id, 0, 0, 0);
    loop {
        let (symbol, copies) = match places[node as usize] {
            symbol if symbol != INLINE && node != id => (symbol, 1),
            _ => match nodes[node as usize].parts() {
                NodeParts::Repeat(base, copies) => (places[base as usize], copies),
                NodeParts::Pair(left, right) => {
                    (node, parent) = (left, parent + 1);
                    stack.push((right, parent));
                    continue;
                }
            },
        };
        end += lens[symbol as usize] * copies;
        out.push(Slot { tagged: symbol << 1 | u32::from(copies > 1), depth: split, end });
        let Some((right, depth)) = stack.pop() else { return };
        (node, split, parent) = (right, depth, depth);
    }
}
