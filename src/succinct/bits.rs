//! Bits with O(1) *rank*, which is the number of ones before a position.
//!
//! A *cell* is 96 bits, and then the number of ones in the cells before it:
//!
//! ```text
//!   cell 0   │ bits 0 to 95, with 40 ones  │ 0  │
//!   cell 1   │ 1 0 1 1 0 …                 │ 40 │
//! ```
//!
//! Position 100 is bit 4 of cell 1. That bit is 0, and its rank is 40 + 3.
//!
//! It takes 4/3 bits a bit. A rank is one read of 16 bytes and two popcounts.

use crate::container::Region;
use crate::error::Result;

const CELL_BITS: usize = 96;
const CELL_BYTES: usize = 16;

pub(crate) struct RankedBits {
    pub region: Region,
}

impl RankedBits {
    /// There is always a cell for position `len`.
    pub fn build(len: usize, mut bit: impl FnMut(usize) -> bool) -> RankedBits {
        let (mut bytes, mut ones) = (Vec::with_capacity((len / CELL_BITS + 1) * CELL_BYTES), 0);
        for start in (0..=len).step_by(CELL_BITS) {
            let mut half = |from: usize, width: usize| {
                (from..len.min(from + width)).fold(0, |word, at| word | u64::from(bit(at)) << (at - from))
            };
            let (low, high) = (half(start, 64), half(start + 64, 32));
            bytes.extend_from_slice(&low.to_le_bytes());
            bytes.extend_from_slice(&(high | u64::from(ones) << 32).to_le_bytes());
            ones += low.count_ones() + high.count_ones();
        }
        RankedBits { region: Region::new(&[len as u64], bytes) }
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u32) {
        self.region.prefetch((index / CELL_BITS as u32) as usize * CELL_BYTES);
    }

    /// The bit at `index` and the number of ones before it.
    #[inline(always)]
    pub fn rank(&self, index: u32) -> Result<(bool, u32)> {
        let (cell, bit) = (index / CELL_BITS as u32, index % CELL_BITS as u32);
        let cell = u128::from_le_bytes(self.region.array(cell as usize * CELL_BYTES)?);
        let (low, high) = (cell as u64, (cell >> 64) as u64);
        let (word, passed) = std::hint::select_unpredictable(bit < 64, (low, 0), (high, low.count_ones()));
        let before = passed + (word & super::low_mask(bit % 64)).count_ones();
        Ok((word >> (bit % 64) & 1 != 0, before.wrapping_add((high >> 32) as u32)))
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
