//! Chooses files and documents by ripgrep's glob rules.

use std::path::Path;

use ignore::Match;
use ignore::overrides::{Override, OverrideBuilder};

use super::name;
use crate::error::{Error, Result};

/// A list of globs, as ripgrep's `-g` takes them. A glob includes what it matches, or excludes it
/// if it starts with `!`, and the last glob that matches decides. With any including glob, a file
/// that none matches is left out. The default has no globs and admits everything.
///
/// ```
/// let globs = lyndex::Globs::new(["*.rs", "!target"])?;
/// assert!(globs.admits(b"src/lib.rs") && !globs.admits(b"target/out.rs") && !globs.admits(b"README"));
/// # Ok::<(), lyndex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Globs {
    patterns: Vec<String>,
    rules: Override,
    is_inherited: bool,
}

impl Default for Globs {
    fn default() -> Globs {
        Globs { patterns: Vec::new(), rules: Override::empty(), is_inherited: false }
    }
}

impl Globs {
    /// Compiles `globs`, or says which one is malformed.
    pub fn new(globs: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Globs> {
        let invalid = |error: ignore::Error| Error::invalid(error.to_string());
        let mut builder = OverrideBuilder::new(".");
        let patterns: Vec<String> = globs.into_iter().map(|glob| glob.as_ref().to_owned()).collect();
        for glob in &patterns {
            builder.add(glob).map_err(invalid)?;
        }
        builder.build().map(|rules| Globs { patterns, rules, is_inherited: false }).map_err(invalid)
    }

    /// The globs as they were given.
    pub(crate) fn patterns(&self) -> &[String] {
        &self.patterns
    }

    /// Whether there are no globs.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// Sets whether a glob also includes all that lies under a name that it matches, which in ripgrep
    /// it does not. That suits a FASTA index, where `*.fa` should take the record `genes.fa/tp53`.
    #[must_use]
    pub fn inherited(self, is_inherited: bool) -> Globs {
        Globs { is_inherited, ..self }
    }

    /// Whether the file of this name is included, and no directory above it is excluded.
    pub fn admits(&self, name: &[u8]) -> bool {
        self.admits_entry(name, false)
    }

    pub(crate) fn admits_entry(&self, name: &[u8], is_directory: bool) -> bool {
        if self.is_empty() {
            return true;
        }
        let mut above = memchr::memchr_iter(b'/', name).map(|end| self.matched(&name[..end], true));
        // What is judged as a directory needs no glob of its own.
        let needs_no_glob = is_directory || self.is_inherited && above.clone().any(|found| found.is_whitelist());
        self.admits_last_part(name, needs_no_glob) && !above.any(|found| found.is_ignore())
    }

    /// As `admits_entry`, for a walk that has already judged the directories above.
    pub(crate) fn admits_last_part(&self, name: &[u8], is_directory: bool) -> bool {
        self.is_empty() || !self.matched(name, is_directory).is_ignore()
    }

    fn matched(&self, name: &[u8], is_directory: bool) -> Match<()> {
        self.rules.matched(AsRef::<Path>::as_ref(&name::to_path(name)), is_directory).map(drop)
    }
}
