//! Searches a document from start to end with ripgrep's own searcher. That is for the documents whose
//! lines are not the indexed bytes: those to be decoded, and those that turn out binary part way.

use std::io::{self, Read};

use grep_matcher::LineTerminator;
use grep_searcher::{BinaryDetection, Encoding, Searcher, SearcherBuilder, Sink, SinkContext, SinkFinish, SinkMatch};

use super::line::Take;
use super::query::Decoding;
use super::window::{MOST_BYTES, too_long};
use super::{Ending, Line, Query};
use crate::error::{Error, Result};
use crate::index::Reader;

/// How much of a file ripgrep reads at a time.
pub(super) const BUFFER_BYTES: u32 = 64 << 10;

pub(super) fn search(query: &Query, reader: &mut Reader, document: u32, len: u64, take: &mut Take) -> Result<Ending> {
    let (options, mut builder) = (&query.options, SearcherBuilder::new());
    builder.invert_match(options.invert).heap_limit(Some(MOST_BYTES));
    builder.before_context(options.before).after_context(options.after).bom_sniffing(query.decoding != Decoding::None);
    if options.crlf {
        builder.line_terminator(LineTerminator::crlf());
    }
    if !options.binary_as_text {
        builder.binary_detection(BinaryDetection::quit(0));
    }
    if let Decoding::From(encoding) = query.decoding {
        builder.encoding(Encoding::new(encoding.name()).ok());
    }
    let mut source = Source { reader, document, at: 0, len, error: None };
    let mut lines = Lines { query, take, selected: 0, after_left: 0, ending: None };
    // Any failure leaves no ending, and is either the source's or for want of memory.
    let _ = builder.build().search_reader(&query.selector.matcher, &mut source, &mut lines);
    lines.ending.ok_or_else(|| source.error.unwrap_or_else(too_long))
}

/// Fills each buffer as a file would, since where the reads end decides what is seen before a NUL byte.
struct Source<'a> {
    reader: &'a mut Reader,
    document: u32,
    at: u64,
    len: u64,
    error: Option<Error>,
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (end, mut filled) = (self.len.min(self.at + buffer.len() as u64), 0);
        let copied = self.reader.for_each_part(self.document, self.at..end, |part| {
            buffer[filled..filled + part.len()].copy_from_slice(part);
            filled += part.len();
            Ok(())
        });
        (self.at, self.error) = (end, copied.err());
        if self.error.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(filled) }
    }
}

struct Lines<'a, 'b> {
    query: &'a Query,
    take: &'a mut Take<'b>,
    selected: u64,
    after_left: usize,
    ending: Option<Ending>,
}

impl Lines<'_, '_> {
    /// An inverting searcher runs past its own limit on matches, and past a request to stop. So the limit
    /// is kept here, and the search is stopped with an error.
    fn report(&mut self, bytes: &[u8], number: Option<u64>, offset: u64, is_context: bool) -> io::Result<bool> {
        let line = Line { bytes, number: number.unwrap_or(0), offset, is_context, selector: &self.query.selector };

        let options = &self.query.options;
        if is_context || options.max_count == Some(self.selected) {
            self.after_left = self.after_left.saturating_sub(1);
        } else {
            (self.selected, self.after_left) = (self.selected + 1, options.after);
        }
        if (self.take)(&line).is_continue() && (options.max_count != Some(self.selected) || self.after_left > 0) {
            return Ok(true);
        }
        self.ending = Some(Ending { searched: offset + bytes.len() as u64, binary_offset: None });
        Err(io::ErrorKind::Other.into())
    }
}

impl Sink for Lines<'_, '_> {
    type Error = io::Error;

    fn matched(&mut self, _: &Searcher, line: &SinkMatch) -> io::Result<bool> {
        self.report(line.bytes(), line.line_number(), line.absolute_byte_offset(), false)
    }

    fn context(&mut self, _: &Searcher, line: &SinkContext) -> io::Result<bool> {
        self.report(line.bytes(), line.line_number(), line.absolute_byte_offset(), true)
    }

    fn finish(&mut self, _: &Searcher, finish: &SinkFinish) -> io::Result<()> {
        self.ending = Some(Ending { searched: finish.byte_count(), binary_offset: finish.binary_byte_offset() });
        Ok(())
    }
}
