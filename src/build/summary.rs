//! What a build did, and what it met on the way.

use std::collections::HashSet;
use std::fmt;

use crate::escape::escape_name;
use crate::index::Info;

/// The outcome of [`Builder::finish`](crate::Builder::finish).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The index as it now is. A dry run of a new index leaves the default.
    pub info: Info,
    /// The documents that were read and are new or differ from those they replace.
    pub added: u64,
    /// Those of them that replace another, and the documents that a merge replaced with other contents.
    pub replaced: u64,
    /// The documents that were read and found the same as before.
    pub unchanged: u64,
    /// The documents that were removed, with those that a replaced archive or FASTA file no longer has.
    pub removed: u64,
    /// The directories, links and FASTA files that were removed.
    pub removed_others: u64,
    /// The documents that lie under a path which was added, are no longer on disk, and stay in the index.
    pub missing: u64,
    /// In a [dry run](crate::BuildOptions::dry_run), each entry that would change, in the order of the names.
    pub changes: Vec<Change>,
    /// The compressed files and archives that were kept as they are, for want of
    /// [`decompress`](crate::BuildOptions::decompress).
    pub unopened: u64,
    /// The packages and other files that [`decompress`](crate::BuildOptions::decompress) kept as they are,
    /// and [`decompress_all`](crate::BuildOptions::decompress_all) would open.
    pub unopened_packages: u64,
    /// The documents that look like FASTA and were read as plain text, for want of
    /// [`fasta`](crate::BuildOptions::fasta).
    pub fasta_like: u64,
    /// The symbolic links that a [FASTA](crate::BuildOptions::fasta) build recorded as links, and so read no records
    /// from.
    pub unfollowed: u64,
    /// The notices that [`Builder::take_notices`](crate::Builder::take_notices) has not taken.
    pub notices: Vec<Notice>,
    /// The origins and names of the files that have been read as parts of a split archive.
    pub(crate) parts: HashSet<(u64, Vec<u8>)>,
}

/// What a [dry run](crate::BuildOptions::dry_run) would do to one entry.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The entry's name.
    pub name: Vec<u8>,
    /// What would become of it.
    pub kind: ChangeKind,
}

/// The kinds of [`Change`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// The index has no entry of this name.
    Add,
    /// It has one with other contents or metadata. A directory that stays one is not listed.
    Replace,
    /// It would lose the entry.
    Remove,
}

/// Something about one input that the user should hear of. The build went on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// The input's path, or the name of an archive's member, as bytes.
    pub path: Vec<u8>,
    /// What was met.
    pub kind: NoticeKind,
}

/// What a [`Notice`] is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoticeKind {
    /// It could not be read, for this reason, and was left out.
    Unreadable(String),
    /// Another file of this build has the same name, so it was left out.
    NameTaken,
    /// The index has documents or links under its name, so it was left out and they stay.
    Occupied,
    /// It is a file or link with entries under its name. All are kept, but they cannot be extracted together.
    Clash,
    /// It is a FIFO, socket or device, and was left out.
    Special,
    /// It is the index being written, and was left out.
    IsOutput,
    /// It was given more than once, and was indexed once.
    Repeated,
    /// An archive has this name twice, or is this one and has some name twice. The later member was kept.
    Superseded,
    /// It changed while it was read. The index has the bytes that were read.
    Changed,
    /// It is a link that could not be followed, and was recorded as a link.
    DanglingLink,
    /// It is a link to a directory above it, and was recorded as a link.
    LinkLoop,
    /// Only some of it could be read, for this reason. That much was indexed.
    Partial(String),
    /// It is truncated, or an archive without members, as this says. It was left out, and the index
    /// keeps the copy that it had.
    Kept(String),
    /// It is a tar archive without end blocks. All that it holds was indexed.
    Unended,
    /// It has so many bytes before or after its archive or compressed data, which were not indexed.
    Surplus(u64),
    /// It is a split archive, whose parts, so many, were read as one under this name.
    Joined(u64),
    /// An ignore file for this path has a fault, which this names. Its other rules were applied.
    IgnoreFile(String),
    /// It is the first of so many documents that are no longer on disk. They stay in the index.
    Missing(u64),
    /// A merged index has another document of this name, which replaced it. Only the first ten are named.
    Replaced,
    /// The index was built with another setting of this flag, which would have treated it otherwise. Only
    /// the first such input is named for each flag.
    OtherOptions(&'static str),
    /// The index already has this file or directory under a path with this other name, and now has it twice.
    OtherName(Vec<u8>),
    /// The index has no options on record for it, so a sync read it with the given ones alone.
    NoRecordedOptions,
    /// It is a FASTA file from a pipe, and replaced one of its name that had so many other records.
    PipeReplaced(u64),
    /// It is a FASTA file with a byte in a sequence that is no letter. Such bytes were indexed as letters are.
    OddSequence {
        /// The first such byte.
        byte: u8,
        /// Its line, from 1.
        line: u64,
    },
}

