//! Gives the text back: any range of a document, or whole documents at the speed of copying.

use std::io::Write;
use std::ops::{Bound, Range, RangeBounds};

use super::Index;
use crate::catalog::Notes;
use crate::error::{Error, ErrorKind, Result};
use crate::escape::shown;
use crate::layout::Scratch;

/// How much of what it has read a [`Reader`] keeps to copy from.
pub(super) const KEPT_BYTES: usize = 32 << 20;

impl Index {
    pub(crate) fn find_line(&self, document: u64, line: u64) -> Result<Option<u64>> {
        let (pieces, row) = (self.pieces(), self.pieces().of_document(self.known(document)?)?);
        let Some(mut feeds_to_pass) = line.checked_sub(2) else { return Ok((line == 1).then_some(0)) };
        let scratch = &mut Scratch::default();
        for piece in row {
            crate::stop::check()?;
            let text = pieces.text_of(piece)?;
            if let Some(left) = feeds_to_pass.checked_sub(self.texts().last_line(text, scratch)?.feeds.into()) {
                feeds_to_pass = left;
                continue;
            }
            let own = self.texts().view(text, 0..pieces.text(text)?.len, scratch)?;
            let feed = memchr::memchr_iter(b'\n', own).nth(feeds_to_pass as usize).ok_or_else(|| pieces.disagree())?;
            return Ok(Some(pieces.start(piece)? + feed as u64 + 1));
        }
        Ok(None)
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
}

/// Reads documents, and keeps up to 32 MiB of what it has read so that repeated text is copied
/// and not derived again. Give each thread its own.
pub struct Reader {
    pub(crate) index: Index,
    notes: Option<Notes>,
    pub(crate) scratch: Scratch,
}

impl Reader {
    pub(crate) fn new(index: &Index, kept_bytes: usize) -> Reader {
        Reader { index: index.clone(), notes: None, scratch: Scratch::new(kept_bytes) }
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
            crate::stop::check()?;
            let pieces = self.index.pieces();
            let (text, start) = (pieces.text_of(piece)?, pieces.start(piece)?);
            let len = pieces.text(text)?.len;
            let end = range.end.min(start + u64::from(len));
            if at >= end || at < start || (at > start && at > range.start) {
                return Err(pieces.disagree());
            }
            take(self.index.texts().view(text, (at - start) as u32..(end - start) as u32, &mut self.scratch)?)?;
            (piece, at) = (piece + 1, end);
        }
        Ok(())
    }

    /// A whole text, with its overlap.
    pub(crate) fn text(&mut self, text: u32) -> Result<&[u8]> {
        self.index.texts().view(text, 0..self.index.base().full_len(text)?, &mut self.scratch)
    }
}

impl std::fmt::Debug for Reader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").field("index", &self.index).finish_non_exhaustive()
    }
}
