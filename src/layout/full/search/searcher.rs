//! The search sections of a segment: how they are built, and access to single entries.

use std::ops::Range;

use super::forks::Forks;
use super::lists::List;
use super::sort::sorted_list;
use super::trie::{self, Trie};
use crate::catalog::MAX_TEXT;
use crate::container::{Kind, Sink, Source};
use crate::error::Result;
use crate::layout::full::grammar::{Flat, Grammar, TERMINALS};
use crate::succinct::{Packed, RankedBits, Wavelet, bit_width, low_mask};
use std::sync::Arc;

/// Choices that a reader learns from the file. Tests change them to reach rare paths.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The base of the fingerprints.
    pub base: u64,
    pub sample_bits: u32,
    /// The most bits of a grid value that lie under the wavelet levels.
    pub low_bits: u32,
}

impl Default for Tuning {
    fn default() -> Tuning {
        Tuning { base: 0x13c6_ef37_2fe9_4f83, sample_bits: 6, low_bits: 16 }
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

/// Which child of a point is a repeat. Its string in the lists is then a single copy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fold {
    None = 0,
    Left = 1,
    Right = 2,
}

/// The tree node that splits just before `slot`.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub slot: u32,
    pub fold: Fold,
}

/// Builds the sections. `texts` are ordered by root.
pub(crate) fn write(flat: &Flat, texts: &[TextRoots], tuning: Tuning, sink: &mut Sink) -> Result<()> {
    write_roots(flat, texts, sink)?;
    let slots = &flat.slots;
    sink(Kind::Owners, RankedBits::build(slots.len(), |slot| slots[slot].depth == 0).region)?;
    sink(Kind::Counts, Packed::build(counts(flat, texts)).region)?;

    let mut right = sorted_list::<false>(flat, tuning.sample_bits);
    let right_trie = trie::build(&std::mem::take(&mut right.samples), tuning.base, tuning.sample_bits);
    let left = sorted_list::<true>(flat, tuning.sample_bits);
    let rank_bits = bit_width(right.slots.len() as u64);
    let lists = || {
        let uses = left.uses.iter().zip(&right.uses).flat_map(|(left, right)| [left, right]);
        let uses = Packed::build(uses.map(|&(start, count)| u64::from(count) << rank_bits | u64::from(start)));
        let slot_bits = bit_width(slots.len() as u64);
        let points = right.slots.iter().map(|&slot| {
            let [before, here, after] = [slot - 1, slot, slot + 1].map(|slot| slots[slot as usize]);
            let fold = match () {
                () if before.is_repeat() && before.depth < here.depth => Fold::Left,
                () if here.is_repeat() && after.depth < here.depth => Fold::Right,
                () => Fold::None,
            };
            (fold as u64) << slot_bits | u64::from(slot)
        });
        (uses, Packed::build(points), trie::build(&left.samples, tuning.base, tuning.sample_bits))
    };
    let grid = || {
        let mut right_ranks = vec![0; slots.len()];
        right.slots.iter().zip(0..).for_each(|(&slot, rank)| right_ranks[slot as usize] = rank);
        let mut ranks = left.slots;
        ranks.iter_mut().for_each(|slot| *slot = right_ranks[*slot as usize]);
        drop(right_ranks);
        Wavelet::build(ranks, tuning.low_bits)
    };
    let ((uses, points, left_trie), grid) = rayon::join(lists, grid);
    sink(Kind::Uses, uses.region)?;
    sink(Kind::Points, points.region)?;
    sink(Kind::Grid, grid?.region)?;
    sink(Kind::RightForks, right.forks)?;
    sink(Kind::LeftForks, left.forks)?;
    sink(Kind::RightTrie, right_trie)?;
    sink(Kind::LeftTrie, left_trie)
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

/// How often each symbol is a node of a document, zigzag coded. An overlap is indexed twice and
/// so counts negatively, which can leave a symbol below zero.
fn counts(flat: &Flat, texts: &[TextRoots]) -> impl Iterator<Item = u64> {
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
    counts.into_iter().map(|count| (count << 1 ^ count >> 63) as u64)
}

#[inline(always)]
pub(super) fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

pub(crate) struct Searcher {
    pub(super) grammar: Arc<Grammar>,
    pub(super) depths: Packed,
    pub(super) owners: RankedBits,
    pub(super) counts: Packed,
    pub(super) uses: Packed,
    pub(super) points: Packed,
    slot_bits: u32,
    pub(super) grid: Wavelet,
    pub(super) right: List,
    pub(super) left: List,
    root_marks: RankedBits,
    root_starts: Packed,
    /// The length of all texts and overlaps, which bounds the occurrences of any pattern.
    pub(super) text_bytes: u64,
    texts: u32,
    pub(super) plain_levels: u32,
}

impl Searcher {
    pub fn open(grammar: Arc<Grammar>, plain_levels: u32, source: &Source) -> Result<Searcher> {
        let packed = |kind| Packed::open(source(kind)?);
        let list = |trie, forks| -> Result<_> {
            Ok(List { trie: Trie::open(source(trie)?)?, forks: Forks::open(source(forks)?)? })
        };
        let (roots, depths) = (packed(Kind::Roots)?, packed(Kind::Depths)?);
        Ok(Searcher {
            grammar,
            slot_bits: bit_width(depths.len().into()),
            depths,
            owners: RankedBits { region: source(Kind::Owners)? },
            counts: packed(Kind::Counts)?,
            uses: packed(Kind::Uses)?,
            points: packed(Kind::Points)?,
            grid: Wavelet::open(source(Kind::Grid)?)?,
            right: list(Kind::RightTrie, Kind::RightForks)?,
            left: list(Kind::LeftTrie, Kind::LeftForks)?,
            root_marks: RankedBits { region: source(Kind::RootMarks)? },
            root_starts: packed(Kind::RootStarts)?,
            text_bytes: roots.scalars()[0].min(2 * u64::from(roots.len()) * u64::from(MAX_TEXT)),
            texts: roots.len(),
            plain_levels,
        })
    }

    /// The choices that this segment was built with.
    pub fn tuning(&self) -> Tuning {
        Tuning { base: self.right.trie.base, sample_bits: self.right.trie.sample_bits, low_bits: self.grid.low_bits }
    }

    #[inline(always)]
    pub(super) fn point_count(&self) -> u32 {
        self.points.len()
    }

    /// The point at `rank` in the order of right strings.
    #[inline(always)]
    pub(super) fn point(&self, rank: u32) -> Result<Point> {
        Ok(self.decode_point(self.points.get(rank)?))
    }

    #[inline(always)]
    pub(super) fn decode_point(&self, value: u64) -> Point {
        let fold = match value >> self.slot_bits {
            0 => Fold::None,
            1 => Fold::Left,
            _ => Fold::Right,
        };
        Point { slot: (value & low_mask(self.slot_bits)) as u32, fold }
    }

    /// The symbol whose body holds `slot`.
    #[inline(always)]
    pub(super) fn owner(&self, slot: u32) -> Result<u32> {
        let (is_first, before) = self.owners.rank(slot)?;
        Ok(before.wrapping_add(TERMINALS - 1 + u32::from(is_first)))
    }

    #[inline(always)]
    pub(super) fn count_of(&self, symbol: u32) -> Result<i64> {
        self.counts.get(symbol).map(unzigzag)
    }

    /// The left ranks of the points that have `symbol` as left child, and the right ranks of
    /// those that have it as right child.
    #[inline(always)]
    pub(super) fn uses_of(&self, symbol: u32) -> Result<[Range<u32>; 2]> {
        let (left, right) = self.uses.pair(symbol.wrapping_mul(2))?;
        let bits = bit_width(self.point_count().into());
        let range = |value: u64| {
            let (start, count) = (value & low_mask(bits), value >> bits);
            (start + count <= self.point_count().into()).then_some(start as u32..(start + count) as u32)
        };
        range(left).zip(range(right)).map(Into::into).ok_or_else(|| self.uses_disagree())
    }

    /// The texts whose root is `symbol`.
    #[inline(always)]
    pub(super) fn texts_of(&self, symbol: u32) -> Result<Range<u32>> {
        let (true, rank) = self.root_marks.rank(symbol)? else { return Ok(0..0) };
        let texts = self.root_starts.span(rank)?;
        if texts.end > self.texts { Err(self.root_starts.region.out_of_range()) } else { Ok(texts) }
    }

    #[cold]
    pub(super) fn uses_disagree(&self) -> crate::Error {
        self.uses.region.malformed("it disagrees with the rules")
    }
}
