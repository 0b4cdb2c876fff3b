//! What a caller can choose about an extraction, and what it learns of one.

use std::fmt;

use crate::catalog::Globs;
use crate::catalog::name::compare_names;
use crate::error::{Error, ErrorKind};
use crate::escape::escape_name;

/// The settings of [`Index::extract`](crate::Index::extract). By default everything is restored,
/// nothing is replaced, and the first failure ends the work.
///
/// ```
/// let options = lyndex::ExtractOptions::default().names(["releases/5.2"]).overwrite(true);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ExtractOptions {
    pub(super) names: Option<Vec<Vec<u8>>>,
    pub(super) globs: Globs,
    pub(super) overwrite: bool,
    pub(super) keep_going: bool,
    pub(super) threads: usize,
}

impl ExtractOptions {
    /// Restores only the entries with these names and those under them. A name that matches
    /// nothing is an error, which comes before anything is written.
    pub fn names(self, names: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        ExtractOptions { names: Some(names.into_iter().map(|name| name.as_ref().to_vec()).collect()), ..self }
    }

    /// Restores only what these globs admit, and the directories that hold it. They
    /// [spare](Globs::sparing) the paths that were indexed.
    pub fn globs(self, globs: Globs) -> Self {
        ExtractOptions { globs, ..self }
    }

    /// Whether to replace files, links and empty directories that are in the way, and to set the
    /// modes and times of directories that exist. A file is replaced by rename, once it is whole.
    pub fn overwrite(self, overwrite: bool) -> Self {
        ExtractOptions { overwrite, ..self }
    }

    /// Whether to go on after a failure, and list it in [`Extracted::unrestored`]. If everything is
    /// being restored, a document whose name is damaged becomes `lost+found/NUMBER`.
    pub fn keep_going(self, keep_going: bool) -> Self {
        ExtractOptions { keep_going, ..self }
    }

    /// The most threads to use. Zero, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        ExtractOptions { threads, ..self }
    }
}

/// The outcome of [`Index::extract`](crate::Index::extract).
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Extracted {
    /// The files written.
    pub files: u64,
    /// Their length.
    pub bytes: u64,
    /// The directories that were given their modes and times.
    pub directories: u64,
    /// The symbolic links made.
    pub links: u64,
    /// The entries that were restored without their modes or times, because the file system keeps
    /// none or they belong to another user.
    pub without_metadata: u64,
    /// The documents whose names are damaged, and which were to go to `lost+found`.
    pub nameless: u64,
    /// The failures that [`keep_going`](ExtractOptions::keep_going) passed over, by name.
    pub unrestored: Vec<Unrestored>,
}

impl Extracted {
    pub(super) fn absorb(&mut self, other: Extracted) {
        self.files += other.files;
        self.bytes += other.bytes;
        self.directories += other.directories;
        self.links += other.links;
        self.without_metadata += other.without_metadata;
        self.unrestored.extend(other.unrestored);
    }

    /// Orders the failures, and drops the repeats that come of several threads meeting one.
    pub(super) fn sort_failures(&mut self) {
        let name = |failure: &Unrestored| failure.name.clone().unwrap_or_default();
        let by_message = |a: &Unrestored, b: &Unrestored| a.error.to_string().cmp(&b.error.to_string());
        self.unrestored.sort_by(|a, b| compare_names(&name(a), &name(b)).then_with(|| by_message(a, b)));
        self.unrestored.dedup_by(|a, b| a.name == b.name && by_message(a, b).is_eq());
    }
}

/// Something that was not restored, and why.
#[derive(Debug)]
#[non_exhaustive]
pub struct Unrestored {
    /// The entry's name, or none for a run of entries whose names are damaged.
    pub name: Option<Vec<u8>>,
    /// The reason.
    pub error: Error,
}

impl fmt::Display for Unrestored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = self.name.as_deref().map_or_else(|| "some names".into(), escape_name);
        match self.error.kind() {
            ErrorKind::Damaged { section, problem, .. } => write!(f, "{what}: lost to damage in {section}: {problem}"),
            ErrorKind::Io { .. } => self.error.fmt(f),
            _ => write!(f, "{what}: {}", self.error),
        }
    }
}
