//! A hash of the last few bytes that takes one shift and one addition a byte, known as a gear hash.

/// A fixed random word for each byte, from SplitMix64.
static GEARS: [u64; 256] = {
    let (mut gears, mut at) = ([0; 256], 0);
    while at < gears.len() {
        let mut word = (at as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        gears[at] = word ^ word >> 31;
        at += 1;
    }
    gears
};

/// Takes one more byte into `hash`. Its top bits depend on the last 64 / `shift` bytes, and on no others.
#[inline(always)]
pub(super) fn roll(hash: u64, byte: u8, shift: u32) -> u64 {
    (hash << shift).wrapping_add(GEARS[usize::from(byte)])
}
