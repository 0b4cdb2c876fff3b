//! A permutation of `0..n` as a wavelet matrix: the grid of Claude and Navarro's labelled binary
//! relation, in about lg n bits a value.
//!
//! Only the high bits of a value get wavelet levels. The low ones, at most 16, lie plainly under
//! the last level, where scanning them with vector instructions beats 16 more cache misses. Access
//! takes one rank a level. Reporting takes O(lg n) a point, and a scan of at most two leaves.

use std::ops::Range;

use super::{bit_width, bits};
use crate::container::Region;
use crate::error::Result;

const MAX_LEVELS: usize = 32;

pub(crate) struct Wavelet {
    pub region: Region,
    levels: usize,
    pub low_bits: u32,
    level_len: usize,
    /// The number of zeros on each level.
    zeros: [u32; MAX_LEVELS],
}

/// The zero counts come first, and take a fixed space.
const LEVELS_START: usize = 4 * MAX_LEVELS;

impl Wavelet {
    /// Stores `values` with up to `max_low_bits` plain bits each, and at least one level.
    pub fn build(mut values: Vec<u32>, max_low_bits: u32) -> Result<Wavelet> {
        let len = values.len();
        let width = bit_width(len as u64).max(1);
        let low_bits = max_low_bits.min(width - 1);
        let levels = (width - low_bits) as usize;
        let mut bytes = Vec::with_capacity(LEVELS_START + levels * bits::encoded_len(len) + 2 * len);
        bytes.resize(LEVELS_START, 0);
        let mut next = vec![0; len];
        for (level, shift) in (low_bits..width).rev().enumerate() {
            let zeros = len - bits::encode(len, |at| values[at] >> shift & 1 != 0, &mut bytes) as usize;
            bytes[4 * level..][..4].copy_from_slice(&(zeros as u32).to_le_bytes());
            let (mut zero, mut one) = (0, zeros);
            for &value in &values {
                let bit = (value >> shift & 1) as usize;
                next[if bit == 0 { zero } else { one }] = value;
                (zero, one) = (zero + 1 - bit, one + bit);
            }
            std::mem::swap(&mut values, &mut next);
        }
        bytes.extend(values.iter().flat_map(|value| ((value & ((1 << low_bits) - 1)) as u16).to_le_bytes()));
        Wavelet::open(Region::new(&[len as u64, levels as u64, low_bits.into()], bytes))
    }

    pub fn open(region: Region) -> Result<Wavelet> {
        let [len, levels, low_bits, _] = region.scalars();
        if len >= u32::MAX.into() || low_bits > 16 || levels > 31 - low_bits {
            return Err(region.malformed("its stated shape is wrong"));
        }
        let counts = region.bytes(0..LEVELS_START)?.as_chunks().0;
        let zeros = std::array::from_fn(|level| u32::from_le_bytes(counts[level]));
        let level_len = bits::encoded_len(len as usize);
        Ok(Wavelet { region, levels: levels as usize, low_bits: low_bits as u32, level_len, zeros })
    }

    /// The bit at `index` of a level, and where that position goes if it is zero and if it is one.
    #[inline(always)]
    fn descend(&self, level: usize, index: u32) -> Result<(bool, [u32; 2])> {
        let (bit, ones) = bits::rank(&self.region, LEVELS_START + level * self.level_len, index)?;
        Ok((bit, [index.wrapping_sub(ones), self.zeros[level % MAX_LEVELS].wrapping_add(ones)]))
    }

    #[inline(always)]
    fn low_position(&self, index: u32) -> usize {
        LEVELS_START + self.levels * self.level_len + 2 * index as usize
    }

    #[inline(always)]
    pub fn get(&self, mut index: u32) -> Result<u32> {
        let mut high = 0;
        for level in 0..self.levels {
            let (bit, below) = self.descend(level, index)?;
            index = std::hint::select_unpredictable(bit, below[1], below[0]);
            high = high << 1 | u32::from(bit);
        }
        self.value(high, index)
    }

    /// Replaces each position by its value. It goes level by level, so that the loads overlap.
    #[inline(always)]
    pub fn get_all(&self, positions: &mut [u32]) -> Result<()> {
        for batch in positions.chunks_mut(64) {
            let mut highs = [0u32; 64];
            for level in 0..self.levels {
                for (index, high) in batch.iter_mut().zip(&mut highs) {
                    let (bit, below) = self.descend(level, *index)?;
                    *index = std::hint::select_unpredictable(bit, below[1], below[0]);
                    *high = *high << 1 | u32::from(bit);
                }
            }
            for (index, high) in batch.iter_mut().zip(highs) {
                *index = self.value(high, *index)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn value(&self, high: u32, index: u32) -> Result<u32> {
        Ok(high << self.low_bits | u32::from(u16::from_le_bytes(self.region.array(self.low_position(index))?)))
    }

    /// Appends to `out`, in no particular order, the values at `positions` that lie in `wanted`.
    #[inline(always)]
    pub fn report(&self, positions: Range<u32>, wanted: Range<u32>, out: &mut Vec<u32>) -> Result<()> {
        if wanted.is_empty() {
            return Ok(());
        }
        let most = out.len() + wanted.len();
        // Each entry is a level, the least value under the node, and the node's positions.
        let mut stack = [(0, 0, 0, 0); MAX_LEVELS + 1];
        stack[0] = (0, 0u32, positions.start, positions.end);
        let mut height = 1;
        while height > 0 {
            height -= 1;
            let (level, least, start, end) = stack[height];
            let width = 1u32 << (self.low_bits + (self.levels - level) as u32);
            if start >= end || least >= wanted.end || least + width <= wanted.start {
                continue;
            }
            if level < self.levels {
                let (starts, ends) = (self.descend(level, start)?.1, self.descend(level, end)?.1);
                stack[height] = (level + 1, least + width / 2, starts[1], ends[1]);
                stack[height + 1] = (level + 1, least, starts[0], ends[0]);
                height += 2;
                continue;
            }
            let first = wanted.start.saturating_sub(least) as u16;
            let last = ((wanted.end - least).min(width) - 1) as u16;
            let within = |low: &[u8; 2]| u16::from_le_bytes(*low).wrapping_sub(first) <= last.wrapping_sub(first);
            let lows = self.region.bytes(self.low_position(start)..self.low_position(end))?.as_chunks::<2>().0;
            for chunk in lows.chunks(32) {
                // Without an early exit, this test compiles to a few vector instructions.
                if <&[_; 32]>::try_from(chunk).is_ok_and(|full| !full.iter().fold(false, |any, low| any | within(low)))
                {
                    continue;
                }
                out.extend(
                    chunk.iter().filter(|low| within(low)).map(|low| least | u32::from(u16::from_le_bytes(*low))),
                );
            }
            if out.len() > most {
                return Err(self.region.malformed("it is not a permutation"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn access_and_reporting_agree_with_a_plain_array() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (len, low_bits) in [(0, 16), (1, 16), (2, 0), (96, 0), (97, 3), (256, 16), (1000, 4), (140_000, 16)] {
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
                let mut found = Vec::new();
                wavelet.report(positions, wanted, &mut found).unwrap();
                found.sort_unstable();
                assert_eq!(found, expected);
            }
        }
    }
}
