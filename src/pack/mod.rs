//! The small form of an index, for shipping. `format/pack.md` gives the bytes.
//!
//! A pack holds each distinct text once, under zstd, and unpacking parses them again. Rules would
//! be no quicker to take in: the only proof that foreign rules are a Lyndon grammar is that parse.

mod body;
mod chunks;
mod contents;
mod header;
mod order;
mod unpack;
mod write;

pub use contents::PackContents;
pub use unpack::Pack;

use std::io;
use std::path::Path;

use crate::error::{Error, ErrorKind};

fn damaged(path: &Path, problem: impl Into<String>) -> Error {
    ErrorKind::DamagedPack { path: path.to_owned(), problem: problem.into() }.into()
}

/// Whatever is unsound in what was made from the pack at `path` came from that pack.
fn blame(path: &Path, error: Error) -> Error {
    match error.kind() {
        ErrorKind::Damaged { section, problem, .. } => damaged(path, format!("in {section} of its index, {problem}")),
        _ => error,
    }
}

/// The error for a failed read of the pack at `path`.
fn unreadable(path: &Path, error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => damaged(path, "it is cut short"),
        _ => Error::io(path, error),
    }
}
