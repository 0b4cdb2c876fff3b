//! The order in which a search gives its documents, and the cursors that mark a place in it.
//!
//! To fold, the documents of one path must come together: by path, and then from the newest version to the oldest.
//! Documents in no version follow, by name. Without versions that is all of them, in the order of the index.

use std::fmt;

use super::versions::Versions;
use crate::output::{from_hex, hex};

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// Whether the document is in no version.
    pub is_loose: bool,
    /// Its path, or its name if it is loose. A slash is written as zero, which makes byte order that of names.
    key: Vec<u8>,
    /// How many versions are newer than its own.
    age: usize,
    index: usize,
}

impl Position {
    pub fn of(name: &[u8], index: usize, versions: &Versions) -> Position {
        let split = versions.split(name);
        let (age, key) = split.map_or((0, name), |(version, path)| (versions.list.len() - 1 - version, path));
        let key = key.iter().map(|&byte| if byte == b'/' { 0 } else { byte }).collect();
        Position { is_loose: split.is_none(), key, age, index }
    }

    /// Whether the two are versions of one file.
    pub fn has_path_of(&self, other: &Position) -> bool {
        !self.is_loose && !other.is_loose && self.key == other.key
    }
}

/// Where a page starts.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct PageStart {
    pub position: Position,
    /// How many rows from there on have been given.
    pub given: usize,
    /// Whether that path has too many lines to fold, so that its documents come one by one.
    pub is_unfolded: bool,
}

impl fmt::Display for PageStart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { is_loose, key, age, index } = &self.position;
        write!(f, "{}.{}.{age}.{index}.{}.{}", u8::from(*is_loose), u8::from(self.is_unfolded), self.given, hex(key))
    }
}

impl PageStart {
    pub fn parse(text: &str) -> Option<PageStart> {
        let (numbers, key) = text.rsplit_once('.')?;
        let numbers: Vec<usize> = numbers.split('.').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let [is_loose, is_unfolded, age, index, given] = numbers[..] else { return None };
        let position = Position { is_loose: is_loose != 0, key: from_hex(key.as_bytes())?, age, index };
        Some(PageStart { position, given, is_unfolded: is_unfolded != 0 })
    }
}
