//! Gives the text back: any range of a document, or whole documents at the speed of copying.

use std::io::Write;
use std::ops::{Bound, Range, RangeBounds};

use super::Index;
use super::segment::Segment;
use crate::catalog::Notes;
use crate::container::Kind;
use crate::error::{Error, ErrorKind, Result};
use crate::escape::shown;
use crate::grammar::{Arena, Stack};
use crate::succinct::Packed;

/// How much expanded text a [`Reader`] keeps to copy from.
const ARENA_BYTES: usize = 32 << 20;

/// Where the bytes of a text are.
pub(crate) enum Place<'a> {
    Rules {
        segment: Segment<'a>,
        root: u32,
    },
    /// Its number among the stored texts.
    Stored(u32),
}

impl Index {
    /// The bytes of `document` in `range`, in time that grows with their number and not with the
    /// document's size. To read much, or many documents, use a [`Reader`].
    pub fn read(&self, document: u64, range: impl RangeBounds<u64>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader().copy(document, range, &mut bytes)?;
        Ok(bytes)
    }

    /// A reader of this index's documents.
    pub fn reader(&self) -> Reader {
        Reader::new(self, ARENA_BYTES)
    }

    /// A caller's range of a caller's document, both checked.
    pub(crate) fn range_in(&self, document: u64, range: impl RangeBounds<u64>) -> Result<Range<u64>> {
        let len = self.pieces().document_len(self.known(document)?)?;
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => len,
        };
        if start > end || end > len { Err(ErrorKind::OutOfRange { start, end, len }.into()) } else { Ok(start..end) }
    }

    pub(crate) fn place(&self, text: u32) -> Result<Place<'_>> {
        let (segment, number) = self.pieces().home(text)?;
        Ok(match self.segment(segment) {
            Some(segment) => Place::Rules { segment, root: segment.root(number)? },
            None => Place::Stored(number),
        })
    }

    /// The length of a text with its overlap.
    pub(crate) fn full_len(&self, text: u32) -> Result<u32> {
        Ok(self.pieces().text(text)?.full_len(self.shape().overlap))
    }

    /// A range of the stored text of this number. Only the blocks under it are checked.
    pub(crate) fn stored(&self, number: u32, range: Range<u32>) -> Result<&[u8]> {
        let spans = self.0.stored_spans.get(|| Packed::open(self.container().section(Kind::StoredSpans, 0)?))?;
        let span = spans.get(number)?;
        let (part, start) = ((span >> 32) as u32, span as u32 as usize);
        let section = self.0.stored.get(part as usize).ok_or_else(|| spans.region.out_of_range())?;
        let section = section.get(|| self.container().section(Kind::Stored, part))?;
        section.bytes(start + range.start as usize..start + range.end as usize)
    }

    /// Appends a range of a text, which may reach into its overlap, to `out`.
    pub(crate) fn read_text(&self, text: u32, range: Range<u32>, stack: &mut Stack, out: &mut Vec<u8>) -> Result<()> {
        match self.place(text)? {
            Place::Rules { segment, root } => {
                segment.grammar()?.read(root, range.start, range.len() as u32, stack, out)
            }
            Place::Stored(number) => self.stored(number, range).map(|bytes| out.extend_from_slice(bytes)),
        }
    }

    /// The line feeds in the first `offset` bytes of a text.
    pub(crate) fn newlines_before(&self, text: u32, offset: u32) -> Result<u64> {
        match self.place(text)? {
            Place::Rules { segment, root } => segment.newlines()?.before(segment.grammar()?, root, offset),
            Place::Stored(number) => Ok(memchr::memchr_iter(b'\n', self.stored(number, 0..offset)?).count() as u64),
        }
    }
}

/// Reads documents, and keeps up to 32 MiB of what it has read so that repeated text is copied
/// and not derived again. Give each thread its own.
pub struct Reader {
    pub(crate) index: Index,
    notes: Option<Notes>,
    arena: Arena,
    stack: Stack,
    buffer: Vec<u8>,
}

impl Reader {
    pub(crate) fn new(index: &Index, arena_bytes: usize) -> Reader {
        Reader {
            index: index.clone(),
            notes: None,
            arena: Arena::new(arena_bytes),
            stack: Stack::default(),
            buffer: Vec::new(),
        }
    }

    /// Writes the bytes of `document` in `range` to `out`, in bounded memory. A FASTA record comes
    /// in upper case, as it is searched; [`copy_sequence`](Reader::copy_sequence) gives its own case.
    pub fn copy(&mut self, document: u64, range: impl RangeBounds<u64>, mut out: impl Write) -> Result<()> {
        let range = self.index.range_in(document, range)?;
        self.for_each_part(document as u32, range, |bytes| out.write_all(bytes).map_err(Error::output))
    }

    /// The note of this number, in a FASTA index.
    pub(crate) fn note(&mut self, number: u64) -> Result<&[u8]> {
        if self.notes.is_none() {
            self.notes = self.index.notes()?;
        }
        let path = self.index.container().path();
        self.notes
            .as_mut()
            .ok_or_else(|| Error::invalid(format!("{}: not a FASTA index; build it with --fasta", shown(path))))?
            .get(number)
    }

    /// Passes a range that lies inside `document` to `take`, a piece at a time.
    pub(crate) fn for_each_part(
        &mut self,
        document: u32,
        range: Range<u64>,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (mut piece, mut at) = (self.index.pieces().piece_at(document, range.start)?, range.start);
        while at < range.end {
            let pieces = self.index.pieces();
            let (text, start) = (pieces.text_of(piece)?, pieces.start(piece)?);
            let len = pieces.text(text)?.len;
            let end = range.end.min(start + u64::from(len));
            if at >= end || at < start || (at > start && at > range.start) {
                return Err(pieces.disagree());
            }
            take(self.part(text, (at - start) as u32..(end - start) as u32, len)?)?;
            (piece, at) = (piece + 1, end);
        }
        Ok(())
    }

    fn part(&mut self, text: u32, range: Range<u32>, len: u32) -> Result<&[u8]> {
        if range.len() as u32 > len / 8 {
            return Ok(&self.text(text)?[range.start as usize..range.end as usize]);
        }
        self.buffer.clear();
        self.index.read_text(text, range, &mut self.stack, &mut self.buffer)?;
        Ok(&self.buffer)
    }

    /// A whole text, with its overlap.
    pub(crate) fn text(&mut self, text: u32) -> Result<&[u8]> {
        let len = self.index.full_len(text)?;
        let bytes = match self.index.place(text)? {
            Place::Rules { segment, root } => self.arena.expand(segment.grammar()?, segment.number, root)?,
            Place::Stored(number) => self.index.stored(number, 0..len)?,
        };
        if bytes.len() == len as usize { Ok(bytes) } else { Err(self.index.pieces().disagree()) }
    }
}

impl std::fmt::Debug for Reader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").field("index", &self.index).finish_non_exhaustive()
    }
}
