//! Lyndon words: the alphabet order, Duval's factorization and the split points of a pattern.

mod factors;
mod order;

pub(crate) use factors::split_points;
pub(crate) use order::{Order, common_prefix, common_suffix};
