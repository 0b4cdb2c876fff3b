//! Chooses files and documents by ripgrep's glob rules.

use std::path::Path;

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
pub struct Globs(Override);

impl Default for Globs {
    fn default() -> Globs {
        Globs(Override::empty())
    }
}

impl Globs {
    /// Compiles `globs`, or says which one is malformed.
    pub fn new(globs: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Globs> {
        let invalid = |error: ignore::Error| Error::invalid(error.to_string());
        let mut builder = OverrideBuilder::new(".");
        for glob in globs {
            builder.add(glob.as_ref()).map_err(invalid)?;
        }
        builder.build().map(Globs).map_err(invalid)
    }

    /// Whether there are no globs.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the file of this name is included, and no directory above it is excluded.
    pub fn admits(&self, name: &[u8]) -> bool {
        self.admits_entry(name, false)
    }

    pub(crate) fn admits_entry(&self, name: &[u8], is_directory: bool) -> bool {
        self.is_empty()
            || self.admits_last_part(name, is_directory)
                && memchr::memchr_iter(b'/', name).all(|end| self.admits_last_part(&name[..end], true))
    }

    /// As `admits_entry`, for a walk that has already judged the directories above.
    pub(crate) fn admits_last_part(&self, name: &[u8], is_directory: bool) -> bool {
        self.is_empty() || !self.0.matched(AsRef::<Path>::as_ref(&name::to_path(name)), is_directory).is_ignore()
    }
}
