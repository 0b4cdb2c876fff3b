//! Compact arrays that are read in place from a [`Region`](crate::container::Region).

mod bits;
mod cpu;
mod digits;
mod packed;
mod wavelet;

pub(crate) use bits::RankedBits;
pub(crate) use cpu::accelerated;
pub(crate) use packed::{Packed, PackedGroup};
pub(crate) use wavelet::Wavelet;

/// The number of bits in `value`.
pub(crate) fn bit_width(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// A word whose lowest `bits` bits are set, for `bits` below 64.
#[inline(always)]
pub(crate) fn low_mask(bits: u32) -> u64 {
    (1 << bits) - 1
}

/// The first position in `range` at which `is_before` turns false.
#[inline(always)]
pub(crate) fn partition_point(
    range: std::ops::Range<u32>,
    mut is_before: impl FnMut(u32) -> crate::Result<bool>,
) -> crate::Result<u32> {
    let (mut low, mut high) = (range.start, range.end);
    while low < high {
        let middle = low + (high - low) / 2;
        if is_before(middle)? {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    Ok(low)
}
