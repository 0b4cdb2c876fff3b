//! Plain pointers from each long symbol to the places where it is used.
//!
//! ```text
//!   list of X:  [→ list of A, +3] [→ text 0, +90]      X is at 3 in A, and at 90 in text 0
//!   list of A:  [→ text 0, +10] [→ text 1, +500]
//! ```
//!
//! A hit at offset 1 of X is thus at 14 and 91 in text 0, and at 504 in text 1. That took four loads.
//! A link that would lead to a list of one link is that link, and none leads to an empty list, so k hits
//! never take more than 2k loads. The lists of points would take a dozen for each step. A link takes one
//! bit, a target and an offset, each as wide as the segment's largest.

use std::ops::Range;

use super::TextRoots;
use crate::container::{Kind, Region, Sink, Source};
use crate::error::{Error, Result};
use crate::layout::full::grammar::Flat;
use crate::succinct::{Packed, bit_width, low_mask, partition_point};

/// The widest link that one unaligned word holds.
const MAX_BITS: u64 = 57;
/// No link leads to the first list, so this target marks a repeat. The offsets of two such links are
/// its period and its number of copies, and a third leads from the first copy.
const REPEAT: u32 = 0;

/// An offset in a text, or in the symbol whose list goes on at a position.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    /// The position, or the count of links plus the number of the text.
    pub target: u32,
    pub offset: u32,
}

/// `copies` links, `period` bytes apart.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub first: Link,
    pub copies: u32,
    pub period: u32,
}

/// Builds the lists of the symbols from `first` on. `scalars` are kept for the caller.
pub(super) fn write(flat: &Flat, texts: &[TextRoots], first: u32, scalars: [u64; 2], sink: &mut Sink) -> Result<()> {
    let listed = |symbol: u32| symbol.checked_sub(first).map(|number| number as usize);
    let uses_in = |owner: u32| flat.body(owner).filter_map(|slot| Some((listed(flat.slots[slot].symbol())?, slot)));
    let roots = || texts.iter().zip(0..).filter_map(|(text, number)| Some((listed(text.root)?, number)));

    // A symbol that only overlaps use leads to no text, and so is nobody's target.
    let mut starts = vec![0u32; (flat.symbols() - first) as usize + 1];
    roots().for_each(|(root, _)| starts[root] += 1);
    for owner in (first..flat.symbols()).rev() {
        if starts[(owner - first) as usize] > 0 {
            uses_in(owner).for_each(|(child, slot)| starts[child] += if flat.slots[slot].is_repeat() { 3 } else { 1 });
        }
    }
    let count = starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));

    let (mut links, mut ends) = (vec![Link::default(); count as usize], starts.clone());
    let mut push = |links: &mut [Link], list: usize, target: u32, offset: u32| {
        links[ends[list] as usize] = Link { target, offset };
        ends[list] += 1;
    };
    roots().for_each(|(root, text)| push(&mut links, root, count + text, 0));
    for (number, list) in starts.windows(2).enumerate().rev() {
        let above = match list[1] - list[0] {
            0 => continue,
            1 => links[list[0] as usize],
            _ => Link { target: list[0], offset: 0 },
        };
        for (child, slot) in uses_in(first + number as u32) {
            if flat.slots[slot].is_repeat() {
                push(&mut links, child, REPEAT, flat.lens[first as usize + child]);
                push(&mut links, child, REPEAT, flat.copies(slot));
            }
            push(&mut links, child, above.target, above.offset + flat.offset(slot));
        }
    }
    let section = pack(&links, &starts);
    sink(Kind::LinkStarts, Packed::with_scalars([first.into(), scalars[0], scalars[1]], starts).region)?;
    sink(Kind::Links, section)
}

/// Each link is a bit that says whether its list goes on, its target and its offset.
fn pack(links: &[Link], starts: &[u32]) -> Region {
    let width = |field: fn(&Link) -> u32| bit_width(links.iter().map(field).max().unwrap_or(0).into());
    let (target_bits, offset_bits) = (width(|link| link.target), width(|link| link.offset));
    let bits = (1 + target_bits + offset_bits) as usize;
    let mut bytes = vec![0; (links.len() * bits).div_ceil(8) + 8];
    for list in starts.windows(2) {
        for position in list[0]..list[1] {
            let (Link { target, offset }, bit) = (links[position as usize], position as usize * bits);
            let value = (u64::from(offset) << target_bits | u64::from(target)) << 1 | u64::from(position + 1 < list[1]);
            let word = value << (bit % 8) | u64::from(bytes[bit / 8]);
            bytes[bit / 8..][..8].copy_from_slice(&word.to_le_bytes());
        }
    }
    Region::new(&[links.len() as u64, target_bits.into(), offset_bits.into()], bytes)
}

