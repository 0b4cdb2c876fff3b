//! Lyndon words: the alphabet order, Duval's factorization and the split points of a pattern.
//!
//! A *Lyndon word* is smaller than each of its proper suffixes. Any string is in one way a row of such words that never
//! increase, its *factors*: with `a` below `b`, `babaab` is `b`, `ab`, `aab`. A run of equal factors is one *composed*
//! factor. A suffix is *significant* if it starts with such a run, and what follows the run is a prefix of its word.

mod factors;
mod order;

pub(crate) use factors::split_points;
pub(crate) use order::{Order, common_prefix, common_suffix};
