//! A z-fast trie (Belazzougui et al.) over the *samples* of a sorted list: every 32nd of its distinct strings.
//!
//! Its branching nodes are in a hash table. The key of a node is the fingerprint of its *handle*: the prefix of its
//! string that is longer than its parent's, and whose length has the most trailing zero bits.
//!
//! ```text
//!   root ─┬─ a ─► "a" ─┬─ n                     sample 0   ant          node    handle
//!         │            └─ p ─► "apr" ─┬─ i      sample 1   apricot      "a"     a
//!         │                           └─ o      sample 2   apron        "apr"   ap
//!         └─ b                                  sample 3   bee
//! ```
//!
//! A search bisects the lengths of a pattern's proper prefixes. For `april` it tries `apri`, which is no handle, and
//! then `ap`, which gives the node `apr`. The edge `i` names sample 1, so the forks on both sides of that are searched.
//!
//! A node takes 16 bytes and an edge 4, so a sample takes at most about 24. A search makes O(lg m) lookups, and no more
//! than eight. The answer is a hint that the caller checks, so a collision costs time and never an answer.

use std::ops::Range;

use super::fingerprint::{FORKED_BYTES, PRIME, Prefixes};
use crate::container::Region;
use crate::error::Result;
use crate::lyndon::common_prefix;

/// A search gives up on a cell of the table after this many, and a build drops the node.
const PROBES: usize = 16;

/// A branching node, as the table holds it. No node is all zeros.
#[derive(Clone, Copy)]
struct Branch(u64);

impl Branch {
    fn new(string_len: usize, first_edge: usize, edges: usize, fingerprint: u64) -> Branch {
        Branch(string_len as u64 | (first_edge as u64) << 8 | (edges as u64) << 33 | Branch::check(fingerprint) << 42)
    }

    /// The 22 bits that are kept of the fingerprint of the node's string.
    fn check(fingerprint: u64) -> u64 {
        fingerprint >> 39
    }

    /// The length of the node's string.
    fn string_len(self) -> usize {
        usize::from(self.0 as u8)
    }

    fn edges(self) -> Range<usize> {
        let first = (self.0 >> 8) as usize % (1 << 25);
        first..first + (self.0 >> 33) as usize % (1 << 9)
    }
}

/// The number in `low + 1..=high` with the most trailing zeros.
#[inline(always)]
fn fattest(low: usize, high: usize) -> usize {
    high & usize::MAX << (low ^ high).ilog2()
}

#[inline(always)]
fn home(fingerprint: u64, cells: usize) -> usize {
    ((u128::from(fingerprint << 3) * cells as u128) >> 64) as usize
}

/// The trie of `samples`, which are sorted and fewer than 2^23.
pub(super) fn build(samples: &[Vec<u8>], base: u64, sample_bits: u32) -> Region {
    let (mut edges, mut branches) = (Vec::<u32>::new(), Vec::new());
    let mut root = Branch(0);
    let mut pending = vec![(0..samples.len(), None)];
    while let Some((range, parent_len)) = pending.pop() {
        let string_len = parent_len.map_or(0, |_| common_prefix(&samples[range.start], &samples[range.end - 1]));
        let (first_edge, mut start) = (edges.len(), range.start);
        for group in samples[range.clone()].chunk_by(|a, b| a.get(string_len) == b.get(string_len)) {
            if let Some(&byte) = group[0].get(string_len) {
                edges.push(u32::from(byte) << 24 | start as u32);
                if group.first() != group.last() {
                    pending.push((start..start + group.len(), Some(string_len)));
                }
            }
            start += group.len();
        }
        let count = edges.len() - first_edge;
        edges.push(range.end as u32);
        let Some(parent_len) = parent_len else {
            root = Branch::new(0, first_edge, count, 0);
            continue;
        };
        let padded = [&samples[range.start][..], &[0; 8]].concat();
        let mut prefixes = Prefixes::new(&padded, base);
        let handle = prefixes.of(fattest(parent_len, string_len));
        branches.push((handle, Branch::new(string_len, first_edge, count, prefixes.of(string_len))));
    }
    let cells = branches.len() + branches.len().div_ceil(2);
    let mut table = vec![0; cells + PROBES];
    for (handle, branch) in branches {
        if let Some(cell) = table[home(handle, cells)..][..PROBES].iter_mut().find(|cell| **cell == 0) {
            *cell = branch.0;
        }
    }
    let bytes = table.into_iter().flat_map(u64::to_le_bytes).chain(edges.into_iter().flat_map(u32::to_le_bytes));
    Region::new(&[base, cells as u64, root.0, sample_bits.into()], bytes.collect())
}

