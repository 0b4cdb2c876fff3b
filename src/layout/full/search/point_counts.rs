//! How many occurrences a match at each point stands for, in the order of the right list.
//!
//! That is how often the symbol that owns the point is in the texts. In `banana`, with X = `n a` and T = `b a X X`:
//!
//! ```text
//!   right rank   0  1  2  3
//!   owner        X  T  T  T      not stored
//!   count        2  1  1  1      two bits each, and 3 would mean "ask the owner"
//! ```
//!
//! `na` matches at rank 0, so it occurs twice. `ana` matches at ranks 2 and 3, which add up to 2 as well.
//!
//! The grid reports right ranks, so `count` takes one read for each. Finding the point, its owner and that symbol's
//! count would be three cache misses. Only small counts are here, in as few bits as serve fifteen points in sixteen,
//! and at most eight. The other points go the long way.

use crate::container::Region;
use crate::error::Result;
use crate::succinct::{bit_width, low_mask};

/// Stands for a count that is negative or does not fit, and for that of a folded point.
pub(super) const LARGE: u8 = u8::MAX;

pub(super) fn build(counts: &[u8]) -> Region {
    // The highest value of a width says that the count is elsewhere.
    let mut needing = [0; 10];
    counts.iter().for_each(|&count| needing[bit_width(u64::from(count) + 1) as usize] += 1);
    let bits = (1..8).find(|bits| 16 * needing[bits + 1..].iter().sum::<usize>() <= counts.len()).unwrap_or(8);
    let mut bytes = vec![0; (counts.len() * bits).div_ceil(8) + 1];
    for (rank, &count) in counts.iter().enumerate() {
        let (bit, value) = (rank * bits, u16::from(count).min((1 << bits) - 1));
        let [low, high] = (value << (bit % 8)).to_le_bytes();
        (bytes[bit / 8], bytes[bit / 8 + 1]) = (bytes[bit / 8] | low, high);
    }
    Region::new(&[bits as u64], bytes)
}

pub(super) struct PointCounts {
    region: Region,
    /// Zero if the segment was built without them.
    bits: u32,
}

impl PointCounts {
    pub fn open(region: Region) -> Result<PointCounts> {
        match region.scalars()[0] {
            bits @ ..=8 => Ok(PointCounts { region, bits: bits as u32 }),
            _ => Err(region.malformed("its stated shape is wrong")),
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, ranks: &[u32]) {
        ranks.iter().take(16).for_each(|&rank| self.region.prefetch(rank as usize * self.bits as usize / 8));
    }

    /// Takes out of `ranks` those whose counts are here, and adds these up.
    #[inline(always)]
    pub fn take(&self, ranks: &mut Vec<u32>) -> Result<i64> {
        if self.bits == 0 {
            return Ok(0);
        }
        let (mut total, mut kept, large) = (0, 0, low_mask(self.bits));
        for at in 0..ranks.len() {
            let bit = ranks[at] as usize * self.bits as usize;
            let count = u64::from(u16::from_le_bytes(self.region.array(bit / 8)?)) >> (bit % 8) & large;
            ranks[kept] = ranks[at];
            (kept, total) = (kept + usize::from(count == large), total + count);
        }
        ranks.truncate(kept);
        Ok((total - kept as u64 * large) as i64)
    }
}
