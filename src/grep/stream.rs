//! Searches a document from start to end with ripgrep's own searcher. That is for the queries that cannot
//! judge a line alone, and for the documents whose lines are not the indexed bytes: those to be decoded, and
//! those that turn out binary part way.

use std::io::{self, Read};

use grep_searcher::{BinaryDetection, Encoding, Searcher, SearcherBuilder, Sink, SinkContext, SinkFinish, SinkMatch};

use super::decoding::Decoding;
use super::line::Take;
use super::window::{MOST_BYTES, too_long};
use super::{Ending, Line, Query};
use crate::error::{Error, Result};
use crate::index::Reader;

/// How much of a file ripgrep reads at a time.
pub(super) const BUFFER_BYTES: u32 = 64 << 10;

pub(super) type AnySink<'a> = Box<dyn Sink<Error = io::Error> + 'a>;

/// A searcher as ripgrep sets it up for a sink, less decoding and the test for binary documents.
pub(super) fn searcher_for(query: &Query) -> SearcherBuilder {
    let (options, mut builder) = (&query.options, SearcherBuilder::new());
    builder.invert_match(options.invert).multi_line(options.multiline).stop_on_nonmatch(options.stop_on_nonmatch);
    builder.before_context(options.before).after_context(options.after).passthru(options.passthru);
    builder.line_terminator(options.line_end()).line_number(!options.omits_line_numbers);
    builder.max_matches(options.max_count).heap_limit(Some(MOST_BYTES)).bom_sniffing(false);
    builder
}

/// What a searcher's error means, if reading did not cause it.
pub(super) fn failure(query: &Query, error: io::Error) -> Error {
    match query.selector.matcher.check() {
        Err(error) => error,
        Ok(()) if error.to_string().contains("allocation limit") => too_long(),
        Ok(()) => Error::output(error),
    }
}

/// The searchers of one search, each made when it is first needed.
#[derive(Default)]
pub(super) struct Streams {
    pub goes_past_nul: bool,
    pub is_as_mapped: bool,
    for_lines: Option<Searcher>,
    for_sinks: Option<Searcher>,
}

impl Streams {
    pub fn lines(&mut self, query: &Query, source: DocumentStream, take: &mut Take) -> Result<Ending> {
        let mut lines = LineSink { query, take, selected: 0, after_left: 0, ending: None };
        let searched = self.search(query, source, Box::new(&mut lines), false);
        lines.ending.ok_or_else(|| searched.err().unwrap_or_else(too_long))
    }

    pub fn report(&mut self, query: &Query, source: DocumentStream, sink: AnySink) -> Result<()> {
        self.search(query, source, sink, true)
    }

    fn search(&mut self, query: &Query, mut source: DocumentStream, sink: AnySink, is_report: bool) -> Result<()> {
        let searcher = if is_report { &mut self.for_sinks } else { &mut self.for_lines }.get_or_insert_with(|| {
            let mut builder = searcher_for(query);
            if !is_report {
                builder.line_number(true).max_matches(query.options.max_count.filter(|_| !query.is_by_line));
            }
            if let Decoding::From(encoding) = query.decoding {
                builder.encoding(Encoding::new(encoding.name()).ok());
            }
            builder.bom_sniffing(query.decoding != Decoding::None).build()
        });
        searcher.set_binary_detection(match (query.options.binary_as_text, self.goes_past_nul) {
            (true, _) => BinaryDetection::none(),
            (_, true) => BinaryDetection::convert(0),
            _ => BinaryDetection::quit(0),
        });
        let (matcher, mut whole) = (&query.selector.matcher, Vec::new());
        // Mapping makes a difference only to how a NUL byte is met.
        let is_mapped = self.is_as_mapped && source.is_binary && source.len <= MOST_BYTES as u64;
        let searched = if is_mapped && whole.try_reserve_exact(source.len as usize).is_ok() {
            source.read_to_end(&mut whole).and_then(|_| searcher.search_slice(matcher, &whole, sink))
        } else {
            searcher.search_reader(matcher, &mut source, sink)
        };
        searched.map_err(|error| source.error.unwrap_or_else(|| failure(query, error)))
    }
}

/// Fills each buffer as a file would, since where the reads end decides what is seen before a NUL byte.
pub(super) struct DocumentStream<'a> {
    reader: &'a mut Reader,
    document: u32,
    is_binary: bool,
    at: u64,
    len: u64,
    error: Option<Error>,
}

impl DocumentStream<'_> {
    pub fn new(reader: &mut Reader, document: u32, is_binary: bool) -> Result<DocumentStream<'_>> {
        let len = reader.index.pieces().document_len(document)?;
        Ok(DocumentStream { reader, document, is_binary, at: 0, len, error: None })
    }
}

impl Read for DocumentStream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (end, mut filled) = (self.len.min(self.at + buffer.len() as u64), 0);
        if end == self.at {
            return Ok(0);
        }
        let copied = self.reader.for_each_part(self.document, self.at..end, |part| {
            buffer[filled..filled + part.len()].copy_from_slice(part);
            filled += part.len();
            Ok(())
        });
        (self.at, self.error) = (end, copied.err());
        if self.error.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(filled) }
    }
}

struct LineSink<'a, 'b> {
    query: &'a Query,
    take: &'a mut Take<'b>,
    selected: u64,
    after_left: usize,
    ending: Option<Ending>,
}

impl LineSink<'_, '_> {
    /// An inverting searcher runs past its own limit on matches, and past a request to stop. So the limit
    /// of a search by lines is kept here, and the search is stopped with an error.
    fn report(&mut self, bytes: &[u8], number: Option<u64>, offset: u64, is_context: bool) -> io::Result<bool> {
        let line = Line { bytes, number: number.unwrap_or(0), offset, is_context, query: self.query };

        let options = &self.query.options;
        if is_context || options.max_count == Some(self.selected) {
            self.after_left = self.after_left.saturating_sub(1);
        } else {
            (self.selected, self.after_left) = (self.selected + 1, options.after);
        }
        let is_at_limit = self.query.is_by_line && options.max_count == Some(self.selected) && self.after_left == 0;
        if (self.take)(&line).is_continue() && !is_at_limit {
            return Ok(true);
        }
        self.ending = Some(Ending { searched: offset + bytes.len() as u64, binary_offset: None });
        Err(io::ErrorKind::Other.into())
    }
}

impl Sink for LineSink<'_, '_> {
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
