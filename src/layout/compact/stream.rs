//! A row of bytes of any length, over as many sections of one kind as it takes.

use std::borrow::Cow;
use std::ops::Range;

use crate::container::{Container, ContainerWriter, Kind, Region};
use crate::error::{Error, Result};
use crate::lazy::Lazy;

pub(super) struct Stream {
    kind: Kind,
    part_len: u64,
    parts: Box<[Lazy<Region>]>,
}

impl Stream {
    pub fn new(container: &Container, kind: Kind, part_len: u32) -> Stream {
        Stream { kind, part_len: part_len.into(), parts: (0..container.parts(kind)).map(|_| Lazy::default()).collect() }
    }

    fn part(&self, container: &Container, number: u64) -> Result<&Region> {
        let part = self.parts.get(number as usize).ok_or_else(|| self.out_of_range(container))?;
        part.get(|| container.section(self.kind, number as u32))
    }

    /// The bytes in `range`, which may have no more than `most`.
    pub fn read(&self, container: &Container, range: Range<u64>, most: u64) -> Result<Cow<'_, [u8]>> {
        if range.start > range.end || range.end - range.start > most {
            return Err(self.out_of_range(container));
        }
        let (mut bytes, mut at) = (Cow::Borrowed(&[][..]), range.start);
        while at < range.end {
            let (start, part) = (at % self.part_len, self.part(container, at / self.part_len)?);
            let len = (range.end - at).min(self.part_len - start);
            let more = part.read(start as usize..(start + len) as usize)?;
            if at == range.start {
                bytes = more
            } else {
                bytes.to_mut().extend_from_slice(&more)
            }
            at += len;
        }
        Ok(bytes)
    }

    /// Fails unless the sections are those of a stream of `len` bytes.
    pub fn expect_len(&self, container: &Container, len: u64) -> Result<()> {
        let mut is_right = self.parts.len() as u64 == len.div_ceil(self.part_len);
        for number in 0..self.parts.len() as u64 {
            let (part, left) = (self.part(container, number)?, len.saturating_sub(number * self.part_len));
            is_right &= part.len() as u64 == left.min(self.part_len) && part.scalars() == [0; 4];
        }
        if is_right { Ok(()) } else { Err(self.malformed(container, "its length is wrong")) }
    }

    fn out_of_range(&self, container: &Container) -> Error {
        self.malformed(container, "a reference into it is out of range")
    }

    #[cold]
    pub fn malformed(&self, container: &Container, problem: &str) -> Error {
        Error::damaged(container.path(), self.kind.label(0), problem)
    }
}

/// Writes one stream. No other section may be written until it is closed.
pub(super) struct StreamWriter {
    kind: Kind,
    part_len: u64,
    pub len: u64,
}

impl StreamWriter {
    pub fn new(kind: Kind, part_len: u32) -> StreamWriter {
        StreamWriter { kind, part_len: part_len.into(), len: 0 }
    }

    pub fn append(&mut self, out: &mut ContainerWriter, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (now, later) = bytes.split_at(bytes.len().min((self.part_len - self.len % self.part_len) as usize));
            out.append(now)?;
            (self.len, bytes) = (self.len + now.len() as u64, later);
            if self.len.is_multiple_of(self.part_len) {
                out.close(self.kind, (self.len / self.part_len - 1) as u32, [0; 4])?;
            }
        }
        Ok(())
    }

    pub fn close(self, out: &mut ContainerWriter) -> Result<()> {
        match self.len % self.part_len {
            0 => Ok(()),
            _ => out.close(self.kind, (self.len / self.part_len) as u32, [0; 4]),
        }
    }
}
