//! One level of a wavelet matrix: digits of b bits, up to six, with O(1) rank in adjacent cache lines.
//!
//! A *block* of 512 digits is its first half, the count of each digit value up to the middle, and its second half. A
//! half is b *planes* of 32 bytes, each with one bit of all its digits. The counts are 16 bits wide, and start again
//! with each *superblock* of 128 blocks. Its *base* for a value counts the smaller digits, and the equal ones before
//! the superblock.
//!
//! ```text
//!   block    │ planes of digits 0 to 255 │ 2^b counts │ planes of digits 256 to 511 │
//!            └───── read for position 200 ────────────┘
//!                                        └──────── read for position 300 ───────────┘
//! ```
//!
//! Where does a 5 at position 300 go when the digits are sorted? To the base of 5, plus its count, plus the fives in
//! `256..300`. For position 200, the fives in `200..256` are subtracted. The planes show those, 64 digits to a word.
//!
//! A digit takes about b + 2^b / 32 bits. A rank reads the base, and one stretch of at most 320 bytes.

use crate::container::{Region, Spare};
use crate::error::Result;

const HALF: usize = 256;
const BLOCK: usize = 2 * HALF;
const PLANE_BYTES: usize = HALF / 8;
const SUPERBLOCK: usize = 1 << 16;

/// Appends the digit of each value to `out`, and returns how many values have a smaller digit.
pub(super) fn encode(values: &[u32], bits: u32, digit: impl Fn(u32) -> usize, out: &mut Vec<u8>) -> Vec<u32> {
    let (mut counts, mut bases) = (vec![0u32; 1 << bits], Vec::new());
    // There is always a block for the position after the last. Zeros fill it.
    for start in (0..(values.len() / BLOCK + 1) * BLOCK).step_by(HALF) {
        if start.is_multiple_of(SUPERBLOCK) {
            bases.extend_from_slice(&counts);
        }
        let half: [u8; HALF] = std::array::from_fn(|at| values.get(start + at).map_or(0, |&value| digit(value) as u8));
        for plane in 0..bits {
            let byte = |eight: &[u8; 8]| eight.iter().rev().fold(0, |byte, digit| byte << 1 | digit >> plane & 1);
            out.extend(half.as_chunks().0.iter().map(byte));
        }
        half.iter().for_each(|&digit| counts[usize::from(digit)] += 1);
        if start.is_multiple_of(BLOCK) {
            let since = counts.iter().zip(&bases[bases.len() - counts.len()..]).map(|(count, base)| count - base);
            out.extend(since.flat_map(|count| (count as u16).to_le_bytes()));
        }
    }
    counts[0] -= (BLOCK - values.len() % BLOCK) as u32;
    let starts: Vec<u32> =
        counts.iter().scan(0, |total, count| Some(std::mem::replace(total, *total + count))).collect();
    out.extend(bases.iter().zip(starts.iter().cycle()).flat_map(|(base, start)| (base + start).to_le_bytes()));
    starts
}

pub(super) struct Digits {
    pub bits: u32,
    /// Where the digit lies in a value.
    pub shift: u32,
    start: usize,
    half_len: usize,
    block_len: usize,
    /// Where the superblocks' counts start.
    bases: usize,
}

impl Digits {
    /// The level of `len` digits that starts at `offset`, which moves past it.
    pub fn at(offset: &mut usize, len: usize, bits: u32, shift: u32) -> Digits {
        let (start, half_len) = (*offset, PLANE_BYTES * bits as usize);
        let block_len = 2 * half_len + (2 << bits);
        let bases = start + (len / BLOCK + 1) * block_len;
        *offset = bases + (len / SUPERBLOCK + 1) * (4 << bits);
        Digits { bits, shift, start, half_len, block_len, bases }
    }

    /// The `given` digit or else the one at `index`, and where `index` goes with it on the next level.
    #[inline(always)]
    pub fn descend(&self, region: &Region, index: u32, given: Option<u32>) -> Result<(u32, u32)> {
        let (index, counts_len) = (index as usize, 2 << self.bits);
        let (at, second) = (index % HALF, index / HALF % 2);
        let start = self.start + index / BLOCK * self.block_len + second * self.half_len;
        let spare = &mut Spare::new();
        let bytes = region.short(start, self.half_len + counts_len, spare)?;
        let planes = &bytes[second * counts_len..][..self.half_len];
        let (mut digit, mut equal) = (0, [u64::MAX; HALF / 64]);
        for (plane, number) in planes.as_chunks::<PLANE_BYTES>().0.iter().zip(0..) {
            let bit = given.map_or(u32::from(plane[at / 8] >> (at % 8)), |digit| digit >> number) & 1;
            for (equal, word) in equal.iter_mut().zip(plane.as_chunks().0) {
                *equal &= u64::from_le_bytes(*word) ^ u64::from(bit).wrapping_sub(1);
            }
            digit |= bit << number;
        }
        // The first half counts back from the middle, and the second on from it.
        let (flip, mut between) = ((second as u64).wrapping_sub(1), 0);
        for (equal, first) in equal.into_iter().zip((0..).step_by(64)) {
            between += (equal & (!u64::MAX.unbounded_shl(at.saturating_sub(first) as u32) ^ flip)).count_ones();
        }
        let count = bytes[(1 - second) * self.half_len..].as_chunks().0[digit as usize];
        let base = region.array(self.bases + 4 * ((index / SUPERBLOCK) << self.bits | digit as usize))?;
        let middle = u32::from_le_bytes(base).wrapping_add(u16::from_le_bytes(count).into());
        Ok((digit, middle.wrapping_add((between ^ flip as u32).wrapping_sub(flip as u32))))
    }
}