pub(super) struct Links {
    starts: Packed,
    region: Region,
    /// The symbols from this on have lists.
    pub first: u32,
    pub count: u32,
    target_bits: u32,
    offset_bits: u32,
}

impl Links {
    /// None if the segment was built without them.
    pub fn open(source: &Source) -> Result<Option<Links>> {
        let starts = source(Kind::LinkStarts)?;
        if starts.len() == 0 {
            return Ok(None);
        }
        let (starts, region) = (Packed::open(starts)?, source(Kind::Links)?);
        let [count, target_bits, offset_bits, _] = region.scalars();
        let bits = target_bits.saturating_add(offset_bits).saturating_add(1);
        if bits > MAX_BITS || count >= 1 << 31 || count * bits > 8 * region.len() as u64 {
            return Err(region.malformed("its stated shape is wrong"));
        }
        let (target_bits, offset_bits) = (target_bits as u32, offset_bits as u32);
        Ok(Some(Links {
            first: starts.scalars()[0] as u32,
            starts,
            region,
            count: count as u32,
            target_bits,
            offset_bits,
        }))
    }

    /// What the builder gave to [`write`].
    pub fn scalars(&self) -> [u64; 2] {
        let [_, rest @ ..] = self.starts.scalars();
        rest
    }

    /// The positions of the list of `symbol`, which is `first` or later.
    #[inline(always)]
    pub fn list(&self, symbol: u32) -> Result<Range<u32>> {
        let list = self.starts.span(symbol - self.first)?;
        if list.end > self.count { Err(self.disagree()) } else { Ok(list) }
    }

    /// The symbol whose list holds `position`.
    pub fn owner(&self, position: u32) -> Result<u32> {
        let later = partition_point(1..self.starts.len(), |number| Ok(self.starts.get32(number)? <= position))?;
        Ok(self.first.wrapping_add(later - 1))
    }

    #[inline(always)]
    fn bit(&self, position: u32) -> usize {
        position as usize * (1 + self.target_bits + self.offset_bits) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, position: u32) {
        self.region.prefetch(self.bit(position) / 8);
    }

    /// The link at `position`, and whether its list goes on. Unless it leads to a later position, it
    /// must go to [`repeat`](Links::repeat).
    #[inline(always)]
    pub fn get(&self, position: u32) -> Result<(Link, bool)> {
        let bit = self.bit(position);
        let word = self.region.word(bit / 8)? >> (bit % 8);
        let target = (word >> 1 & low_mask(self.target_bits)) as u32;
        let offset = (word >> 1 >> self.target_bits & low_mask(self.offset_bits)) as u32;
        Ok((Link { target, offset }, word & 1 != 0))
    }

    /// The repeat that takes up three links from `position`, and whether its list goes on.
    #[cold]
    pub fn repeat(&self, position: u32) -> Result<(Run, bool)> {
        let (period, copies, (first, goes_on)) =
            (self.get(position)?.0, self.get(position + 1)?.0, self.get(position + 2)?);
        if period.target != REPEAT || first.target <= position + 2 {
            return Err(self.disagree());
        }
        Ok((Run { first, copies: copies.offset, period: period.offset }, goes_on))
    }

    /// The use at `position`, be it a repeat or not, and the position of the next one in its list.
    #[inline(always)]
    pub fn run(&self, position: u32) -> Result<(Run, Option<u32>)> {
        let (first, goes_on) = self.get(position)?;
        if first.target > position {
            return Ok((Run { first, copies: 1, period: 0 }, goes_on.then_some(position + 1)));
        }
        self.repeat(position).map(|(run, goes_on)| (run, goes_on.then_some(position + 3)))
    }

    #[cold]
    pub fn disagree(&self) -> Error {
        self.region.malformed("it disagrees with the rules")
    }
}
