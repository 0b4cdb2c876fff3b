//! Puts together the lines of a document from what was found in its texts, a piece at a time.
//!
//! A text's findings hold for its whole lines. A line that runs over the end of a piece, or that
//! starts with a byte-order mark, is read from the document and tested here.

use std::ops::Range;

use super::Ending;
use super::context::Reporter;
use super::decoding::Decoding;
use super::examine::SearchContext;
use super::line::Take;
use super::lookahead::Forerunner;
use super::window::LineReader;
use crate::catalog::Text;
use crate::error::Result;
use crate::index::Reader;
use crate::layout::{LastLine, Lead, Scratch, Select};

const UTF8_MARK_BYTES: u64 = 3;

/// The bytes of a document that are searched, which are all but a UTF-8 byte-order mark.
pub(super) fn searched_range(shared: &SearchContext, document: u32) -> Result<Range<u64>> {
    let pieces = shared.index.pieces();
    let len = pieces.document_len(document)?;
    let has_mark = len >= UTF8_MARK_BYTES
        && shared.query.decoding != Decoding::None
        && pieces.text(pieces.text_of(pieces.of_document(document)?.start)?)?.has(Text::STARTS_WITH_UTF8_MARK);
    Ok(if has_mark { UTF8_MARK_BYTES } else { 0 }..len)
}

/// What a walk reads with.
pub(super) struct Readers {
    pub ahead: Forerunner,
    pub reader: Reader,
    pub scratch: Scratch,
}

pub(super) struct DocumentWalk<'a, 'b, R> {
    shared: &'a SearchContext,
    ahead: &'a mut Forerunner,
    scratch: &'a mut Scratch,
    reporter: Reporter<'a, 'b, R>,
    /// The pieces still to come, where the first of them starts, and the line feeds before it.
    row: Range<u32>,
    start: u64,
    feeds: u64,
    /// Whether that piece starts inside a line.
    is_cut: bool,
    /// The lines that start before this offset are settled.
    done: u64,
}

/// Appends a range of a document to a vector.
pub(super) trait ReadRange: FnMut(Range<u64>, &mut Vec<u8>) -> Result<()> {}

impl<R: FnMut(Range<u64>, &mut Vec<u8>) -> Result<()>> ReadRange for R {}

impl Readers {
    /// A walk that passes the lines of `document` to `take`.
    pub fn walk<'a, 'b>(
        &'a mut self,
        shared: &'a SearchContext,
        document: u32,
        take: &'a mut Take<'b>,
    ) -> Result<DocumentWalk<'a, 'b, impl ReadRange + use<'a>>> {
        let Readers { ahead, reader, scratch } = self;
        let (bounds, row) = (searched_range(shared, document)?, shared.index.pieces().of_document(document)?);
        let window = LineReader::new(bounds.clone(), move |range, out: &mut Vec<u8>| {
            reader.for_each_part(document, range, |part| {
                out.extend_from_slice(part);
                Ok(())
            })
        });
        let (reporter, done) = (Reporter::new(&shared.query, window, take), bounds.start);
        Ok(DocumentWalk { shared, ahead, scratch, reporter, row, start: 0, feeds: 0, is_cut: done > 0, done })
    }
}

impl<R: ReadRange> DocumentWalk<'_, '_, R> {
    /// Reports the lines of the next piece, or else those that are left and then gives the ending.
    pub fn step(&mut self) -> Result<Option<Ending>> {
        let Some(piece) = self.row.next().filter(|_| !self.reporter.is_done) else {
            return self.reporter.finish().map(Some);
        };
        let (index, is_last) = (&self.shared.index, self.row.is_empty());
        let number = index.pieces().text_of(piece)?;
        let end = self.start + u64::from(index.pieces().text(number)?.len);
        if end > self.reporter.window.bounds().end {
            return Err(index.pieces().disagree());
        }
        let last_line = match is_last {
            true => LastLine { feeds: 0, is_ended: true },
            false => index.texts().last_line(number, self.scratch)?,
        };
        let feeds_after = self.feeds + u64::from(last_line.feeds);
        if !matches!(self.shared.plan.lines.lead(number), Lead::Nowhere) {
            let first = self.start.max(self.reporter.window.bounds().start);
            if self.is_cut && self.done <= first && first < end {
                self.check(first, self.feeds)?;
            }
            if self.done < end && !self.reporter.is_done {
                self.whole_lines(piece, is_last)?;
            }
            if !last_line.is_ended && self.done < end && !self.reporter.is_done {
                self.check(end - 1, feeds_after)?;
            }
        }
        (self.start, self.feeds, self.is_cut) = (end, feeds_after, !last_line.is_ended);
        Ok(None)
    }

    fn whole_lines(&mut self, piece: u32, is_last: bool) -> Result<()> {
        let (start, feeds, done) = (self.start, self.feeds, self.done);
        for (offset, feeds_here, bytes) in self.ahead.found(piece..self.row.end)?.lines() {
            if start + offset >= done && (is_last || bytes.ends_with(b"\n")) {
                self.reporter.select(start + offset, feeds + feeds_here + 1, Some(bytes))?;
            }
            if self.reporter.is_done {
                break;
            }
        }
        Ok(())
    }

    /// Settles the line that holds the byte at `at`, and has so many line feeds before it.
    fn check(&mut self, at: u64, feeds: u64) -> Result<()> {
        let line = self.reporter.window.line_at(at)?;
        if self.shared.query.selector.selects(self.reporter.window.bytes(line.clone())) {
            self.reporter.select(line.start, feeds + 1, None)?;
        }
        self.done = line.end;
        Ok(())
    }
}
