//! Remembers where in the kernel some stretches of bytes were seen, in memory of a fixed size.
//!
//! An *anchor* is a place where the hash of the 64 bytes before it starts with five zero bits, so equal
//! text has equal anchors wherever it stands. The *recent* table has the anchors of the recent blocks.
//! The *far* table has a sample of those of all blocks, thinned until it fits, so no distance between
//! two copies is too great if they are long enough.
//!
//! ```text
//!   block 7    ──────┬─────────┬──────────────┬────
//!   offset           70        95             140
//!   hash             000001…   00000000…      0000001…
//!   tables           recent    recent and far recent
//! ```
//!
//! A later text with the same 64 bytes as before offset 95 has the same hash there, and gets block 7 and offset 95 from
//! either table. A newer anchor may have taken the entry, and a tag may collide, so the caller compares the bytes.
//!
//! An entry takes 8 bytes, and a lookup reads one. The recent table has at most 8 MiB. The far one takes one place in
//! 256, which is 1/32 of the texts' size, or fewer if the budget is less.

use super::KernelSizes;
use crate::layout::rolling::roll;

/// At least so many more zero bits make an anchor a far one.
const LEAST_THINNING: u32 = 3;
const OFFSET_BITS: u32 = 18;
const PLACE_BITS: u32 = 46;

/// The place just after an anchor's bytes.
#[derive(Clone, Copy)]
pub(super) struct KernelPlace {
    pub block: u32,
    pub offset: usize,
}

/// An entry is some bits of a hash above a place. A newer anchor takes the entry of an older one.
struct Table(Box<[u64]>);

impl Table {
    fn new(entries: u64) -> Table {
        Table(bytemuck::zeroed_slice_box(entries.max(64) as usize))
    }

    /// The number of a hash's entry, and the bits that it has there.
    #[inline]
    fn home(&self, hash: u64) -> (usize, u64) {
        let mixed = (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((((mixed >> 32) * self.0.len() as u64) >> 32) as usize, (mixed >> 14 | 1) << PLACE_BITS)
    }

    #[inline]
    fn get(&self, hash: u64) -> Option<KernelPlace> {
        let (at, tag) = self.home(hash);
        let place = self.0[at] ^ tag;
        (place >> PLACE_BITS == 0).then_some(KernelPlace {
            block: (place >> OFFSET_BITS) as u32,
            offset: (place % (1 << OFFSET_BITS)) as usize,
        })
    }

    /// Of equal anchors in one block the first stays, since the most follows it.
    #[inline]
    fn insert(&mut self, hash: u64, place: KernelPlace) {
        let (at, tag) = self.home(hash);
        let entry = tag | u64::from(place.block) << OFFSET_BITS | place.offset as u64;
        if (self.0[at] ^ entry) >> OFFSET_BITS != 0 {
            self.0[at] = entry;
        }
    }
}

pub(super) struct Anchors {
    recent: Table,
    far: Table,
    /// How far the hash moves for each byte, so that it covers 64 bytes divided by this.
    shift: u32,
    /// A hash below the first is an anchor, and one below the second a far one.
    limits: (u64, u64),
}

impl Anchors {
    /// Tables for texts of `total` bytes, of which the far one takes at most `far_bytes`.
    pub fn new(sizes: KernelSizes, total: u64, far_bytes: usize) -> Anchors {
        let most_far = (far_bytes as u64 / 8).min(1 << 31);
        let far_bits = (sizes.anchor_bits + LEAST_THINNING..63).find(|bits| total >> bits <= most_far).unwrap_or(63);
        Anchors {
            recent: Table::new((2 * total).min(2 * sizes.recent_bytes as u64) >> sizes.anchor_bits),
            far: Table::new(total >> far_bits),
            shift: 1 << sizes.anchor_shrink,
            limits: (u64::MAX >> sizes.anchor_bits, u64::MAX >> far_bits),
        }
    }

    /// The hash for going on from `at`.
    pub fn hash_before(&self, bytes: &[u8], at: usize) -> u64 {
        bytes[at.saturating_sub(64)..at].iter().fold(0, |hash, &byte| roll(hash, byte, self.shift))
    }

    /// Rolls `hash` on from `at`, and returns where the next anchor ends, if one does.
    #[inline]
    pub fn next(&self, bytes: &[u8], at: usize, hash: &mut u64) -> Option<usize> {
        let (limit, mut rolled) = (self.limits.0, *hash);
        let mut find = |shift| {
            bytes[at..].iter().position(|&byte| {
                rolled = roll(rolled, byte, shift);
                rolled < limit
            })
        };
        // A constant shift makes the loop a third shorter.
        let found = if self.shift == 1 { find(1) } else { find(self.shift) };
        *hash = rolled;
        found.map(|skipped| at + skipped + 1)
    }

    pub fn recent(&self, hash: u64) -> Option<KernelPlace> {
        self.recent.get(hash)
    }

    pub fn far(&self, hash: u64) -> Option<KernelPlace> {
        if hash < self.limits.1 { self.far.get(hash) } else { None }
    }

    /// Enters the anchors that end after `from` in a block.
    pub fn enter(&mut self, block: u32, bytes: &[u8], from: usize) {
        let (mut at, mut hash) = (from, self.hash_before(bytes, from));
        while let Some(offset) = self.next(bytes, at, &mut hash) {
            self.recent.insert(hash, KernelPlace { block, offset });
            if hash < self.limits.1 {
                self.far.insert(hash, KernelPlace { block, offset });
            }
            at = offset;
        }
    }
}
