//! The `.Z` files of `compress`.
//!
//! This is LZW with codes of 9 to 16 bits. Unlike the LZW of GIF and TIFF, which crates read, its codes come
//! in groups of eight, and the rest of a group is dropped when their width changes. There is no end mark.

use std::io::{self, BufRead, Read};

use super::frame::Input;
use crate::input::fault::{damaged, truncated};

const FORMAT: &str = "compress data";
const CLEAR: usize = 256;

pub(super) struct Lzw<'s, 'a> {
    pub input: Input<'s, 'a>,
    most_width: usize,
    /// The first code of the table: 257 if `CLEAR` is in use, and otherwise 256.
    first: usize,
    /// For each code from `first`, the code that it extends and the byte that it adds.
    table: Vec<(u16, u8)>,
    width: usize,
    /// The bits of the current group that are left, and their number.
    group: (u128, usize),
    /// The last code, and the first byte of its text.
    previous: Option<(u16, u8)>,
    /// What is left of that text, backwards.
    pending: Vec<u8>,
}

impl<'s, 'a> Lzw<'s, 'a> {
    pub fn open(input: Input<'s, 'a>) -> io::Result<Lzw<'s, 'a>> {
        let [_, _, flags] = input.array(FORMAT)?;
        let (most_width, first) = (usize::from(flags & 31).clamp(9, 16), CLEAR + usize::from(flags >> 7));
        let (table, pending) = (Vec::new(), Vec::new());
        Ok(Lzw { input, most_width, first, table, width: 9, group: (0, 0), previous: None, pending })
    }

    fn next_code(&mut self) -> io::Result<Option<usize>> {
        // Even a table of 9 bits gets codes of 10 once it is full.
        if (self.first + self.table.len()) >> self.width != 0 && self.width < self.most_width.max(10) {
            (self.width, self.group) = (self.width + 1, (0, 0));
        }
        if self.group.1 == 0 {
            let bytes = self.input.peek(self.width)?;
            self.group = (bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)), 8 * bytes.len());
            self.input.consume(self.group.1 / 8);
        }
        let (bits, len) = self.group;
        if len < self.width {
            return if len < 8 { Ok(None) } else { Err(truncated(FORMAT)) };
        }
        self.group = (bits >> self.width, len - self.width);
        Ok(Some(bits as usize & ((1 << self.width) - 1)))
    }

    /// Spells out `code` in `pending`, and adds to the table what the writer added before it.
    fn expand(&mut self, code: usize) -> io::Result<()> {
        let (next, mut link) = (self.first + self.table.len(), code);
        match self.previous {
            Some((previous, initial)) if code == next => {
                self.pending.push(initial);
                link = previous.into();
            }
            _ => {}
        }
        while link >= self.first {
            let &(shorter, byte) =
                self.table.get(link - self.first).ok_or_else(|| damaged(FORMAT, "a code is unknown"))?;
            self.pending.push(byte);
            link = shorter.into();
        }
        self.pending.push(link as u8);
        if let Some((previous, _)) = self.previous.filter(|_| next >> self.most_width == 0) {
            self.table.push((previous, link as u8));
        }
        self.previous = Some((code as u16, link as u8));
        Ok(())
    }
}

impl Read for Lzw<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.pending.is_empty() {
            match self.next_code()? {
                None => return Ok(0),
                Some(CLEAR) if self.first > CLEAR => {
                    self.table.clear();
                    (self.width, self.group, self.previous) = (9, (0, 0), None);
                }
                Some(code) => self.expand(code)?,
            }
        }
        let len = into.len().min(self.pending.len());
        let text = self.pending.drain(self.pending.len() - len..).rev();
        into.iter_mut().zip(text).for_each(|(place, byte)| *place = byte);
        Ok(len)
    }
}
