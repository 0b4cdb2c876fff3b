//! Reads the line around an offset, in time linear in the line's length.

use std::ops::Range;

use memchr::{memchr, memrchr};

use crate::error::{Error, Result};

/// The most bytes held at once, which bounds a line together with the context before it.
pub(super) const MOST_BYTES: usize = (1 << 31) - 1;
const FIRST_STEP: u64 = 48;
const LARGEST_STEP: u64 = 1 << 16;

pub(super) fn too_long() -> Error {
    Error::invalid(
        "a line, or with -U a document, is too long to hold in memory; leave it out with -g, or use `lyndex locate`",
    )
}

/// The part of some bytes that was read last. `read` appends any range of them to a vector.
pub(super) struct LineReader<R> {
    read: R,
    bounds: Range<u64>,
    start: u64,
    bytes: Vec<u8>,
}

impl<R: FnMut(Range<u64>, &mut Vec<u8>) -> Result<()>> LineReader<R> {
    pub fn new(bounds: Range<u64>, read: R) -> LineReader<R> {
        LineReader { read, start: bounds.start, bounds, bytes: Vec::new() }
    }

    pub fn bounds(&self) -> Range<u64> {
        self.bounds.clone()
    }

    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// A range that [`line_at`](Self::line_at) has just returned.
    pub fn bytes(&self, range: Range<u64>) -> &[u8] {
        &self.bytes[(range.start - self.start) as usize..(range.end - self.start) as usize]
    }

    /// The line that holds the byte at `at`, with its line feed.
    pub fn line_at(&mut self, at: u64) -> Result<Range<u64>> {
        if !(self.start..=self.end()).contains(&(at + 1)) && at != self.end() {
            self.start = at;
            self.bytes.clear();
        }
        if at < self.start {
            self.extend_left()?;
        }
        let mut unseen = at;
        let start = loop {
            match memrchr(b'\n', self.bytes(self.start..unseen)) {
                Some(feed) => break self.start + feed as u64 + 1,
                None if self.start <= self.bounds.start => break self.start,
                None => unseen = self.start,
            }
            self.extend_left()?;
        };
        unseen = at;
        loop {
            match memchr(b'\n', self.bytes(unseen..self.end())) {
                Some(feed) => return Ok(start..unseen + feed as u64 + 1),
                None if self.end() >= self.bounds.end => return Ok(start..self.end()),
                None => unseen = self.end(),
            }
            self.extend_right(start)?;
        }
    }

    fn extend_left(&mut self) -> Result<()> {
        let start = self.start.saturating_sub(FIRST_STEP.max(self.bytes.len() as u64)).max(self.bounds.start);
        let added = self.append(start..self.start)?;
        self.bytes.rotate_right(added);
        self.start = start;
        Ok(())
    }

    /// Reads on, and forgets what lies before the line at `line_start`.
    fn extend_right(&mut self, line_start: u64) -> Result<()> {
        let (end, step) = (self.end(), (self.bytes.len() as u64).clamp(FIRST_STEP, LARGEST_STEP));
        if line_start - self.start > LARGEST_STEP {
            self.bytes.drain(..(line_start - 1 - self.start) as usize);
            self.start = line_start - 1;
        }
        self.append(end..self.bounds.end.min(end + step.max((end - line_start) / 2))).map(drop)
    }

    fn append(&mut self, range: Range<u64>) -> Result<usize> {
        let len = (range.end - range.start) as usize;
        if self.bytes.len() + len > MOST_BYTES || self.bytes.try_reserve(len + 8).is_err() {
            return Err(too_long());
        }
        (self.read)(range, &mut self.bytes).map(|()| len)
    }
}
