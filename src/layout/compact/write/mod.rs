//! Writes the compact layout.
//!
//! The [`RepeatFinder`] takes texts in order, finds what each repeats with the help of `anchors`, and puts
//! the rest into blocks. `frames` compresses those on all threads, and `lists` writes the sections.
//! The [`Copier`] writes the same sections from ready frames and extents, for a pack.

mod anchors;
mod copier;
mod frames;
mod kernel;
mod lists;
mod repeats;

pub(crate) use copier::Copier;
pub(crate) use repeats::RepeatFinder;

use super::geometry::{Geometry, MAX_USES};

/// The sizes that a writer chooses. Tests shrink them, to reach every path on a few kilobytes.
#[derive(Clone, Copy)]
pub(crate) struct KernelSizes {
    pub geometry: Geometry,
    /// A block is closed at about this many bytes, or this many uses.
    pub block_len: usize,
    pub most_uses: usize,
    /// A shorter repeat is left to zstd.
    pub least_copy: usize,
    /// Only a line of at least this length is cut between extents.
    pub long_line: usize,
    /// An anchor's hash covers 64 bytes divided by two to this power.
    pub anchor_shrink: u32,
    /// One place in two to this power is an anchor.
    pub anchor_bits: u32,
    /// The blocks that count as recent come to this many bytes.
    pub recent_bytes: usize,
}

impl Default for KernelSizes {
    fn default() -> KernelSizes {
        KernelSizes {
            geometry: Geometry::default(),
            block_len: 64 << 10,
            most_uses: MAX_USES,
            least_copy: 192,
            long_line: 1 << 10,
            anchor_shrink: 0,
            anchor_bits: 5,
            recent_bytes: 16 << 20,
        }
    }
}
