//! An array of integers below 2^57 with O(1) access.
//!
//! Each *group* of 256 values stores its minimum once, as its *base*, and the differences at the group's own width. So
//! sorted or clustered values cost far less than lg(max) bits. A header is a base and the word where the bits start:
//!
//! ```text
//!   word     0           1            2         3 to 10           11 to 22
//!          │ 1000, 3   │ 5000, 11   │ 0, 23   │ 0 3 1 2 …       │ 7 0 4 …         │
//!            group 0     group 1      the end   2 bits a value    3 bits a value
//! ```
//!
//! Value 2 is in group 0. Its 256 values fill 11 - 3 words, so each has 2 bits. Those at index 2 are 1, which gives
//! 1001.
//!
//! A value takes its group's width, and a quarter of a bit for the header. Access is two reads: the headers, and one
//! word.

use std::ops::Range;

use super::{bit_width, low_mask};
use crate::container::Region;
use crate::error::Result;

const GROUP: usize = 256;
/// The widest value that one unaligned word holds at any bit position.
const MAX_WIDTH: u32 = 57;

pub(crate) struct Packed {
    pub region: Region,
    len: u32,
}

/// The header of one group, which a reader of neighbouring values keeps.
#[derive(Clone, Copy)]
pub(crate) struct PackedGroup {
    number: u32,
    base: u32,
    /// Where its bits start, in words of 8 bytes.
    word: u32,
    width: u32,
}

impl PackedGroup {
    #[inline(always)]
    fn bit(self, index: u32) -> usize {
        self.word as usize * 64 + index as usize % GROUP * self.width as usize
    }
}

impl Packed {
    pub fn build<T: Into<u64>>(values: impl IntoIterator<Item = T>) -> Packed {
        Packed::with_scalars([0; 3], values)
    }

    /// An array whose section also holds three numbers of the caller's.
    pub fn with_scalars<T: Into<u64>>(scalars: [u64; 3], values: impl IntoIterator<Item = T>) -> Packed {
        let mut values = values.into_iter();
        let mut groups: Vec<(u32, u32)> = Vec::new();
        let mut body: Vec<u8> = Vec::new();
        let (mut group, mut len) = (Vec::with_capacity(GROUP), 0);
        loop {
            group.clear();
            group.extend(values.by_ref().take(GROUP).map(Into::<u64>::into));
            let Some(&min) = group.iter().min() else { break };
            len += group.len();
            let base = min.min(u32::MAX.into());
            let width = bit_width(group.iter().fold(0, |all, value| all | (value - base)));
            assert!(width <= MAX_WIDTH, "callers keep their values below 2^57");
            groups.push((base as u32, (body.len() / 8) as u32));
            group.resize(GROUP, base);
            let (mut pending, mut filled) = (0u128, 0);
            for value in &group {
                pending |= u128::from(value - base) << filled;
                filled += width;
                if filled >= 64 {
                    body.extend_from_slice(&(pending as u64).to_le_bytes());
                    (pending, filled) = (pending >> 64, filled - 64);
                }
            }
        }
        groups.push((0, (body.len() / 8) as u32));
        let header_words = groups.len() as u32;
        let headers = groups.iter().flat_map(|&(base, word)| [base, header_words + word]);
        body.reserve_exact(8 * groups.len() + 8);
        body.splice(..0, headers.flat_map(u32::to_le_bytes).collect::<Vec<u8>>());
        body.extend_from_slice(&[0; 8]);
        body.shrink_to_fit();
        let [a, b, c] = scalars;
        Packed { region: Region::new(&[len as u64, a, b, c], body), len: len as u32 }
    }

    pub fn open(region: Region) -> Result<Packed> {
        let len = region.scalars()[0];
        // Tying the length to the headers bounds whatever a caller allocates from it.
        if len >= u32::MAX.into() || len.div_ceil(GROUP as u64) >= region.len() as u64 / 8 {
            return Err(region.malformed("its stated length is wrong"));
        }
        Ok(Packed { region, len: len as u32 })
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.len
    }

    pub fn scalars(&self) -> [u64; 3] {
        let [_, rest @ ..] = self.region.scalars();
        rest
    }

    /// The group of the value at `index`.
    #[inline(always)]
    pub fn group(&self, index: u32) -> Result<PackedGroup> {
        if index >= self.len {
            return Err(self.region.out_of_range());
        }
        let headers = u128::from_le_bytes(self.region.array(index as usize / GROUP * 8)?);
        let (base, word, next_word) = (headers as u32, (headers >> 32) as u32, (headers >> 96) as u32);
        // A forged width gives wrong values, as forged values would, but never a wild read.
        let width = next_word.wrapping_sub(word) / (GROUP as u32 / 64) % 64;
        Ok(PackedGroup { number: index / GROUP as u32, base, word, width })
    }

