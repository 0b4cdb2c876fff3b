//! A buffered stream that can be looked into before it is read.

use std::io::{self, BufRead, Read};

use super::fault::{Fault, FaultKind, repeat, truncated};

pub(super) const BUFFER_BYTES: usize = 1 << 16;

/// The input of one layer. Where the layer below is truncated, this one just ends, so that its
/// reader gives all that it can. Any other failure is repeated on each later read, so that it counts
/// against a whole archive and not just one member.
pub(super) struct Lookahead<'a> {
    reader: &'a mut dyn Read,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// A terminal would wait again if it were read past its end.
    has_ended: bool,
    failure: Option<io::Error>,
    /// Why the layer below ended early, if it did.
    pub cut: Option<Fault>,
    /// Whether a read has found nothing left.
    pub is_exhausted: bool,
}

impl<'a> Lookahead<'a> {
    pub fn new(reader: &'a mut dyn Read) -> Lookahead<'a> {
        let buffer = Vec::new();
        Lookahead { reader, buffer, start: 0, end: 0, has_ended: false, failure: None, cut: None, is_exhausted: false }
    }

    fn pull(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(repeat(failure));
        }
        while !self.has_ended {
            match self.reader.read(into) {
                Ok(0) => self.has_ended = true,
                Ok(len) => return Ok(len),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    let Some(cut) = Fault::within(&error).filter(|fault| fault.kind == FaultKind::Truncated) else {
                        self.failure = Some(repeat(&error));
                        return Err(error);
                    };
                    (self.cut, self.has_ended) = (Some(cut.clone()), true);
                }
            }
        }
        Ok(0)
    }

    /// Buffers at least `least` bytes if there are so many, in room for at least `room`.
    fn gather(&mut self, least: usize, room: usize) -> io::Result<()> {
        if self.end - self.start >= least || self.has_ended {
            return Ok(());
        }
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        self.buffer.resize(self.buffer.len().max(room), 0);
        while self.end < least && !self.has_ended {
            let mut buffer = std::mem::take(&mut self.buffer);
            let pulled = self.pull(&mut buffer[self.end..]);
            self.buffer = buffer;
            self.end += pulled?;
        }
        Ok(())
    }

    /// The next `len` bytes, or fewer at the end.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        self.gather(len, len)?;
        Ok(&self.buffer[self.start..self.end.min(self.start + len)])
    }

    /// The next bytes of a `format` that must have them.
    pub fn array<const N: usize>(&mut self, format: &str) -> io::Result<[u8; N]> {
        let bytes = *self.peek(N)?.first_chunk().ok_or_else(|| truncated(format))?;
        self.consume(N);
        Ok(bytes)
    }

    /// The next `len` bytes of a `format` that must have them.
    pub fn part<'s>(&'s mut self, len: u64, format: &'static str) -> Part<'s, 'a> {
        Part { input: self, left: len, format }
    }

    /// Skips the zeros that fill a tape block, and returns how many there were.
    pub fn skip_zeros(&mut self) -> io::Result<u64> {
        let mut total = 0;
        loop {
            let zeros = self.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
            if zeros == 0 {
                return Ok(total);
            }
            self.consume(zeros);
            total += zeros as u64;
        }
    }

    /// Skips all that is left, and returns its length. That also has a decoder below compare its checksum.
    pub fn skip_rest(&mut self) -> io::Result<u64> {
        io::copy(self, &mut io::sink())
    }
}

impl BufRead for Lookahead<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.gather(1, BUFFER_BYTES)?;
        self.is_exhausted = self.start == self.end;
        Ok(&self.buffer[self.start..self.end])
    }

    fn consume(&mut self, len: usize) {
        self.start = self.end.min(self.start + len);
    }
}

impl Read for Lookahead<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.start == self.end && into.len() >= BUFFER_BYTES {
            return self.pull(into).inspect(|&len| self.is_exhausted = len == 0);
        }
        let len = self.fill_buf()?.read(into)?;
        self.consume(len);
        Ok(len)
    }
}

/// A stated number of bytes. If they are not all there, the format is truncated.
pub(super) struct Part<'s, 'a> {
    input: &'s mut Lookahead<'a>,
    pub left: u64,
    format: &'static str,
}

impl Part<'_, '_> {
    pub fn skip(&mut self) -> io::Result<()> {
        while self.left > 0 {
            let len = self.fill_buf()?.len();
            self.consume(len);
        }
        Ok(())
    }

    /// The caller has bounded the length.
    pub fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read_to_end(&mut bytes).map(|_| bytes)
    }
}

impl BufRead for Part<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.left == 0 {
            return Ok(&[]);
        }
        match self.input.fill_buf()? {
            [] => Err(truncated(self.format)),
            bytes => Ok(&bytes[..self.left.min(bytes.len() as u64) as usize]),
        }
    }

    fn consume(&mut self, len: usize) {
        self.input.consume(len);
        self.left -= len as u64;
    }
}

impl Read for Part<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(into)?;
        self.consume(len);
        Ok(len)
    }
}

/// The little-endian number in `bytes`, of which there are at most eight.
pub(super) fn little(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The number that `digits` spell, with no sign or space.
pub(super) fn number(digits: &[u8], radix: u32) -> Option<u64> {
    u64::from_str_radix(str::from_utf8(digits).ok().filter(|text| !text.starts_with('+'))?, radix).ok()
}

/// `bytes` up to their first NUL.
pub(super) fn until_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}