pub(super) struct Trie {
    region: Region,
    pub base: u64,
    cells: usize,
    root: Branch,
    /// The samples are the strings of the forks whose number has this many low zero bits.
    pub sample_bits: u32,
}

impl Trie {
    pub fn open(region: Region) -> Result<Trie> {
        let [base, cells, root, sample_bits] = region.scalars();
        if base >= PRIME || cells > region.len() as u64 / 8 || sample_bits > 8 {
            return Err(region.malformed("its stated shape is wrong"));
        }
        Ok(Trie { region, base, cells: cells as usize, root: Branch(root), sample_bits: sample_bits as u32 })
    }

    /// The samples that all stand alike to the first `len` bytes of `padded`: all smaller, all
    /// larger, or all starting with them. Earlier samples are smaller and later ones larger.
    #[inline(always)]
    pub fn hint(&self, padded: &[u8], len: usize) -> Result<Range<u32>> {
        let mut prefixes = Prefixes::new(padded, self.base);
        let (mut deepest, mut low, mut high) = (self.root, 0, len.min(FORKED_BYTES) - 1);
        // Most searches fail at the longer of these, and so ask for one after another.
        for handle in [4, 8, 16, 32].into_iter().take_while(|&handle| handle <= high && high >= 16) {
            self.region.prefetch(8 * home(prefixes.of(handle), self.cells));
        }
        'search: while low < high {
            let handle = fattest(low, high);
            let home = home(prefixes.of(handle), self.cells);
            for cell in home..home + PROBES {
                let branch = Branch(self.region.word(8 * cell)?);
                if branch.0 == 0 {
                    break;
                }
                let string_len = branch.string_len();
                if (handle..=high).contains(&string_len) && branch.0 >> 42 == Branch::check(prefixes.of(string_len)) {
                    (deepest, low) = (branch, string_len);
                    continue 'search;
                }
            }
            high = handle - 1;
        }
        let at = |edge: usize| 8 * (self.cells + PROBES) + 4 * edge;
        let edges = self.region.read(at(deepest.edges().start)..at(deepest.edges().end + 1))?;
        let edges = edges.as_chunks::<4>().0;
        let labelled = &edges[..edges.len() - 1];
        let next = labelled.partition_point(|edge| edge[3] < padded[low]);
        let sample = |edge: usize| u32::from_le_bytes(edges[edge]) % (1 << 24);
        let taken = labelled.get(next).is_some_and(|edge| edge[3] == padded[low]);
        Ok(sample(next)..sample(next + usize::from(taken)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::full::search::Tuning;

    #[test]
    fn without_collisions_only_a_dropped_node_gives_a_wrong_hint() {
        let mut rng = fastrand::Rng::with_seed(5);
        let mut string = |most| -> Vec<u8> { (0..rng.usize(1..most)).map(|_| b'a' + rng.u8(..9) / 4).collect() };
        let mut samples: Vec<_> = (0..500).map(|_| string(30)).collect();
        samples.sort();
        let trie = Trie::open(build(&samples, Tuning::default().base, 0)).unwrap();
        let mut wrong = 0;
        for _ in 0..5000 {
            let pattern = string(14);
            let hint = trie.hint(&[&pattern[..], &[0; 8]].concat(), pattern.len()).unwrap();
            let sides: Vec<_> = samples.iter().map(|s| s[..s.len().min(pattern.len())].cmp(&pattern)).collect();
            let (start, end) = (hint.start as usize, hint.end as usize);
            assert!(sides[..start].iter().all(|side| side.is_lt()) && sides[end..].iter().all(|side| side.is_gt()));
            wrong += usize::from(sides[start..end].windows(2).any(|pair| pair[0] != pair[1]));
        }
        assert!(wrong < 100, "{wrong}");
    }
}
