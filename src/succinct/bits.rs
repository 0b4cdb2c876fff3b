//! Bits with O(1) rank in one 16-byte read: 96 bits, then the number of ones before them.

use crate::container::Region;
use crate::error::Result;

const CELL_BITS: usize = 96;
const CELL_BYTES: usize = 16;

/// The encoded length of `len` bits. There is always a cell for position `len`.
pub(super) fn encoded_len(len: usize) -> usize {
    (len / CELL_BITS + 1) * CELL_BYTES
}

/// Appends `len` bits to `out`, and returns the number of ones.
pub(super) fn encode(len: usize, mut bit: impl FnMut(usize) -> bool, out: &mut Vec<u8>) -> u32 {
    let mut ones = 0;
    for start in (0..=len).step_by(CELL_BITS) {
        let mut half = |from: usize, width: usize| {
            (from..len.min(from + width)).fold(0, |word, at| word | u64::from(bit(at)) << (at - from))
        };
        let (low, high) = (half(start, 64), half(start + 64, 32));
        out.extend_from_slice(&low.to_le_bytes());
        out.extend_from_slice(&(high | u64::from(ones) << 32).to_le_bytes());
        ones += low.count_ones() + high.count_ones();
    }
    ones
}

/// The bit at `index` and the number of ones before it, for bits encoded from byte `start`.
#[inline(always)]
pub(super) fn rank(region: &Region, start: usize, index: u32) -> Result<(bool, u32)> {
    let (cell, bit) = (index / CELL_BITS as u32, index % CELL_BITS as u32);
    let cell = u128::from_le_bytes(region.array(start + cell as usize * CELL_BYTES)?);
    let (low, high) = (cell as u64, (cell >> 64) as u64);
    let (word, passed) = std::hint::select_unpredictable(bit < 64, (low, 0), (high, low.count_ones()));
    let before = passed + (word & super::low_mask(bit % 64)).count_ones();
    Ok((word >> (bit % 64) & 1 != 0, before.wrapping_add((high >> 32) as u32)))
}

/// A section that holds one run of bits.
pub(crate) struct RankedBits {
    pub region: Region,
}

impl RankedBits {
    pub fn build(len: usize, bit: impl FnMut(usize) -> bool) -> RankedBits {
        let mut bytes = Vec::with_capacity(encoded_len(len));
        encode(len, bit, &mut bytes);
        RankedBits { region: Region::new(&[len as u64], bytes) }
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u32) {
        self.region.prefetch(index as usize / CELL_BITS * CELL_BYTES);
    }

    /// The bit at `index` and the number of ones before it.
    #[inline(always)]
    pub fn rank(&self, index: u32) -> Result<(bool, u32)> {
        rank(&self.region, 0, index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rank_agrees_with_counting_at_boundary_lengths() {
        let mut rng = fastrand::Rng::with_seed(3);
        for len in [0, 1, 63, 64, 65, 95, 96, 97, 192, 1000] {
            let bits: Vec<bool> = (0..len).map(|_| rng.bool()).collect();
            let ranked = RankedBits::build(len, |at| bits[at]);
            for at in 0..=len {
                let ones = bits[..at].iter().filter(|&&bit| bit).count() as u32;
                assert_eq!(ranked.rank(at as u32).unwrap(), (bits.get(at) == Some(&true), ones));
            }
        }
    }
}
