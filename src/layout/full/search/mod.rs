//! Finds a pattern in one segment.
//!
//! Each binary rule is a *point* with a left and a right child. An occurrence is *primary* in the lowest rule that
//! holds it. There it *splits* into two *parts*: a suffix of the left child's string and a prefix of the right one's.
//! The *right list* sorts the points by their right strings, and the *left list* by their reversed left ones. A *rank*
//! is a place in a list, and the *grid* maps left ranks to right ones. The other, *secondary* occurrences follow from
//! where each symbol is used.
//!
//! ```text
//!   pattern ──► lists ──► primary ──┬─► count      with point_counts
//!               trie      periodic  └─► climb      with parents, and then ascent with links
//!               forks
//!               compare
//! ```
//!
//! `write` builds the sections, with `sort` and `children`, and `searcher` opens them. Throughout, `BACK` means the
//! left side, which is read backwards. The examples use `banana`, which `grammar/flat.rs` draws: X = `n a` in slots 0
//! and 1, and the root T = `b a X X` in slots 2 to 5. A point is named by the slot on its right.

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
