//! What GNU's long names and pax's records say of the member that follows them.

use std::io::{self, BufRead, Read};
use std::time::SystemTime;

use super::header::TarHeader;
use super::sparse::Holes;
use crate::input::lookahead::{Part, number, until_nul};
use crate::input::members::check_header;
use crate::input::time;

#[derive(Default)]
pub(super) struct Extensions {
    pub long_path: Option<Vec<u8>>,
    pub long_target: Option<Vec<u8>>,
    path: Option<Vec<u8>>,
    target: Option<Vec<u8>>,
    /// A sparse member has a made-up path, so that a reader that ignores its map does not spoil the real file.
    sparse_path: Option<Vec<u8>>,
    pub size: Option<u64>,
    pub time: Option<SystemTime>,
    pub holes: Holes,
}

/// The bytes before the next `end`, which is passed, if it is among the next `most`.
pub(super) fn word(input: &mut impl BufRead, end: u8, most: u64) -> io::Result<Option<Vec<u8>>> {
    let mut word = Vec::new();
    input.take(most).read_until(end, &mut word)?;
    Ok(word.pop_if(|last| *last == end).map(|_| word))
}

impl Extensions {
    /// The member's path, and its target if it is a link.
    pub fn names(&mut self, header: &TarHeader) -> (Vec<u8>, Vec<u8>) {
        let path = self.sparse_path.take().or(self.path.take()).or(self.long_path.take());
        let target = self.target.take().or(self.long_target.take());
        (path.unwrap_or_else(|| header.path()), target.unwrap_or_else(|| header.target()))
    }

    /// Reads records of the form `LENGTH KEY=VALUE\n`, and returns whether all were well formed. Values
    /// that are of no use here, such as extended attributes, are skipped and may be of any size.
    pub fn read_pax(&mut self, body: &mut Part, most_extents: usize) -> io::Result<bool> {
        while !matches!(body.fill_buf()?, [] | [0, ..]) {
            let before = body.left;
            let len = word(body, b' ', 21)?.and_then(|digits| number(&digits, 10));
            let Some(after) = len.and_then(|len| before.checked_sub(len)) else { return Ok(false) };
            let Some(key) = word(body, b'=', body.left.saturating_sub(after).min(1 << 16))? else { return Ok(false) };
            let Some(value_len) = (body.left - after).checked_sub(1) else { return Ok(false) };
            let mut value = body.take(value_len);
            let is_sound = match &key[..] {
                b"GNU.sparse.map" => self.holes.read_list(&mut value, most_extents)?,
                b"path" | b"linkpath" | b"size" | b"mtime" | [b'G', b'N', b'U', b'.', b's', ..] => {
                    let mut bytes = Vec::with_capacity(check_header(value_len)? as usize);
                    value.read_to_end(&mut bytes)?;
                    self.set(&key, &bytes, most_extents)?
                }
                _ => io::copy(&mut value, &mut io::sink()).map(|_| true)?,
            };
            if !is_sound || word(body, b'\n', 1)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// An empty value takes back an earlier one.
    fn set(&mut self, key: &[u8], value: &[u8], most_extents: usize) -> io::Result<bool> {
        let (name, count) = (Some(until_nul(value).to_vec()).filter(|name| !name.is_empty()), number(value, 10));
        match (key, count) {
            (b"path", _) => self.path = name,
            (b"linkpath", _) => self.target = name,
            (b"GNU.sparse.name", _) => self.sparse_path = name,
            (b"mtime", _) => self.time = time::pax(value),
            (_, None) => return Ok(value.is_empty()),
            (b"size", _) => self.size = count,
            (b"GNU.sparse.size" | b"GNU.sparse.realsize", _) => self.holes.size = count,
            (b"GNU.sparse.major", Some(major)) => self.holes.is_map_in_data = major > 0,
            (b"GNU.sparse.offset" | b"GNU.sparse.numbytes", Some(count)) => self.holes.push(count, most_extents)?,
            _ => {}
        }
        Ok(true)
    }
}
