//! Finds a pattern in one segment.
//!
//! Each binary rule is a *point* with a left and a right string. An occurrence is *primary* in the
//! lowest rule that holds it, where it splits into a suffix of the one and a prefix of the other.
//! Two sorted lists and the grid between them find those. The other, *secondary* occurrences
//! follow from where each symbol is used.

mod ascent;
mod children;
mod climb;
mod compare;
mod count;
mod fingerprint;
mod forks;
mod links;
mod lists;
mod near;
mod parents;
mod pattern;
mod periodic;
mod point_counts;
mod primary;
mod searcher;
mod sort;
mod trie;
mod write;

pub(crate) use climb::Climb;
pub(crate) use pattern::Pattern;
pub(crate) use searcher::Searcher;
pub(crate) use write::{Shortcuts, TextRoots, Tuning, write};
