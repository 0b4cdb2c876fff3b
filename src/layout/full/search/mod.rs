//! Finds a pattern in one segment.
//!
//! Each binary rule is a *point* with a left and a right string. An occurrence is *primary* in the
//! lowest rule that holds it, where it splits into a suffix of the one and a prefix of the other.
//! Two sorted lists and the grid between them find those. The other, *secondary* occurrences
//! follow from where each symbol is used.

mod climb;
mod compare;
mod fingerprint;
mod forks;
mod lists;
mod parents;
mod pattern;
mod periodic;
mod primary;
mod searcher;
mod sort;
mod trie;

pub(crate) use climb::Climb;
pub(crate) use pattern::Pattern;
pub(crate) use searcher::{Searcher, TextRoots, Tuning, write};
