//! The orders of documents other than that of their names.

use std::cmp::Reverse;
use std::time::SystemTime;

use lyndex::Entry;

/// The times that ripgrep can sort by and an index lacks.
pub const UNKEPT: [&str; 2] = ["accessed", "created"];

#[derive(Clone, Copy)]
enum By {
    Path,
    Version,
    Modified,
}

#[derive(Clone, Copy)]
pub struct DocumentOrder {
    by: By,
    is_reversed: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Name(Vec<u8>),
    Time(SystemTime),
    NoTime,
}

/// Where a document goes. One of the two is set.
pub type Key = (Option<Rank>, Reverse<Option<Rank>>);

impl DocumentOrder {
    /// `None` is the order in which the documents are stored.
    pub fn new(name: &str, is_reversed: bool) -> Result<Option<DocumentOrder>, String> {
        let by = match name {
            "path" if is_reversed => By::Path,
            "version" => By::Version,
            "modified" => By::Modified,
            _ if UNKEPT.contains(&name) => return Err("an index keeps only the time of modification".into()),
            _ => return Ok(None),
        };
        Ok(Some(DocumentOrder { by, is_reversed }))
    }

    pub fn key(self, entry: &Entry) -> Key {
        let rank = Some(match self.by {
            By::Path => Rank::Name(entry.name().iter().map(|&byte| if byte == b'/' { 0 } else { byte }).collect()),
            By::Version => Rank::Name(version_key(entry.name())),
            By::Modified => entry.modified().map_or(Rank::NoTime, Rank::Time),
        });
        if self.is_reversed { (None, Reverse(rank)) } else { (rank, Reverse(None)) }
    }
}

/// Bytes that sort as versions do. Each part of the name gives its stem, its extensions and, to keep apart
/// `01` and `1`, itself. A number is written with its count of digits first.
fn version_key(name: &[u8]) -> Vec<u8> {
    let mut key = Vec::with_capacity(3 * name.len());
    for part in name.split(|&byte| byte == b'/') {
        let mut stem = part;
        while let Some(dot @ 1..) = memchr::memrchr(b'.', stem)
            && stem.get(dot + 1).is_some_and(u8::is_ascii_alphabetic)
            && stem[dot + 1..].iter().all(u8::is_ascii_alphanumeric)
        {
            stem = &stem[..dot];
        }
        for text in [stem, &part[stem.len()..]] {
            for run in text.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
                if run[0].is_ascii_digit() {
                    let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
                    key.push(b'0');
                    key.extend((digits.len() as u32).to_be_bytes());
                    key.extend(digits);
                } else {
                    key.extend(run);
                }
            }
            key.push(0);
        }
        key.extend(part);
        key.push(0);
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_sort_by_value_and_extensions_last() {
        let names = "1 1/z 1.2/a 1.09/z 1.9/a 1.9.1/a 1.10/a 2.0 2.0-1 10 99999999999999999999999 \
            a-1.9.tar.gz a-1.9.1.tar.gz a-1.10.tar.gz log log.1 log.2.gz log.10.gz";
        assert!(names.split(' ').is_sorted_by(|a, b| version_key(a.as_bytes()) < version_key(b.as_bytes())));
    }
}
