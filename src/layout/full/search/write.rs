//! Builds the search sections of a segment.

use super::fingerprint::FORKED_BYTES;
use super::point_counts::{self, LARGE};
use super::searcher::Fold;
use super::sort::sorted_list;
use super::{links, trie};
use crate::container::{Kind, Region, Sink};
use crate::error::Result;
use crate::layout::full::grammar::{Flat, TERMINALS};
use crate::succinct::{Packed, RankedBits, Wavelet, bit_width};

/// Choices that a reader learns from the file. Tests change them to reach rare paths.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The base of the fingerprints.
    pub base: u64,
    pub sample_bits: u32,
    /// The most bits of a grid value that lie under the wavelet levels.
    pub low_bits: u32,
    /// A segment that was built for format 1 has none.
    pub shortcuts: Option<Shortcuts>,
}

/// What format 2 adds for speed.
#[derive(Clone, Copy)]
pub(crate) struct Shortcuts {
    /// A symbol of at least this many bytes has links.
    pub linked_len: u32,
    /// The lists are in order by this many bytes of each string.
    pub ordered_bytes: u32,
}

impl Shortcuts {
    /// None if a value is out of range. The bound on `ordered_bytes` is that on the cost of a sort.
    pub fn new(linked_len: u64, ordered_bytes: u64) -> Option<Shortcuts> {
        ((2..=1 << 16).contains(&linked_len) && (FORKED_BYTES as u64..=4096).contains(&ordered_bytes))
            .then_some(Shortcuts { linked_len: linked_len as u32, ordered_bytes: ordered_bytes as u32 })
    }
}

impl Default for Tuning {
    fn default() -> Tuning {
        Tuning { base: 0x13c6_ef37_2fe9_4f83, sample_bits: 5, low_bits: 16, shortcuts: Shortcuts::new(24, 4096) }
    }
}

/// One text of a segment.
#[derive(Clone, Copy)]
pub(crate) struct TextRoots {
    pub root: u32,
    /// The root of the text's last bytes, if those belong to the next piece.
    pub overlap: Option<u32>,
    /// How many pieces have this text.
    pub weight: u32,
}

/// Builds the sections. `texts` are ordered by root.
pub(crate) fn write(flat: &Flat, texts: &[TextRoots], tuning: Tuning, sink: &mut Sink) -> Result<()> {
    write_roots(flat, texts, sink)?;
    let slots = &flat.slots;
    sink(Kind::Owners, RankedBits::build(slots.len(), |slot| slots[slot].depth == 0).region)?;
    let counts = counts(flat, texts);
    sink(Kind::Counts, Packed::build(counts.iter().map(|count| (count << 1 ^ count >> 63) as u64)).region)?;
    let small_counts: Vec<u8> = counts.into_iter().map(|count| count.try_into().unwrap_or(LARGE)).collect();

    let ordered_bytes = tuning.shortcuts.map_or(FORKED_BYTES as u32, |shortcuts| shortcuts.ordered_bytes);
    let linked = flat.lens.partition_point(|&len| tuning.shortcuts.is_none_or(|shortcuts| len < shortcuts.linked_len));
    let mut right = sorted_list::<false>(flat, tuning.sample_bits, ordered_bytes);
    let right_trie = trie::build(&std::mem::take(&mut right.samples), tuning.base, tuning.sample_bits);
    let left = sorted_list::<true>(flat, tuning.sample_bits, ordered_bytes);
    let rank_bits = bit_width(right.slots.len() as u64);
    let lists = || {
        let uses = left.uses.iter().zip(&right.uses).take(linked).flat_map(|(left, right)| [left, right]);
        let uses = Packed::build(uses.map(|&(start, count)| u64::from(count) << rank_bits | u64::from(start)));
        let points = points(flat, &right.slots, &small_counts);
        (uses, points, trie::build(&left.samples, tuning.base, tuning.sample_bits))
    };
    let grid = || {
        let mut right_ranks = vec![0; slots.len()];
        right.slots.iter().zip(0..).for_each(|(&slot, rank)| right_ranks[slot as usize] = rank);
        let mut ranks = left.slots;
        ranks.iter_mut().for_each(|slot| *slot = right_ranks[*slot as usize]);
        drop(right_ranks);
        Wavelet::build(ranks, tuning.low_bits)
    };
    let ((uses, (points, point_counts), left_trie), grid) = rayon::join(lists, grid);
    sink(Kind::Uses, uses.region)?;
    sink(Kind::Points, points.region)?;
    sink(Kind::Grid, grid?.region)?;
    sink(Kind::RightForks, right.forks)?;
    sink(Kind::LeftForks, left.forks)?;
    sink(Kind::RightTrie, right_trie)?;
    sink(Kind::LeftTrie, left_trie)?;
    drop((right.slots, right.uses, left.uses));
    let Some(Shortcuts { linked_len, ordered_bytes }) = tuning.shortcuts else {
        return Kind::SHORTCUTS.into_iter().try_for_each(|kind| sink(kind, Region::new(&[], Vec::new())));
    };
    sink(Kind::PointCounts, point_counts::build(&point_counts))?;
    links::write(flat, texts, linked as u32, [linked_len.into(), ordered_bytes.into()], sink)
}

