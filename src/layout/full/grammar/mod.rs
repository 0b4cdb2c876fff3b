//! Rules: parsing text into them, laying them out, and reading text back from them.
//!
//! Text is parsed into binary *nodes* in a [`Dictionary`]. [`Flat`] keeps a *symbol* only for the
//! nodes that are used more than once (the paper's rule R-1); the body of a symbol is a row of
//! *slots*, and that symbol is their *owner*. [`Grammar`] is the same rows, packed and read in place.
//! `flat.rs` has the picture.

mod arena;
mod dictionary;
mod flat;
mod jumps;
mod line_cache;
mod matcher;
mod newlines;
mod packed;
mod parse;
mod slp;
mod unflatten;
mod walk;

pub(crate) use arena::Arena;
pub(crate) use dictionary::{Dictionary, FIRST_RULE, NoRoom, Node, NodeCopier};
pub(crate) use flat::{Flat, TERMINALS};
pub(crate) use line_cache::LineCache;
pub(crate) use matcher::{Comparison, Matcher, word_at};
pub(crate) use newlines::Newlines;
pub(crate) use packed::Grammar;
pub(crate) use parse::Parser;
pub use slp::{Rule, Slp, SlpSizes, Symbol};
pub(crate) use unflatten::unflatten;
pub(crate) use walk::Stack;

/// Builds every section that [`Grammar`] and [`Newlines`] read.
pub(crate) fn write(flat: &Flat, sink: &mut crate::container::Sink) -> crate::Result<()> {
    packed::write(flat, sink)?;
    newlines::write(flat, sink)
}
