//! Sparse members, which hold only their *extents* of data. GNU tar has had four ways to give the map of
//! those: in the header, in a pax record for each number, in one record, and at the start of the data.

use std::io::{self, BufRead, Read};

use super::extensions::word;
use super::header::{BLOCK, TarHeader, field};
use super::{FORMAT, padding};
use crate::input::fault::{damaged, refused};
use crate::input::lookahead::{Lookahead, Part, number};

fn malformed() -> io::Error {
    damaged(FORMAT, "a map of holes is malformed")
}

#[derive(Default)]
pub(super) struct Holes {
    /// The offset and the length of each extent, in turn.
    map: Vec<u64>,
    /// The size of the file with its holes.
    pub size: Option<u64>,
    pub is_map_in_data: bool,
}

impl Holes {
    pub fn is_used(&self) -> bool {
        self.size.is_some() || self.is_map_in_data || !self.map.is_empty()
    }

    pub fn push(&mut self, number: u64, most_extents: usize) -> io::Result<()> {
        if self.map.len() / 2 >= most_extents {
            let problem = format!("a sparse member has over {most_extents} holes");
            return Err(refused(problem, "raise --memory, or unpack it first"));
        }
        self.map.push(number);
        Ok(())
    }

    /// Reads numbers with commas between them, and returns whether they were that.
    pub fn read_list(&mut self, list: &mut impl BufRead, most_extents: usize) -> io::Result<bool> {
        let mut list = list.chain(&b","[..]);
        while let Some(digits) = word(&mut list, b',', 21)? {
            let Some(number) = number(&digits, 10) else { return Ok(digits.is_empty() && self.map.is_empty()) };
            self.push(number, most_extents)?;
        }
        Ok(list.fill_buf()?.is_empty())
    }

    /// Reads the extents in a header, and in the further blocks that it may announce.
    pub fn read_old(&mut self, header: &TarHeader, input: &mut Lookahead, most_extents: usize) -> io::Result<()> {
        let unsigned = |bytes| field(bytes).and_then(|number| u64::try_from(number).ok()).ok_or_else(malformed);
        self.size = Some(unsigned(&header.block[483..495])?);
        let (mut block, mut extents) = (header.block, 386..482);
        loop {
            for extent in block[extents.clone()].chunks(24).take_while(|extent| extent[12] != 0) {
                for bytes in extent.chunks(12) {
                    let number = field(bytes).and_then(|number| number.try_into().ok());
                    self.push(number.ok_or_else(malformed)?, most_extents)?;
                }
            }
            if block[extents.end] == 0 {
                return Ok(());
            }
            (block, extents) = (input.array::<BLOCK>(FORMAT)?, 0..504);
        }
    }

    /// Reads a count of extents and their numbers, one a line, and the padding after them.
    fn read_from_data(&mut self, body: &mut Part, most_extents: usize) -> io::Result<()> {
        let before = body.left;
        let mut next = || loop {
            let line = word(body, b'\n', BLOCK as u64)?.ok_or_else(malformed)?;
            if !line.starts_with(b"#") {
                return number(&line, 10).ok_or_else(malformed);
            }
        };
        for _ in 0..next()?.saturating_mul(2) {
            self.push(next()?, most_extents)?;
        }
        let len = padding(before - body.left);
        io::copy(&mut body.take(len), &mut io::sink()).map(drop)
    }
}

/// A sparse member with its holes filled in.
pub(super) struct Sparse<R> {
    data: R,
    /// Where each hole and each extent ends, in turn, backwards.
    ends: Vec<u64>,
    at: u64,
}

impl<'p, 's, 'a> Sparse<&'p mut Part<'s, 'a>> {
    pub fn open(mut holes: Holes, body: &'p mut Part<'s, 'a>, most_extents: usize) -> io::Result<Self> {
        if holes.is_map_in_data {
            holes.read_from_data(body, most_extents)?;
        }
        let (mut ends, mut end, mut total) = (holes.map, 0, 0);
        let (extents, []) = ends.as_chunks_mut() else { return Err(malformed()) };
        for [offset, len] in extents {
            // An empty extent marks the end of the file, and early writers put it anywhere.
            *offset = if *len == 0 { end.max(*offset) } else { *offset };
            end = offset.checked_add(*len).filter(|_| *offset >= end).ok_or_else(malformed)?;
            (total, *len) = (total + *len, end);
        }
        if total > body.left {
            return Err(malformed());
        }
        ends.push(holes.size.unwrap_or(end).max(end));
        ends.reverse();
        Ok(Sparse { data: body, ends, at: 0 })
    }
}

impl<R: Read> Read for Sparse<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.ends.pop_if(|end| *end == self.at).is_some() {}
        let Some(end) = self.ends.last() else { return Ok(0) };
        let mut len = (end - self.at).min(into.len() as u64) as usize;
        if self.ends.len() % 2 == 1 {
            into[..len].fill(0);
        } else {
            len = self.data.read(&mut into[..len])?;
        }
        self.at += len as u64;
        Ok(len)
    }
}