    /// The base, the first bit and the width of the value at `index`.
    #[inline(always)]
    fn find(&self, index: u32) -> Result<(u64, usize, u32)> {
        self.group(index).map(|group| (group.base.into(), group.bit(index), group.width))
    }

    #[inline(always)]
    fn bits(&self, bit: usize, width: u32) -> Result<u64> {
        Ok(self.region.word(bit / 8)? >> (bit % 8) & low_mask(width))
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> Result<u64> {
        let (base, bit, width) = self.find(index)?;
        Ok(base + self.bits(bit, width)?)
    }

    /// As [`get32`](Packed::get32), in half the time if `index` is in `group`. The group follows the index.
    #[inline(always)]
    pub fn get_near(&self, group: &mut PackedGroup, index: u32) -> Result<u32> {
        if index / GROUP as u32 != group.number {
            *group = self.group(index)?;
        }
        Ok(group.base.wrapping_add(self.bits(group.bit(index), group.width)? as u32))
    }

    /// Starts loading the value at `index`, for a caller that has other work to do meanwhile.
    #[inline(always)]
    pub fn prefetch(&self, index: u32) -> Result<PackedGroup> {
        let group = self.group(index)?;
        self.region.prefetch(group.bit(index) / 8);
        Ok(group)
    }

    /// Replaces each index by its value. All the loads are started before any is waited for.
    #[inline(always)]
    pub fn get_all(&self, indexes: &mut [u64]) -> Result<()> {
        for batch in indexes.chunks_mut(32) {
            let mut places = [(0, 0); 32];
            for (index, place) in batch.iter_mut().zip(&mut places) {
                let (base, bit, width) = self.find(*index as u32)?;
                self.region.prefetch(bit / 8);
                (*index, *place) = (base, (bit, width));
            }
            for (value, &(bit, width)) in batch.iter_mut().zip(&places) {
                *value += self.bits(bit, width)?;
            }
        }
        Ok(())
    }

    /// A value of an array that holds only 32-bit ones.
    #[inline(always)]
    pub fn get32(&self, index: u32) -> Result<u32> {
        self.get(index).map(|value| value as u32)
    }

    /// The values at `index` and after it.
    #[inline(always)]
    pub fn pair(&self, index: u32) -> Result<(u64, u64)> {
        let (base, bit, width) = self.find(index)?;
        let next = if (index as usize + 1).is_multiple_of(GROUP) || index + 1 == self.len {
            self.get(index + 1)?
        } else {
            base + self.bits(bit + width as usize, width)?
        };
        Ok((base + self.bits(bit, width)?, next))
    }

    /// List number `index`, in an array of the starts of consecutive lists.
    #[inline(always)]
    pub fn span(&self, index: u32) -> Result<Range<u32>> {
        let (start, end) = self.pair(index)?;
        if start as u32 > end as u32 {
            return Err(self.region.malformed("its values decrease"));
        }
        Ok(start as u32..end as u32)
    }

    pub fn iter(&self) -> impl Iterator<Item = Result<u64>> {
        (0..self.len).map(|index| self.get(index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_every_width_come_back_at_boundary_lengths() {
        let mut rng = fastrand::Rng::with_seed(2);
        for (len, width) in [0, 1, 255, 256, 257, 512, 600].into_iter().flat_map(|len| (0..=56).map(move |w| (len, w)))
        {
            let base = rng.u64(..1 << width);
            let values: Vec<u64> = (0..len).map(|_| base + rng.u64(..1 << width)).collect();
            let packed = Packed::open(Packed::build(values.iter().copied()).region).unwrap();
            assert_eq!(packed.iter().collect::<Result<Vec<_>>>().unwrap(), values);
            let mut all = Vec::from_iter(0..len as u64);
            packed.get_all(&mut all).unwrap();
            assert_eq!(all, values);
            for (index, pair) in values.windows(2).enumerate() {
                assert_eq!(packed.pair(index as u32).unwrap(), (pair[0], pair[1]));
            }
            assert!(packed.get(len).is_err() && packed.pair(len.saturating_sub(1)).is_err());
        }
    }

    #[test]
    fn sorted_values_cost_their_spread_and_not_their_size() {
        let packed = Packed::build((0..64_000u32).map(|i| 1_000_000_000 + i));
        assert!(packed.region.len() * 8 < 64_000 * 10);
    }
}
