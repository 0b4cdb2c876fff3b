//! The versions of a collection: the directories under its root, in version order.
//!
//! ```text
//!   whl / Django-4.2.tar.gz / Django-4.2 / django/conf/settings.py
//!   root  └─── version ───┘              └──────── path ─────────┘
//!   └─────────────── its base ─────────┘
//! ```

use std::collections::HashMap;

use bstr::ByteSlice;
use lyndex::Result;

use super::children::{Child, children};
use super::shelf::Served;

/// More would not fit a strip.
const MOST_VERSIONS: usize = 1000;
/// A directory with more children is taken for no root.
const MOST_CHILDREN: usize = 5000;
/// So many names at the top of each version are compared.
const COMPARED_NAMES: usize = 32;

#[derive(Default)]
pub struct Versions {
    /// The first directory, from the top, that does not have exactly one directory in it.
    pub root: Vec<u8>,
    /// Oldest first. There are none, or at least two.
    pub list: Vec<Version>,
    /// Whether they look like versions of one thing, and not like its parts.
    pub are_likely: bool,
    numbers: HashMap<Vec<u8>, usize>,
}

pub struct Version {
    pub name: Vec<u8>,
    /// Its directory, or the only one in that if its name has a digit and is its own, as at the top of most archives.
    pub base: Vec<u8>,
}

fn has_digit(name: &[u8]) -> bool {
    name.iter().any(u8::is_ascii_digit)
}

impl Versions {
    pub fn find(indexes: &[Served]) -> Result<Versions> {
        let mut root = Vec::new();
        let directories = loop {
            let mut found = children(indexes, &root, None, MOST_CHILDREN)?;
            // A slash in the ID of a record makes no version.
            let is_usable = found.len() < MOST_CHILDREN && !indexes.iter().any(|served| served.index.is_fasta());
            found.retain(|child| child.is_parent && is_usable);
            found.dedup_by(|a, b| a.name == b.name);
            match &found[..] {
                [only] => root.clone_from(&only.name),
                _ if found.len() > MOST_VERSIONS => break Vec::new(),
                _ => break found,
            }
        };
        let tops = directories.iter().map(|directory| children(indexes, &directory.name, None, COMPARED_NAMES));
        let (tops, mut holders) = (tops.collect::<Result<Vec<_>>>()?, HashMap::<&[u8], usize>::new());
        tops.iter().flatten().for_each(|child| *holders.entry(child.last_part()).or_default() += 1);
        let version = |(directory, top): (&Child, &Vec<Child>)| {
            let base = match &top[..] {
                [only] if only.is_parent && has_digit(only.last_part()) && holders[only.last_part()] == 1 => only,
                _ => directory,
            };
            Version { name: directory.last_part().into(), base: base.name.clone() }
        };
        let mut list: Vec<Version> = directories.iter().zip(&tops).map(version).collect();
        list.sort_by_cached_key(|version| (order_key(&version.name), version.name.clone()));
        let are_numbered = 2 * list.iter().filter(|version| has_digit(&version.name)).count() > list.len();
        let are_likely = list.last_chunk().map_or(Ok(false), |pair| are_alike(indexes, pair, are_numbered))?;
        let numbers = list.iter().enumerate().map(|(number, version)| (version.name.clone(), number)).collect();
        Ok(Versions { root, list, are_likely, numbers })
    }

    /// The version that a document is in, and its path there.
    pub fn split<'a>(&self, name: &'a [u8]) -> Option<(usize, &'a [u8])> {
        let below = name.get(self.root.len() + usize::from(!self.root.is_empty())..)?;
        let number = *self.numbers.get(below.split_str("/").next()?)?;
        Some((number, name.strip_prefix(&self.list[number].base[..])?.strip_prefix(b"/")?))
    }
}

/// Whether two versions have the same names at their top: most of them, or any if the versions are numbered.
fn are_alike(indexes: &[Served], [a, b]: &[Version; 2], are_numbered: bool) -> Result<bool> {
    let top = |version: &Version| children(indexes, &version.base, None, COMPARED_NAMES);
    let (a, b) = (top(a)?, top(b)?);
    let shared = a.iter().filter(|one| b.iter().any(|other| one.last_part() == other.last_part())).count();
    Ok(2 * shared >= a.len().max(b.len()) || are_numbered && shared > 0)
}

/// In this order, `2.0rc1` < `2.0` < `2.0-final` < `2.0.1`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Token {
    PreRelease(usize),
    End,
    Word(Vec<u8>),
    /// Its count of digits, and those, without leading zeros.
    Number(usize, Vec<u8>),
}

fn order_key(name: &[u8]) -> Vec<Token> {
    const PRE_RELEASES: [&[u8]; 8] = [b"snapshot", b"dev", b"a", b"alpha", b"b", b"beta", b"pre", b"rc"];
    let name = name.to_ascii_lowercase();
    let words = name
        .split(u8::is_ascii_punctuation)
        .flat_map(|part| part.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()));
    let (mut words, mut key) = (words.peekable(), Vec::new());
    while let Some(word) = words.next() {
        let (precedes_number, follows_number) =
            (words.peek().is_some_and(|next| has_digit(next)), matches!(key.last(), Some(Token::Number(..))));
        // A lone letter at the end is a later release, as in `1.1.1a`.
        let stage = PRE_RELEASES.iter().position(|&stage| stage == word).filter(|_| precedes_number || word.len() > 1);
        let digits = word.trim_start_with(|digit| digit == '0');
        key.push(match stage {
            Some(stage) if follows_number => Token::PreRelease(stage),
            _ if word == b"v" && precedes_number => continue,
            _ if has_digit(word) => Token::Number(digits.len(), digits.into()),
            _ => Token::Word(word.into()),
        });
    }
    key.push(Token::End);
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_sort_as_their_makers_mean() {
        for names in [
            "0.9 1.0.dev3 1.0a1 1.0-beta 1.0rc1 1.0-rc.2 1.0 1.0.1 1.1.1 1.1.1a v1.2 1.9 1.10 99999999999999999999999",
            "Django-3.2rc1-py3.whl Django-3.2-py3.whl Django-3.2.5-py3.whl Django-3.2.10-py3.whl Django-4.0-py3.whl",
            "2025-09-30 2025-10-01 2026-01-02",
        ] {
            assert!(names.split(' ').map(|name| order_key(name.as_bytes())).is_sorted_by(|a, b| a < b), "{names}");
        }
    }
}
