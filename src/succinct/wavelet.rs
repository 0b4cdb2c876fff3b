//! A wavelet matrix over a permutation: the grid of the paper.
//!
//! Only the high bits of a value get wavelet *levels*, up to six bits to a level. Each level holds one digit of each
//! value, and sorts the values by it, stably, for the next. The low bits, at most 16, lie plainly under the last level.
//! A *leaf* is those that share all their digits. Scanning it with vector instructions beats more cache misses.
//!
//! ```text
//!   values    5 0 6 3 1 4 2      not stored
//!   level     1 0 1 0 0 1 0      the high bit
//!   lows      0 3 1 2│1 2 0      of 0 3 1 2, and then of 5 6 4
//! ```
//!
//! Position 2 has the second 1, and there are four zeros, so it goes to position 5. With the low bits there, its value
//! is 4 + 2 = 6. To report the values in `2..6` at the positions `1..6`, send both ends down with each digit. That
//! gives the lows `0..3` and `5..7`, in which a scan finds the values 3 and 4.
//!
//! A value takes 16 bits and its digits, which from 65,536 values on is little more than lg n bits. Access takes one
//! rank a level. Reporting takes O(lg n) a point, and a scan of at most two leaves.

use std::ops::Range;

use super::bit_width;
use super::digits::{self, Digits};
use crate::container::Region;
use crate::error::Result;

const MAX_DIGIT_BITS: u32 = 6;

pub(crate) struct Wavelet {
    pub region: Region,
    levels: Vec<Digits>,
    pub low_bits: u32,
    /// Where the low bits start.
    lows: usize,
}

/// The bits of each level's digit, and the position in a value of its lowest bit.
fn shape(high_bits: u32, low_bits: u32) -> impl Iterator<Item = (u32, u32)> {
    (1..=high_bits.div_ceil(MAX_DIGIT_BITS)).rev().scan(high_bits, move |rest, levels| {
        let bits = rest.div_ceil(levels);
        *rest -= bits;
        Some((bits, low_bits + *rest))
    })
}

impl Wavelet {
    /// Stores `values` with up to `max_low_bits` plain bits each, and at least one level.
    pub fn build(mut values: Vec<u32>, max_low_bits: u32) -> Result<Wavelet> {
        let len = values.len();
        let width = bit_width(len as u64).max(1);
        let low_bits = max_low_bits.min(width - 1);
        let (mut bytes, mut next) = (Vec::new(), vec![0; len]);
        for (bits, shift) in shape(width - low_bits, low_bits) {
            let digit = |value: u32| (value >> shift) as usize % (1 << bits);
            let mut starts = digits::encode(&values, bits, digit, &mut bytes);
            for &value in &values {
                next[starts[digit(value)] as usize] = value;
                starts[digit(value)] += 1;
            }
            std::mem::swap(&mut values, &mut next);
        }
        drop(next);
        bytes.reserve_exact(2 * len);
        bytes.extend(values.iter().flat_map(|value| ((value & ((1 << low_bits) - 1)) as u16).to_le_bytes()));
        Wavelet::open(Region::new(&[len as u64, (width - low_bits).into(), low_bits.into()], bytes))
    }

    pub fn open(region: Region) -> Result<Wavelet> {
        let [len, high_bits, low_bits, _] = region.scalars();
        if len >= 1 << 30 || low_bits > 16 || high_bits > 31 - low_bits {
            return Err(region.malformed("its stated shape is wrong"));
        }
        let mut lows = 0;
        let level = |(bits, shift)| Digits::at(&mut lows, len as usize, bits, shift);
        let levels = shape(high_bits as u32, low_bits as u32).map(level).collect();
        Ok(Wavelet { region, levels, low_bits: low_bits as u32, lows })
    }

    #[inline(always)]
    fn low_position(&self, index: u32) -> usize {
        self.lows + 2 * index as usize
    }

    #[inline(always)]
    fn low(&self, index: u32) -> Result<u32> {
        Ok(u16::from_le_bytes(self.region.array(self.low_position(index))?).into())
    }

    #[inline(always)]
    pub fn get(&self, mut index: u32) -> Result<u32> {
        let mut value = 0;
        for level in &self.levels {
            let digit;
            (digit, index) = level.descend(&self.region, index, None)?;
            value |= digit << level.shift;
        }
        Ok(value | self.low(index)?)
    }

