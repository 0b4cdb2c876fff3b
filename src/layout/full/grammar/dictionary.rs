//! The rule dictionary: gives equal nodes one id, without locks.
//!
//! It is an array of nodes by id, and a hash table that leads from a node to its id. Parsing `banana` leaves:
//!
//! ```text
//!   id       257      258      259          260
//!   nodes    (n, a)   (b, a)   (258, 257)   (259, 257)
//!
//!   table    │ 0 │ tag, 259 │ tag, 257 │ 0 │ … │      a tag is some more bits of the node's hash
//! ```
//!
//! For the second `na`, `intern` hashes `(n, a)`, meets an entry with its tag, compares node 257 and returns that id.
//! Had it met a zero, it would have taken the next id and claimed the entry by compare-and-swap.
//!
//! Room for a node takes 14 bytes: 8, and one and a half entries of 4. A lookup takes O(1) expected time. Only `grow`
//! needs the dictionary to itself. A node's id is above its children's. Which id it gets depends on how threads
//! interleave, so nothing in a file may depend on ids.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicU32, AtomicU64};

use crate::succinct::bit_width;

/// The 257th, smallest letter. Only the plain [`Slp`](super::Slp) spells it out.
pub(super) const TERMINATOR: u32 = 256;
/// The ids below this are the bytes and the terminator.
pub(crate) const FIRST_RULE: u32 = 257;

/// Two nodes side by side, or one repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(crate) struct Node(u64);

pub(crate) enum NodeParts {
    /// The ids of the left child and the right one.
    Pair(u32, u32),
    /// The id of a node, and its number of copies.
    Repeat(u32, u32),
}

impl Node {
    const REPEAT: u64 = 1 << 63;
    /// Fills the ids that no node has.
    pub const VACANT: Node = Node(u64::MAX);

    pub fn pair(left: u32, right: u32) -> Node {
        Node(u64::from(left) | u64::from(right) << 32)
    }

    pub fn repeat(base: u32, copies: u32) -> Node {
        Node(Node::pair(base, copies).0 | Node::REPEAT)
    }

    #[inline(always)]
    pub(super) fn parts(self) -> NodeParts {
        let (low, high) = (self.0 as u32, ((self.0 & !Node::REPEAT) >> 32) as u32);
        if self.0 & Node::REPEAT == 0 { NodeParts::Pair(low, high) } else { NodeParts::Repeat(low, high) }
    }
}

/// The dictionary has no room for another node.
#[derive(Debug)]
pub(crate) struct NoRoom;

pub(crate) struct Dictionary {
    nodes: Vec<AtomicU64>,
    /// Open addressing. An entry is an id under `id_mask` and bits of the node's hash above it.
    table: Box<[AtomicU32]>,
    id_mask: u32,
    next: Counter,
}

/// Threads write this, so it must not share a cache line with what they only read.
#[repr(align(128))]
struct Counter(AtomicU32);

impl Dictionary {
    /// A dictionary with no room, until it is grown.
    pub fn new() -> Dictionary {
        let nodes = (0..FIRST_RULE).map(|_| AtomicU64::new(Node::VACANT.0)).collect();
        let table = bytemuck::zeroed_slice_box(1);
        Dictionary { nodes, table, id_mask: u32::MAX, next: Counter(AtomicU32::new(FIRST_RULE)) }
    }

    /// How many ids have gone to rules.
    pub fn len(&self) -> u32 {
        self.next.0.load(Relaxed).min(self.nodes.len() as u32) - FIRST_RULE
    }

    /// Makes more room, for up to `limit` rules in all. False if there is that much already.
    pub fn grow(&mut self, limit: u32) -> bool {
        let room = self.nodes.len() as u32 - FIRST_RULE;
        let factor = if room < 1 << 20 { 4 } else { 2 };
        let wanted = room.saturating_mul(factor).max(1 << 12).min(limit);
        if wanted <= room {
            return false;
        }
        let used = FIRST_RULE + self.len();
        *self.next.0.get_mut() = used;
        let ids = (FIRST_RULE + wanted) as usize;
        self.table = Box::default();
        self.nodes.reserve_exact(ids - self.nodes.len());
        self.nodes.resize_with(ids, || AtomicU64::new(Node::VACANT.0));
        self.table = bytemuck::zeroed_slice_box(ids + ids / 2);
        self.id_mask = (1 << bit_width(ids as u64)) - 1;
        for id in FIRST_RULE..used {
            if self.get(id) != Node::VACANT {
                let (mut at, tag) = self.home(self.get(id));
                while *self.table[at].get_mut() != 0 {
                    at = self.after(at);
                }
                *self.table[at].get_mut() = tag | id;
            }
        }
        true
    }

