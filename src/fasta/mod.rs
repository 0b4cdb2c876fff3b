//! FASTA files as documents.
//!
//! A record's document is its sequence in upper case, without line ends. Its *note* holds the rest:
//! its place in the file, its header, its letter case and its lines. The note of the file's own
//! entry holds what stands before the first header. `format/fasta.md` specifies both.

mod complement;
pub(crate) mod id;
mod note;
mod parser;
mod restore;

pub(crate) use complement::bases_of;
pub use complement::reverse_complement;
pub(crate) use note::Note;
pub(crate) use parser::{FastaParser, looks_like_fasta};