    /// Replaces each position by its value. It goes level by level, so that the loads overlap.
    #[inline(always)]
    pub fn get_all(&self, positions: &mut [u32]) -> Result<()> {
        for batch in positions.chunks_mut(32) {
            let mut values = [0u32; 32];
            for level in &self.levels {
                for (index, value) in batch.iter_mut().zip(&mut values) {
                    let digit;
                    (digit, *index) = level.descend(&self.region, *index, None)?;
                    *value |= digit << level.shift;
                    self.region.prefetch(self.low_position(*index));
                }
            }
            for (index, value) in batch.iter_mut().zip(values) {
                *index = value | self.low(*index)?;
            }
        }
        Ok(())
    }

    /// The values at `positions` that lie in `wanted`, in no particular order.
    #[inline(always)]
    pub fn report(&self, positions: Range<u32>, wanted: Range<u32>) -> Result<Vec<u32>> {
        if wanted.is_empty() || positions.len() <= 2 * (wanted.len() >> self.low_bits) + 2 {
            let mut values = Vec::from_iter(positions.filter(|_| !wanted.is_empty()));
            self.get_all(&mut values)?;
            values.retain(|value| wanted.contains(value));
            return Ok(values);
        }
        // The nodes of one level that may hold an answer: the least value under each, and its positions.
        let (mut nodes, mut scanned) = (vec![(0u32, positions.clone())], 0);
        for level in &self.levels {
            for (least, positions) in std::mem::take(&mut nodes) {
                let last = ((wanted.end - 1 - least) >> level.shift).min((1 << level.bits) - 1);
                for digit in wanted.start.saturating_sub(least) >> level.shift..=last {
                    let start = level.descend(&self.region, positions.start, Some(digit))?.1;
                    let end = level.descend(&self.region, positions.end, Some(digit))?.1;
                    if start < end {
                        self.region.prefetch(self.low_position(start));
                        nodes.push((least | digit << level.shift, start..end));
                    }
                }
            }
        }
        let mut values = Vec::with_capacity(64);
        for (least, leaf) in nodes {
            let first = wanted.start.saturating_sub(least) as u16;
            let last = ((wanted.end - least).min(1 << self.low_bits) - 1) as u16;
            let within = |low: &[u8; 2]| u16::from_le_bytes(*low).wrapping_sub(first) <= last.wrapping_sub(first);
            let value = |low: &[u8; 2]| least | u32::from(u16::from_le_bytes(*low));
            scanned += leaf.len();
            if scanned > positions.len() {
                return Err(self.region.malformed("it is not a permutation"));
            }
            let lows = self.region.read(self.low_position(leaf.start)..self.low_position(leaf.end))?;
            for chunk in lows.as_chunks::<2>().0.chunks(32) {
                // Without an early exit, this test compiles to a few vector instructions.
                let is_barren = |full: &[_; 32]| !full.iter().fold(false, |any, low| any | within(low));
                if !chunk.try_into().is_ok_and(is_barren) {
                    values.extend(chunk.iter().filter(|low| within(low)).map(value));
                }
            }
        }
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn access_and_reporting_agree_with_a_plain_array() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (len, low_bits) in
            [(0, 16), (1, 16), (2, 0), (255, 0), (256, 3), (512, 16), (9000, 0), (65_536, 9), (140_000, 16)]
        {
            let mut values: Vec<u32> = (0..len).collect();
            rng.shuffle(&mut values);
            let wavelet = Wavelet::build(values.clone(), low_bits).unwrap();
            assert!((0..len).all(|at| wavelet.get(at).unwrap() == values[at as usize]));
            let mut all = Vec::from_iter(0..len);
            wavelet.get_all(&mut all).unwrap();
            assert_eq!(all, values);
            for _ in 0..40.min(len) {
                let mut range = || {
                    let start = rng.u32(..len);
                    start..if rng.u8(..8) == 0 { start } else { rng.u32(start..=len) }
                };
                let (positions, wanted) = (range(), range());
                let mut expected = values[positions.start as usize..positions.end as usize].to_vec();
                expected.retain(|value| wanted.contains(value));
                expected.sort_unstable();
                let mut found = wavelet.report(positions, wanted).unwrap();
                found.sort_unstable();
                assert_eq!(found, expected);
            }
        }
    }
}
