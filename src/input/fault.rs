//! What can be wrong with an input, in words for the user.

use std::io;

use crate::error::{Error, ErrorKind};
use crate::escape::escape_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FaultKind {
    /// It ends early. What came before is right.
    Truncated,
    /// A checksum or a structure is wrong.
    Damaged,
    /// It may well be sound, but is past a limit or needs what Lyndex does not have.
    Refused,
    /// A tar archive that stops after a whole member, as both a careless writer and a cut leave it.
    Unended,
    /// An archive with no files or links.
    Empty,
}

/// It travels inside an [`io::Error`], and the layers above pass it on as it is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}; {remedy}")]
pub(super) struct Fault {
    pub kind: FaultKind,
    pub problem: String,
    pub remedy: &'static str,
}

impl Fault {
    pub fn new(kind: FaultKind, problem: impl Into<String>) -> Fault {
        let remedy = match kind {
            FaultKind::Truncated => "use another copy, or join its parts if it was split",
            FaultKind::Damaged | FaultKind::Unended => "use another copy",
            FaultKind::Refused => "unpack it first",
            FaultKind::Empty => "give --allow-empty if that is meant",
        };
        Fault { kind, problem: problem.into(), remedy }
    }

    pub fn truncated(format: &str) -> Fault {
        Fault::new(FaultKind::Truncated, format!("the {format} is truncated"))
    }

    pub fn damaged(format: &str, cause: &str) -> Fault {
        // A library's message may quote the damaged bytes.
        let cause: String = escape_name(cause.as_bytes()).chars().take(120).collect();
        Fault::new(FaultKind::Damaged, format!("the {format} is truncated or damaged ({cause})"))
    }

    pub fn within(error: &io::Error) -> Option<&Fault> {
        error.get_ref()?.downcast_ref()
    }

    pub fn of(error: &Error) -> Option<&Fault> {
        let ErrorKind::Input { source, .. } = error.kind() else { return None };
        Fault::within(source)
    }
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, fault)
    }
}

pub(super) fn truncated(format: &str) -> io::Error {
    Fault::truncated(format).into()
}

pub(super) fn damaged(format: &str, cause: &str) -> io::Error {
    Fault::damaged(format, cause).into()
}

pub(super) fn refused(problem: impl Into<String>, remedy: &'static str) -> io::Error {
    Fault { remedy, ..Fault::new(FaultKind::Refused, problem) }.into()
}

pub(super) fn unsupported(problem: impl Into<String>) -> io::Error {
    Fault::new(FaultKind::Refused, problem).into()
}

pub(super) fn too_much_memory(most: u64) -> io::Error {
    refused(format!("decompressing it takes over {}M", most >> 20), "raise --memory, or decompress it first")
}

#[cfg(not(feature = "more-formats"))]
pub(super) fn not_built(format: &str) -> io::Error {
    unsupported(format!("reading {format} needs the Cargo feature `more-formats`"))
}

/// Whether an error came from further down, and so is no fault of the layer that met it.
pub(super) fn is_passed_up(error: &io::Error) -> bool {
    Fault::within(error).is_some() || error.raw_os_error().is_some()
}

/// Words the failure of a library's reader of `format`.
pub(super) fn blame(format: &str, cause: io::Error) -> io::Error {
    if is_passed_up(&cause) { cause } else { damaged(format, &cause.to_string()) }
}

/// Another error that says the same.
pub(super) fn repeat(error: &io::Error) -> io::Error {
    match (Fault::within(error), error.raw_os_error()) {
        (Some(fault), _) => fault.clone().into(),
        (_, Some(code)) => io::Error::from_raw_os_error(code),
        _ => io::Error::new(error.kind(), error.to_string()),
    }
}