    /// The entry at which the search for a node starts, and its tag.
    #[inline(always)]
    fn home(&self, node: Node) -> (usize, u32) {
        let product = u128::from(node.0 ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
        ((((hash >> 32) * self.table.len() as u64) >> 32) as usize, hash as u32 & !self.id_mask)
    }

    #[inline(always)]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.table.len() { 0 } else { at + 1 }
    }

    #[inline(always)]
    pub fn get(&self, id: u32) -> Node {
        Node(self.nodes[id as usize].load(Relaxed))
    }

    /// The id of `node`, which is added if it is new.
    #[inline(always)]
    pub fn intern(&self, node: Node) -> Result<u32, NoRoom> {
        let (mut at, tag) = self.home(node);
        loop {
            let mut entry = self.table[at].load(Acquire);
            if entry == 0 {
                let id = self.next.0.fetch_add(1, Relaxed);
                let cell = self.nodes.get(id as usize).ok_or(NoRoom)?;
                cell.store(node.0, Relaxed);
                match self.table[at].compare_exchange(0, tag | id, AcqRel, Acquire) {
                    Ok(_) => return Ok(id),
                    Err(winner) => entry = winner,
                }
                cell.store(Node::VACANT.0, Relaxed);
            }
            if entry & !self.id_mask == tag && self.get(entry & self.id_mask) == node {
                return Ok(entry & self.id_mask);
            }
            at = self.after(at);
        }
    }

    /// Every node, by id.
    pub fn into_nodes(mut self) -> Vec<Node> {
        self.nodes.truncate((FIRST_RULE + self.len()) as usize);
        drop(self.table);
        let mut nodes: Vec<Node> = self.nodes.into_iter().map(|cell| Node(cell.into_inner())).collect();
        nodes.shrink_to_fit();
        nodes
    }
}

/// Copies nodes into a dictionary, each with what lies under it: the union of two grammars.
pub(crate) struct NodeCopier {
    nodes: Vec<Node>,
    /// The id in the dictionary of each node copied so far.
    copies: Vec<u32>,
    stack: Vec<u32>,
}

impl NodeCopier {
    pub fn new(nodes: Vec<Node>) -> NodeCopier {
        NodeCopier { copies: vec![0; nodes.len()], nodes, stack: Vec::new() }
    }

    fn copied(&self, id: u32) -> Option<u32> {
        if id < FIRST_RULE { Some(id) } else { Some(self.copies[id as usize]).filter(|&copy| copy != 0) }
    }

    /// Copies `root` into `into`, which may grow to `limit` rules.
    pub fn copy(&mut self, root: u32, into: &mut Dictionary, limit: u32) -> Result<u32, NoRoom> {
        self.stack.clear();
        let mut id = root;
        loop {
            if let Some(copy) = self.copied(id) {
                let Some(parent) = self.stack.pop() else { return Ok(copy) };
                id = parent;
            }
            let child = |child| self.copied(child).ok_or(child);
            let node = match self.nodes[id as usize].parts() {
                NodeParts::Pair(left, right) => child(right).and_then(|right| Ok(Node::pair(child(left)?, right))),
                NodeParts::Repeat(base, copies) => child(base).map(|base| Node::repeat(base, copies)),
            };
            match node.map(|node| into.intern(node)) {
                Ok(Ok(copy)) => self.copies[id as usize] = copy,
                Ok(Err(NoRoom)) if into.grow(limit) => {}
                Ok(Err(NoRoom)) => return Err(NoRoom),
                Err(missing) => self.stack.push(std::mem::replace(&mut id, missing)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn racing_threads_get_one_id_for_each_node_and_growth_keeps_it() {
        let mut dictionary = Dictionary::new();
        while dictionary.grow(200_000) {}
        let all = |dictionary: &Dictionary| -> Vec<u32> {
            (0..40_000).map(|n| dictionary.intern(Node::pair(n % 256, n / 256)).unwrap()).collect()
        };
        let ids: Vec<_> = std::thread::scope(|scope| {
            [(); 4].map(|()| scope.spawn(|| all(&dictionary))).map(|thread| thread.join().unwrap()).into()
        });
        assert!(dictionary.grow(300_000));
        assert!(ids.iter().all(|ids| *ids == all(&dictionary)));
    }
}
