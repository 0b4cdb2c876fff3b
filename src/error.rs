//! The one error type of the library.

mod remedy;

use std::path::{Path, PathBuf};
use std::{fmt, io};

pub(crate) use self::remedy::{is_not_kept, is_unsupported};
use crate::escape::{escape_name, shown};

/// The result of anything in this library that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. It displays as one line naming the file, the cause and, where there is one, the
/// remedy. Match on [`Error::kind`] to tell failures apart.
pub struct Error(Box<ErrorKind>);

/// What went wrong.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An index, a pack or a restored file could not be read or written.
    #[error("{}: {source}{}{}", shown(path), clause(" while ", step.as_deref()), clause("; ", *remedy))]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The operating system's error.
        source: io::Error,
        /// What was being done, such as "making a temporary file".
        step: Option<String>,
        /// What the user can do about it.
        remedy: Option<&'static str>,
    },
    /// An input could not be read, or is a damaged archive or bad FASTA. The builder is still usable.
    #[error("{name}: {source}{}", clause("; ", remedy::of(source)))]
    #[non_exhaustive]
    Input {
        /// The input's name, [escaped](crate::escape_name).
        name: String,
        /// The reader's error.
        source: io::Error,
    },
    /// The caller's writer failed.
    #[error("cannot write the output: {}{}", .0, clause("; ", remedy::of(.0)))]
    Output(#[source] io::Error),
    /// The file does not start like an index.
    #[error("{}: not a Lyndex index; make one with `lyndex build`", shown(path))]
    #[non_exhaustive]
    NotAnIndex {
        /// The file.
        path: PathBuf,
    },
    /// The file does not start like a pack.
    #[error("{}: not a Lyndex pack; make one from an index with `lyndex pack`", shown(path))]
    #[non_exhaustive]
    NotAPack {
        /// The file.
        path: PathBuf,
    },
    /// A checksum or a structural invariant of a pack does not hold.
    #[error("{}: the pack is damaged: {problem}; use another copy", shown(path))]
    #[non_exhaustive]
    DamagedPack {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
    },
    /// The file is a pack, which cannot be queried.
    #[error("{}: this is a pack; run `lyndex unpack` on it first", shown(path))]
    #[non_exhaustive]
    Packed {
        /// The file.
        path: PathBuf,
    },
    /// The file is in a later format than this library reads.
    #[error(
        "{}: format {found} is newer than format {supported}, the last this Lyndex reads; upgrade Lyndex",
        shown(path)
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// The file's format version.
        found: u32,
        /// The newest version that this library reads.
        supported: u32,
    },
    /// The file needs something that a newer release added to its format.
    #[error("{}: uses {what}, which comes from a newer Lyndex; upgrade Lyndex", shown(path))]
    #[non_exhaustive]
    Unsupported {
        /// The file.
        path: PathBuf,
        /// The unknown feature or section.
        what: String,
    },
    /// A checksum or a structural invariant does not hold.
    #[error("{}: damaged in {section}: {problem}; use another copy{}", shown(path), rescue(section))]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// The part of the file.
        section: String,
        /// What is wrong there.
        problem: String,
    },
    /// Another program has changed or truncated the file in place since it was opened, or its URL now gives another.
    #[error("{}: {}", shown(path), change(path))]
    #[non_exhaustive]
    Changed {
        /// The file.
        path: PathBuf,
    },
    /// The output would replace a file that it must not.
    #[error("{}: exists and is not {expected}; {remedy}", shown(path))]
    #[non_exhaustive]
    WouldOverwrite {
        /// The file.
        path: PathBuf,
        /// What may be replaced there.
        expected: &'static str,
        /// What the user can do about it.
        remedy: &'static str,
    },
    /// The caller asked for the call to end, through [`stoppable`](crate::stoppable).
    #[error("stopped before it was done")]
    Stopped,
    /// A pattern has no bytes.
    #[error("the pattern is empty; give at least one byte")]
    EmptyPattern,
    /// No entry has this name.
    #[error("no document is named '{name}'; `lyndex ls` lists the names")]
    #[non_exhaustive]
    UnknownName {
        /// The name asked for, [escaped](crate::escape_name).
        name: String,
    },
    /// No document has this number.
    #[error("there is no document {document}: the index has {documents}")]
    #[non_exhaustive]
    UnknownDocument {
        /// The number asked for.
        document: u64,
        /// How many documents there are.
        documents: u64,
    },
    /// A range is backwards or reaches past the end of its document.
    #[error("the range {start}..{end} is not inside the document, which has {len} bytes")]
    #[non_exhaustive]
    OutOfRange {
        /// The start of the range.
        start: u64,
        /// The end of the range.
        end: u64,
        /// The length of the document.
        len: u64,
    },
    /// The input passes one of the documented limits.
    #[error("{what} is {found}, past the limit of {limit}")]
    #[non_exhaustive]
    Limit {
        /// The limited quantity.
        what: &'static str,
        /// Its value in the input.
        found: u64,
        /// The largest value allowed.
        limit: u64,
    },
    /// The memory budget is too small for the work.
    #[error("a memory budget of {}M is too small; allow at least {}M with --memory", given >> 20, needed.div_ceil(1 << 20))]
    #[non_exhaustive]
    Memory {
        /// The budget, in bytes.
        given: u64,
        /// The least that would do, in bytes.
        needed: u64,
    },
    /// A regular expression is malformed or too large.
    #[error("{0}")]
    Regex(String),
    /// An argument cannot be used, for the reason given.
    #[error("{0}")]
    InvalidArgument(String),
}

