//! Chooses files and documents by ripgrep's glob rules.

use std::collections::HashMap;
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
    /// The names that no glob excludes: `true` for a spared path, and `false` for a directory above one.
    spared: HashMap<Vec<u8>, bool>,
    /// The rules without those that exclude, for those names.
    including: Override,
}

impl Default for Globs {
    fn default() -> Globs {
        Globs {
            patterns: Vec::new(),
            rules: Override::empty(),
            is_inherited: false,
            spared: HashMap::new(),
            including: Override::empty(),
        }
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
        builder.build().map(|rules| Globs { patterns, rules, ..Globs::default() }).map_err(invalid)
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

    /// Never excludes these paths or the directories above them, as ripgrep never excludes its operands. Globs
    /// still match whole names, and if any includes, a file among the paths still needs one that matches it.
    /// [`Index::paths`](crate::Index::paths) gives those that were indexed.
    ///
    /// ```
    /// let globs = lyndex::Globs::new(["!build"])?.sparing(["build/logs"]);
    /// assert!(globs.admits(b"build/logs/today") && !globs.admits(b"build/logs/build/today"));
    /// # Ok::<(), lyndex::Error>(())
    /// ```
    #[must_use]
    pub fn sparing(mut self, paths: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Globs {
        for path in paths.into_iter().map(|path| name::clean(path.as_ref())).filter(|path| !path.is_empty()) {
            for end in memchr::memchr_iter(b'/', &path) {
                self.spared.entry(path[..end].into()).or_default();
            }
            self.spared.insert(path, true);
        }
        // They have compiled before.
        let including = Globs::new(self.patterns.iter().filter(|glob| !glob.starts_with('!')));
        self.including = including.map_or_else(|_| Override::empty(), |globs| globs.rules);
        self
    }

    /// How much of `name` no glob can exclude: the length of the longest [spared](Self::sparing) path that it
    /// lies under, or all of it if it is such a path or a directory above one.
    pub fn spared(&self, name: &[u8]) -> usize {
        let mut longest = 0;
        for end in memchr::memchr_iter(b'/', name).chain([name.len()]) {
            let Some(&is_path) = self.spared.get(&name[..end]) else { break };
            longest = if is_path || end == name.len() { end } else { longest };
        }
        longest
    }

    /// Whether the file of this name is included, and no directory above it is excluded.
    pub fn admits(&self, name: &[u8]) -> bool {
        self.admits_entry(name, false)
    }

    pub(crate) fn admits_entry(&self, name: &[u8], is_directory: bool) -> bool {
        if self.is_empty() {
            return true;
        }
        let (spared, ends) = (self.spared(name), memchr::memchr_iter(b'/', name));
        let above = |end: usize| self.matched(&name[..end], true);
        // What is judged as a directory needs no glob of its own.
        let needs_no_glob = is_directory || self.is_inherited && ends.clone().any(|end| above(end).is_whitelist());
        if spared == name.len() && spared > 0 {
            return !self.including.matched(name::to_path(name), needs_no_glob).is_ignore();
        }
        self.admits_last_part(name, needs_no_glob)
            && !ends.filter(|&end| end > spared).any(|end| above(end).is_ignore())
    }

    /// As `admits_entry`, for a walk that has already judged the directories above.
    pub(crate) fn admits_last_part(&self, name: &[u8], is_directory: bool) -> bool {
        self.is_empty() || !self.matched(name, is_directory).is_ignore()
    }

    fn matched(&self, name: &[u8], is_directory: bool) -> Match<()> {
        self.rules.matched(AsRef::<Path>::as_ref(&name::to_path(name)), is_directory).map(drop)
    }
}
