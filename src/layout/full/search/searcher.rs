//! The search sections of a segment, and access to single entries.

use std::ops::Range;
use std::sync::Arc;

use super::fingerprint::FORKED_BYTES;
use super::forks::Forks;
use super::links::Links;
use super::lists::List;
use super::point_counts::PointCounts;
use super::trie::Trie;
use super::{Shortcuts, Tuning};
use crate::catalog::MAX_TEXT;
use crate::container::{Kind, Source};
use crate::error::Result;
use crate::layout::full::grammar::{Grammar, TERMINALS};
use crate::succinct::{Packed, RankedBits, Wavelet, bit_width, low_mask};

/// Which child of a point is a repeat. Its string in the lists is then a single copy.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Fold {
    #[default]
    None = 0,
    Left = 1,
    Right = 2,
}

/// The tree node that splits just before `slot`.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub slot: u32,
    pub fold: Fold,
}

#[inline(always)]
pub(super) fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

pub(crate) struct Searcher {
    pub(super) grammar: Arc<Grammar>,
    pub(super) depths: Packed,
    /// A one for the first slot of each body, so that a rank gives the symbol of a slot.
    pub(super) owners: RankedBits,
    /// How often each symbol is in the texts.
    pub(super) counts: Packed,
    /// For each symbol without links, its range of the left list and of the right one.
    pub(super) uses: Packed,
    /// The right list: the slot and the fold of each point.
    pub(super) points: Packed,
    slot_bits: u32,
    /// For each left rank, the right rank of the same point.
    pub(super) grid: Wavelet,
    pub(super) right: List,
    pub(super) left: List,
    /// A one for each symbol that is a root, and the first text of each of those.
    root_marks: RankedBits,
    root_starts: Packed,
    /// The length of all texts and overlaps, which bounds the occurrences of any pattern.
    pub(super) text_bytes: u64,
    pub(super) texts: u32,
    pub(super) plain_levels: u32,
    shortcuts: Option<Shortcuts>,
    pub(super) links: Option<Links>,
    pub(super) point_counts: PointCounts,
}

impl Searcher {
    pub fn open(grammar: Arc<Grammar>, plain_levels: u32, source: &Source) -> Result<Searcher> {
        let packed = |kind| Packed::open(source(kind)?);
        let list = |trie, forks| -> Result<_> {
            Ok(List { trie: Trie::open(source(trie)?)?, forks: Forks::open(source(forks)?)? })
        };
        let (roots, depths) = (packed(Kind::Roots)?, packed(Kind::Depths)?);
        let links = Links::open(source)?;
        let shortcuts = links.as_ref().map(|links| {
            let [linked_len, ordered_bytes] = links.scalars();
            Shortcuts::new(linked_len, ordered_bytes).ok_or_else(|| links.disagree())
        });
        Ok(Searcher {
            shortcuts: shortcuts.transpose()?,
            links,
            point_counts: PointCounts::open(source(Kind::PointCounts)?)?,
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
        let Trie { base, sample_bits, .. } = self.right.trie;
        Tuning { base, sample_bits, low_bits: self.grid.low_bits, shortcuts: self.shortcuts }
    }

    /// The lists are in order by this many bytes of each string.
    #[inline(always)]
    pub(super) fn ordered_bytes(&self) -> usize {
        self.shortcuts.map_or(FORKED_BYTES, |shortcuts| shortcuts.ordered_bytes as usize)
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
    /// those that have it as right child. A symbol that has links has neither.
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