/// The point at each of `order`, and how many occurrences a match there stands for.
fn points(flat: &Flat, order: &[u32], small_counts: &[u8]) -> (Packed, Vec<u8>) {
    let (slots, slot_bits) = (&flat.slots, bit_width(flat.slots.len() as u64));
    // One pass in the order of the slots leaves little to fetch from random places.
    let mut facts = vec![(Fold::None, 0); slots.len()];
    for symbol in TERMINALS..flat.symbols() {
        for slot in flat.body(symbol).skip(1) {
            let [before, here, after] = [slot - 1, slot, slot + 1].map(|slot| slots[slot]);
            facts[slot] = match () {
                () if before.is_repeat() && before.depth < here.depth => (Fold::Left, LARGE),
                () if here.is_repeat() && after.depth < here.depth => (Fold::Right, LARGE),
                () => (Fold::None, small_counts[symbol as usize]),
            };
        }
    }
    let (folds, counts): (Vec<Fold>, Vec<u8>) = order.iter().map(|&slot| facts[slot as usize]).unzip();
    (Packed::build(order.iter().zip(folds).map(|(&slot, fold)| (fold as u64) << slot_bits | u64::from(slot))), counts)
}

fn write_roots(flat: &Flat, texts: &[TextRoots], sink: &mut Sink) -> Result<()> {
    let symbols = texts.iter().flat_map(|text| [text.root].into_iter().chain(text.overlap));
    let bytes = symbols.map(|symbol| u64::from(flat.lens[symbol as usize])).sum();
    sink(Kind::Roots, Packed::with_scalars([bytes, 0, 0], texts.iter().map(|text| text.root)).region)?;
    let overlaps = texts.iter().map(|text| text.overlap.map_or(0, |root| root + 1));
    sink(Kind::OverlapRoots, Packed::build(overlaps).region)?;
    let mut is_root = vec![false; flat.symbols() as usize];
    let firsts =
        texts.iter().zip(0u32..).filter(|(text, _)| !std::mem::replace(&mut is_root[text.root as usize], true));
    let starts = Packed::build(firsts.map(|(_, at)| at).chain([texts.len() as u32]));
    sink(Kind::RootMarks, RankedBits::build(is_root.len(), |symbol| is_root[symbol]).region)?;
    sink(Kind::RootStarts, starts.region)
}

/// How often each symbol is a node of a document. An overlap is indexed twice and
/// so counts negatively, which can leave a symbol below zero.
fn counts(flat: &Flat, texts: &[TextRoots]) -> Vec<i64> {
    let mut counts = vec![0i64; flat.symbols() as usize];
    for text in texts {
        counts[text.root as usize] += i64::from(text.weight);
        text.overlap.into_iter().for_each(|root| counts[root as usize] -= i64::from(text.weight));
    }
    for symbol in (TERMINALS..flat.symbols()).rev() {
        let count = counts[symbol as usize];
        for slot in flat.body(symbol) {
            counts[flat.slots[slot].symbol() as usize] += count * i64::from(flat.copies(slot));
        }
    }
    counts
}
