//! What an index holds: named entries, and the texts that make up each document.
//!
//! A document is a row of *pieces* of about 1 MiB. Equal pieces share a *text*, whose bytes are
//! in one of the [layouts](crate::layout).

mod blocks;
mod entry;
mod globs;
mod list;
pub(crate) mod name;
mod notes;
mod pieces;
mod text;
pub(crate) mod varint;

pub(crate) use entry::Time;
pub use entry::{Entry, EntryKind, Metadata};
pub use globs::Globs;
pub(crate) use list::{Cursor, EntryList, ListWriter};
pub(crate) use notes::{Notes, NotesWriter};
pub(crate) use pieces::{PieceTables, Pieces, TextUses};
pub(crate) use text::{MAX_TEXT, Text};
