//! The compact layout: what repeats at length is kept once, and zstd has the rest.
//!
//! The bytes that are new make up the *kernel*, which is cut into compressed *blocks*. A text is a
//! row of *extents*, each a stretch of one block. Each block lists its *uses*: the same extents, seen
//! from the other side. A *filter* says which blocks may hold a string.
//!
//! ```text
//!   text 0   │ A A A A A A B B B B C C C C C C │
//!            └─────────────────┬───────────────┘
//!   block 0  │ A A A A A A B B B B C C C C C C x x │     uses: 0 whole; 1 at A, x and C
//!            └─────┬─────┘         └────┬─────┴─┬─┘
//!   text 1   │ A A A A A A │ x x │ C C C C C C │
//! ```
//!
//! A *window* is a string of at most `margin + 1` bytes, with no line feed before its last. After
//! each extent, its block goes on as the text does for as far as a window can reach. So a window that
//! starts in an extent stands whole in that block, and each occurrence is found exactly once.
//!
//! To count `CC`, ask the filter for blocks, decompress those, scan them, and add up the hits in each
//! use. A longer pattern is found by one of its windows. The cost is that of decompressing each block that
//! the filter admits. An extent takes about 12 bytes, and the filter a third of the blocks' size.
//!
//! `format/compact.md` gives the bytes.

mod blocks;
mod extent;
mod filter;
mod find;
mod geometry;
mod lines;
mod many;
mod near;
mod segment;
mod stream;
mod verify;
mod window;
mod write;

pub(super) use blocks::Scratch;
pub(super) use find::Hits;
pub(crate) use geometry::Geometry;
pub(super) use lines::Verdicts;
pub(super) use segment::Sections;
pub(crate) use segment::Segment;
pub(crate) use write::{Copier, KernelSizes, RepeatFinder};