fn clause(start: &str, words: Option<&str>) -> String {
    words.map_or_else(String::new, |words| format!("{start}{words}"))
}

fn change(path: &Path) -> &'static str {
    match crate::location::is_url(path) {
        true => "changed on the server while it was being read; run this again",
        false => "changed in place while it was being read; run this again, and replace an index only by renaming",
    }
}

/// An index without its header or its table does not open, so nothing can be rescued from it.
fn rescue(section: &str) -> &'static str {
    if section.starts_with("section") { ", or rescue documents with `lyndex extract --keep-going`" } else { "" }
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0
    }

    pub(crate) fn io(path: &Path, source: io::Error) -> Error {
        // A reader of this library's own may have passed an error through `io::Read`.
        source.downcast().unwrap_or_else(|source| {
            let path = crate::location::without_secrets(path).into_owned();
            ErrorKind::Io { path, remedy: remedy::of(&source), source, step: None }.into()
        })
    }

    /// Says what was being done when the system failed, unless a narrower step is known.
    pub(crate) fn during(mut self, doing: impl fmt::Display) -> Error {
        if let ErrorKind::Io { source, step: step @ None, .. } = &mut *self.0
            && source.raw_os_error().is_some()
        {
            *step = Some(doing.to_string());
        }
        self
    }

    /// Gives a better remedy than the usual one, if the system's error is of this kind.
    pub(crate) fn advising(mut self, kind: io::ErrorKind, advice: &'static str) -> Error {
        if let ErrorKind::Io { source, remedy, .. } = &mut *self.0
            && source.kind() == kind
        {
            *remedy = Some(advice);
        }
        self
    }

    /// Names the file of a failure of the output, or of one from [`of_step`](Error::of_step).
    pub(crate) fn at(mut self, file: &Path) -> Error {
        if let ErrorKind::Io { path, .. } = &mut *self.0
            && path.as_os_str().is_empty()
        {
            *path = file.to_owned();
        }
        self.writing_to(file)
    }

    /// A failure of one step, on a file that [`at`](Error::at) will name.
    pub(crate) fn of_step(doing: impl fmt::Display, source: io::Error) -> Error {
        Error::io(Path::new(""), source).during(doing)
    }

    pub(crate) fn input(name: &[u8], source: io::Error) -> Error {
        ErrorKind::Input { name: escape_name(name), source }.into()
    }

    /// Blames a failure to read on the input called `name`.
    pub(crate) fn of_input(self, name: &[u8]) -> Error {
        match *self.0 {
            ErrorKind::Input { source, .. } => Error::input(name, source),
            _ => self,
        }
    }

    pub(crate) fn output(source: io::Error) -> Error {
        ErrorKind::Output(source).into()
    }

    /// Makes a failure of the output name the file that was being written.
    pub(crate) fn writing_to(self, path: &Path) -> Error {
        match *self.0 {
            ErrorKind::Output(source) => Error::io(path, source).during("writing it"),
            _ => self,
        }
    }

    /// Fails if `output` is a URL.
    pub(crate) fn refuse_url(output: &Path) -> Result<()> {
        let refusal = || Error::invalid(format!("{}: a URL can only be read; write to a file", shown(output)));
        if crate::location::is_url(output) { Err(refusal()) } else { Ok(()) }
    }

    #[cfg(not(feature = "remote"))]
    pub(crate) fn no_urls(url: &Path) -> Error {
        Error::io(url, io::Error::other("this build of Lyndex reads no URLs; turn on its Cargo feature `remote`"))
    }

    pub(crate) fn unknown_name(name: &[u8]) -> Error {
        ErrorKind::UnknownName { name: escape_name(name) }.into()
    }

    pub(crate) fn invalid(reason: impl Into<String>) -> Error {
        ErrorKind::InvalidArgument(reason.into()).into()
    }

    #[cold]
    pub(crate) fn damaged(path: &Path, section: impl Into<String>, problem: impl Into<String>) -> Error {
        ErrorKind::Damaged { path: path.to_owned(), section: section.into(), problem: problem.into() }.into()
    }
}

impl From<ErrorKind> for Error {
    #[cold]
    fn from(kind: ErrorKind) -> Error {
        Error(Box::new(kind))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The message already holds the cause, so there is no `source`. [`Error::kind`] has the cause itself.
impl std::error::Error for Error {}