impl Notice {
    /// Whether data that should be in the index is not. The program then exits with status 2.
    pub fn is_error(&self) -> bool {
        use NoticeKind::*;
        matches!(self.kind, Unreadable(_) | NameTaken | Occupied | Partial(_) | Kept(_))
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", escape_name(&self.path))?;
        f.write_str(match &self.kind {
            NoticeKind::Unreadable(reason) => return write!(f, "left out: {reason}"),
            NoticeKind::NameTaken => "left out: another input has the same name; give paths from a common parent",
            NoticeKind::Occupied => {
                "left out: the index has entries under this name; remove them first with `lyndex rm`"
            }
            NoticeKind::Clash => "other entries lie under this file or link; `lyndex extract` cannot restore both",
            NoticeKind::Special => "left out: a FIFO, socket or device has no contents to keep",
            NoticeKind::IsOutput => "left out: it is the index being written",
            NoticeKind::Repeated => "given more than once; indexed once",
            NoticeKind::Superseded => "members of the archive share a name; the last one is kept",
            NoticeKind::Changed => "changed while it was read; add it again for its latest contents",
            NoticeKind::DanglingLink => "the link leads nowhere; recorded as a link",
            NoticeKind::LinkLoop => "the link leads to a directory above it; recorded as a link",
            NoticeKind::Partial(reason) => return write!(f, "indexed as far as it can be read: {reason}"),
            NoticeKind::Kept(reason) => return write!(f, "left out: {reason}"),
            NoticeKind::Unended => "the tar archive has no end blocks; its members are whole, but it may have had more",
            NoticeKind::Surplus(bytes) => {
                return write!(f, "the bytes outside its archive or compressed data are not indexed: {bytes} in all");
            }
            NoticeKind::Joined(parts) => return write!(f, "a split archive; its {parts} parts were read as one"),
            NoticeKind::IgnoreFile(fault) => return write!(f, "an ignore file does not apply in full: {fault}"),
            NoticeKind::Missing(1) => "no longer on disk, but still in the index; `lyndex sync` removes it",
            NoticeKind::Missing(all) => {
                return write!(f, "it and {} more are no longer on disk, but still in the index; `lyndex sync` removes them", all - 1);
            }
            NoticeKind::Replaced => "replaced by a different document of the same name in a later index",
            NoticeKind::OtherOptions(flag) => {
                return write!(f, "the index was built with another setting of {flag}, which makes a difference here; `lyndex info` shows its options, and `lyndex sync` uses them");
            }
            NoticeKind::OtherName(other) => {
                let other = if other.is_empty() { ".".into() } else { escape_name(other) };
                return write!(f, "the index has this under '{other}' too, so its files count twice; give the path as it was given before");
            }
            NoticeKind::PipeReplaced(records) => {
                return write!(f, "it replaces what was piped in under this name before, and {records} of those records are removed; give each batch its own --stdin-name to keep all");
            }
            NoticeKind::OddSequence { byte, line } => {
                let cause = if *byte == b'>' { "; a header needs a line of its own" } else { "" };
                return write!(f, "line {line}: '{}' is no letter, and is indexed as part of the sequence{cause}", byte.escape_ascii());
            }
            NoticeKind::NoRecordedOptions => "the index is too old to record how this was read, so only the given flags apply",
        })
    }
}
