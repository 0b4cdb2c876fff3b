//! Cuts a stream into pieces, and sends to the pipeline only the texts that are new.

use std::io::{self, Read};

use super::Builder;
use super::pipeline::TextJob;
use super::plan::{Home, Planned};
use crate::catalog::Text;
use crate::error::{Error, Result};
use crate::index::Reader;

/// Where a piece of at most `most` bytes ends: after a late line feed if there is one, or else
/// between two UTF-8 characters. It depends on the content alone.
fn cut(bytes: &[u8], most: usize) -> usize {
    let late = most - most.div_ceil(16);
    let after_line = memchr::memrchr(b'\n', &bytes[late..most]).map(|at| late + at + 1);
    let starts_character = |&at: &usize| bytes[at] & 0xc0 != 0x80;
    after_line.or_else(|| (1..=most).rev().take(4).find(starts_character)).unwrap_or(most)
}

/// Reads until `buffer` is full or the stream ends, and returns how much of it is then filled.
pub(crate) fn fill(reader: &mut dyn Read, buffer: &mut [u8], mut filled: usize) -> io::Result<usize> {
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(len) => filled += len,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

impl Builder {
    /// Reads the contents of the document that will be called `name`, and returns `planned` with
    /// its pieces and size.
    pub(crate) fn read_contents(
        &mut self,
        name: &[u8],
        reader: &mut dyn Read,
        mut planned: Planned,
    ) -> Result<Planned> {
        let (most, overlap) = (self.options.scale.piece_len, self.options.scale.shape.overlap as usize);
        let mut replaced = self.plan.get(name).map_or(0..0, |old| old.pieces.clone());
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.resize(most + overlap + 1, 0);
        planned.pieces.start = self.plan.pieces.len() as u32;
        let mut filled = 0;
        loop {
            crate::stop::check()?;
            filled = fill(reader, &mut buffer, filled).map_err(|source| Error::input(name, source))?;
            let is_last = filled < buffer.len();
            let len = if is_last { filled } else { cut(&buffer, most) };
            if len > 0 {
                let old = replaced.next().map(|piece| self.plan.pieces[piece as usize]);
                let text = self.text_number(&buffer[..if is_last { len } else { len + overlap }], len, old)?;
                self.plan.push_piece(text)?;
                planned.size += len as u64;
                self.progress.bytes += len as u64;
            }
            if is_last {
                break;
            }
            buffer.copy_within(len.., 0);
            filled -= len;
            self.report();
        }
        self.buffer = buffer;
        self.progress.documents += 1;
        self.report();
        planned.pieces.end = self.plan.pieces.len() as u32;
        Ok(planned)
    }

    /// Whether a text of an old index has these bytes.
    pub(super) fn has_text(&mut self, source: u32, text: u32, bytes: &[u8]) -> Result<bool> {
        let index = &self.plan.sources[source as usize];
        let (_, reader) = match self.old.take().filter(|(reading, _)| *reading == source) {
            Some(reading) => self.old.insert(reading),
            None => self.old.insert((source, Reader::new(index, self.budget.cache_bytes().min(32 << 20)))),
        };
        let is_same = reader.text(text)? == bytes;
        index.container().release_beyond(self.budget.cache_bytes());
        Ok(is_same)
    }

    /// The number in the plan of a text whose first `len` bytes are its own. `old` is the text that
    /// had its place in the document being replaced.
    fn text_number(&mut self, bytes: &[u8], len: usize, old: Option<u32>) -> Result<u32> {
        if let Some(old) = old
            && let (text, Home::Indexed { source, text: number }) = self.plan.texts[old as usize]
            && text.len as usize == len
        {
            let stored = self.plan.sources[source as usize].pieces().stored()?;
            let needs_rules = self.options.index_incompressible && stored.contains(&number);
            if !needs_rules && self.has_text(source, number, bytes)? {
                return Ok(old);
            }
        }
        let mut hash = *blake3::hash(bytes).as_bytes();
        hash[0] ^= u8::from(len < bytes.len());
        let fresh = self.plan.texts.len() as u32;
        let number = *self.seen.entry(hash).or_insert(fresh);
        if number == fresh {
            self.plan.texts.push((Text::default(), Home::Pending));
            let most_rules = self.most_rules()?;
            if !self.options.dry_run {
                self.pipeline.submit(TextJob { number, bytes: bytes.to_vec(), len }, most_rules)?;
            }
        }
        Ok(number)
    }
}
