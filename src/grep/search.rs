//! One query on one index: visits the documents in order, and sends each the way that suits it.

mod passed;

use std::collections::HashMap;
use std::io;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use grep_searcher::{Searcher, Sink};

use super::decoding::Decoding;
use super::examine::SearchContext;
use super::findings::Findings;
use super::line::Take;
use super::lookahead::{Forerunner, Route, route};
use super::plan::SearchPlan;
use super::queue::DocumentQueue;
use super::stream::{AnySink, DocumentStream, Streams, searcher_for};
use super::walk::Readers;
use super::{Ending, Line, PatternMatcher, Query, sketch};
use crate::catalog::name::{self, compare_names};
use crate::catalog::{Cursor, Entry, Text};
use crate::error::{Error, Result};
use crate::index::Index;
use crate::layout::{Scratch, Select};

/// A sketch holds the context of a line in memory, so a search that wants more lines than this streams.
const SKETCHED_CONTEXT: usize = 1 << 10;

/// A [`Query`] running on an index. It works as results are asked for, in bounded memory apart from
/// the longest line. See the [module](super) for an example.
pub struct Search {
    shared: Arc<SearchContext>,
    /// The documents that may have a selected line, in order, unless any may.
    candidates: Option<Arc<[u32]>>,
    /// The documents that the search is limited to.
    scope: Range<u32>,
    readers: Readers,
    streams: Streams,
    for_sketches: Option<Searcher>,
    /// Whether a blank line of a sketch can pass for one that is not selected.
    can_sketch: Option<bool>,
    current: Option<u32>,
    /// For each text, whether a document of it alone is known to have a selected line, or known to have none.
    has_lines: [Vec<bool>; 2],
    /// How the streamed documents without a selected line ended, by their rows of texts.
    without_lines: HashMap<Vec<u32>, Ending>,
    visited: Vec<u32>,
    /// The documents that were passed over and turned out binary, but for copies of one text.
    binary: Vec<u32>,
}

impl Search {
    /// Plans `query` for `index`.
    pub fn new(index: &Index, query: &Query) -> Result<Search> {
        let mut query = if index.is_fasta() { query.ignoring_case()? } else { query.clone() };
        query.selector.matcher = query.selector.matcher.afresh();
        let plan = SearchPlan::new(index, &query)?;
        let candidates = match query.options.max_count {
            Some(0) => Some(Vec::new()),
            _ if query.options.every_document => None,
            _ => plan.documents(index, &query)?,
        };
        let shared = Arc::new(SearchContext { index: index.clone(), query, plan: plan.into() });
        Ok(Search::start(shared, candidates.map(Arc::from), 0..index.pieces().document_count()))
    }

    fn start(shared: Arc<SearchContext>, candidates: Option<Arc<[u32]>>, scope: Range<u32>) -> Search {
        let (index, texts) = (&shared.index, shared.index.pieces().text_count());
        let queue = DocumentQueue::new(index, candidates.clone(), scope.clone());
        let ahead = Forerunner { shared: Arc::clone(&shared), queue, findings: Findings::new(texts) };
        Search {
            readers: Readers { ahead, reader: index.reader(), scratch: Scratch::default() },
            shared,
            candidates,
            scope,
            streams: Streams::default(),
            for_sketches: None,
            can_sketch: None,
            current: None,
            has_lines: [(); 2].map(|()| vec![false; texts as usize]),
            without_lines: HashMap::new(),
            visited: Vec::new(),
            binary: Vec::new(),
        }
    }

    /// A new search with the same plan, of only the document with this name and those under it.
    pub fn under(&self, name: impl AsRef<[u8]>) -> Result<Search> {
        let (top, list, cursor) =
            (name::clean(name.as_ref()), self.shared.index.document_list()?, &mut Cursor::default());
        let is_before = |name: &[u8]| compare_names(name, &top).is_lt();
        let start = list.partition_point(cursor, is_before)? as u32;
        let end = list.partition_point(cursor, |name| name::is_up_to_end_of(name, &top))? as u32;
        Ok(Search::start(Arc::clone(&self.shared), self.candidates.clone(), start..end))
    }

    /// Leaves out the documents whose names `admits` refuses, without reading them.
    #[must_use]
    pub fn filter(self, mut admits: impl FnMut(&[u8]) -> bool + Send + 'static) -> Search {
        self.filter_entries(move |entry| admits(entry.name()))
    }

    /// As [`filter`](Self::filter), for a test of more than the name. It replaces any earlier one.
    #[must_use]
    pub fn filter_entries(mut self, admits: impl FnMut(&Entry) -> bool + Send + 'static) -> Search {
        self.readers.ahead.queue.filter = Some(Box::new(admits));
        self
    }

    /// Visits the documents in order of `key`, and equal ones in order of name. Set any filter first.
    pub fn sorted_by_key<K: Ord>(mut self, key: impl FnMut(&Entry) -> K) -> Result<Search> {
        self.readers.ahead.queue.sort_by_key(key)?;
        Ok(self)
    }

    /// Goes on after a NUL byte, which then ends a line (`--binary`). [`Ending`] still gives its offset.
    #[must_use]
    pub fn past_nul(mut self, goes_past_nul: bool) -> Search {
        self.streams.goes_past_nul = goes_past_nul;
        self
    }

    /// Looks for a NUL byte only in the first 64 KiB and in the reported lines, as ripgrep does in a
    /// mapped file (`--mmap`). A document that has one is then held in memory.
    #[must_use]
    pub fn as_if_mapped(mut self, is_as_mapped: bool) -> Search {
        self.streams.is_as_mapped = is_as_mapped;
        self
    }

    /// The plan, as lines for people to read. Their wording may change.
    pub fn explain(&self) -> String {
        self.shared.plan.explain(&self.shared.index)
    }

    /// How many documents could hide a match, because the patterns are not ASCII, those documents
    /// are text but not UTF-8, and no encoding was chosen.
    pub fn undecoded_documents(&self) -> u64 {
        let SearchContext { index, query, .. } = &*self.shared;
        if query.decoding == Decoding::ByMark && query.needs_utf8() { index.pieces().legacy_documents() } else { 0 }
    }

    /// The patterns as this search matches them, for a printer to find the matches within a line.
    pub fn matcher(&self) -> PatternMatcher {
        self.shared.query.selector.matcher.clone()
    }

    /// Moves to the next document that has a selected line.
    pub fn next_document(&mut self) -> Result<Option<Entry>> {
        self.current = None;
        while let Some((document, entry)) = self.readers.ahead.queue.pop()? {
            crate::stop::check()?;
            if self.shared.query.options.every_document || self.has_line(document)? {
                let entry = entry.map_or_else(|| self.readers.ahead.queue.entry(document), Ok)?;
                self.current = Some(document);
                self.visited.push(document);
                return Ok(Some(entry));
            }
        }
        self.shared.query.selector.matcher.check().map(|()| None)
    }

    fn has_line(&mut self, document: u32) -> Result<bool> {
        let pieces = self.shared.index.pieces();
        let row = pieces.of_document(document)?;
        let only_text = (row.len() == 1).then(|| pieces.text_of(row.start)).transpose()?.map(|text| text as usize);
        if let Some(known) = only_text.and_then(|text| self.has_lines.iter().position(|marks| marks[text])) {
            return Ok(known == 1);
        }
        let mut has_line = false;
        let ending = self.run(document, &mut |line| {
            has_line = !line.is_context;
            if has_line { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        self.binary.extend(ending.binary_offset.filter(|_| !has_line).map(|_| document));
        only_text.into_iter().for_each(|text| self.has_lines[usize::from(has_line)][text] = true);
        Ok(has_line)
    }

    fn current(&self) -> Result<u32> {
        self.current.ok_or_else(|| Error::invalid("the search is at no document; call `next_document`"))
    }

    /// Passes to `take`, in order and until it breaks, the selected lines and the context of the
    /// document that [`next_document`](Self::next_document) has just returned.
    pub fn lines(&mut self, mut take: impl FnMut(&Line) -> ControlFlow<()>) -> Result<Ending> {
        self.run(self.current()?, &mut take)
    }

    /// As [`lines`](Self::lines), for a sink of the `grep-searcher` crate such as one of ripgrep's printers.
    /// An error of the sink comes back as [`ErrorKind::Output`](crate::ErrorKind::Output).
    pub fn report(&mut self, sink: impl Sink<Error = io::Error>) -> Result<()> {
        self.report_to(self.current()?, Box::new(sink))
    }

    fn report_to(&mut self, document: u32, sink: AnySink) -> Result<()> {
        let can_sketch = self.can_sketch();
        let SearchContext { index, query, .. } = &*self.shared;
        let (pieces, row) = (index.pieces(), index.pieces().of_document(document)?);
        let route = route(&self.shared, row.clone())?;
        let mut is_sketched = can_sketch && route == Route::Indexed;
        for piece in row.take_while(|_| query.options.binary_as_text) {
            is_sketched &= !pieces.text(pieces.text_of(piece)?)?.has(Text::HAS_NUL);
        }
        if is_sketched {
            let searcher = self.for_sketches.get_or_insert_with(|| searcher_for(query).build());
            sketch::report(&self.shared, &mut self.readers, document, searcher, sink)?;
        } else {
            let source = DocumentStream::new(&mut self.readers.reader, document, route == Route::Binary)?;
            self.streams.report(query, source, sink)?;
        }
        query.selector.matcher.check()
    }

    fn can_sketch(&mut self) -> bool {
        let Query { options, selector, is_by_line, .. } = &self.shared.query;
        *self.can_sketch.get_or_insert_with(|| {
            let is_near = options.before.max(options.after) <= SKETCHED_CONTEXT;
            // In the context after its limit, ripgrep's searcher selects no line for a matcher that must be shown
            // one line at a time, and where it stops depends on how it has read.
            let is_delicate = !selector.stays_in_line || !options.omits_offsets;
            let counts_to_limit = options.max_count.is_some() && options.after > 0 && is_delicate;
            *is_by_line && is_near && !counts_to_limit && !options.invert && !selector.selects(b"")
        })
    }

    /// Whether the current document is text that is searched line by line. Then it has no NUL byte to stop
    /// at, and each [`Line`] is one line.
    pub fn is_at_plain_text(&self) -> Result<bool> {
        let row = self.shared.index.pieces().of_document(self.current()?)?;
        Ok(self.shared.query.is_by_line && route(&self.shared, row)? == Route::Indexed)
    }

    /// Passes the lines of a document to `take`, by the route that suits it.
    fn run(&mut self, document: u32, take: &mut Take) -> Result<Ending> {
        let row = self.shared.index.pieces().of_document(document)?;
        match route(&self.shared, row.clone())? {
            Route::Indexed if self.shared.query.is_by_line => self.walk(document, take),
            Route::Binary if let Some(nul) = self.early_nul(row.start)? => {
                Ok(Ending { searched: 0, binary_offset: Some(nul.into()) })
            }
            route => self.stream(document, route == Route::Binary, take),
        }
    }

    fn walk(&mut self, document: u32, take: &mut Take) -> Result<Ending> {
        let mut walk = self.readers.walk(&self.shared, document, take)?;
        loop {
            crate::stop::check()?;
            if let Some(ending) = walk.step()? {
                return self.shared.query.selector.matcher.check().map(|()| ending);
            }
        }
    }

    /// The NUL byte at which a document that starts with `piece` is given up before any line is searched.
    fn early_nul(&mut self, piece: u32) -> Result<Option<u32>> {
        let pieces = self.shared.index.pieces();
        if !self.stops_at_first_nul() || !self.shared.query.is_binary(pieces.text(pieces.text_of(piece)?)?) {
            return Ok(None);
        }
        Ok(self.readers.ahead.found(piece..piece + 1)?.early_nul)
    }

    /// Reads a document whole, unless an equal one has had no line.
    fn stream(&mut self, document: u32, is_binary: bool, take: &mut Take) -> Result<Ending> {
        let SearchContext { index, query, .. } = &*self.shared;
        let (pieces, row) = (index.pieces(), index.pieces().of_document(document)?);
        let texts = row.map(|piece| pieces.text_of(piece)).collect::<Result<Vec<u32>>>()?;
        if let Some(ending) = self.without_lines.get(&texts) {
            return Ok(*ending);
        }
        let (source, mut is_without_lines) =
            (DocumentStream::new(&mut self.readers.reader, document, is_binary)?, true);
        let ending = self.streams.lines(query, source, &mut |line| {
            is_without_lines = false;
            take(line)
        })?;
        if is_without_lines {
            self.without_lines.insert(texts, ending);
        }
        Ok(ending)
    }

    fn stops_at_first_nul(&self) -> bool {
        self.shared.query.is_by_line && !self.streams.goes_past_nul && !self.streams.is_as_mapped
    }
}

impl std::fmt::Debug for Search {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Search").field("query", &self.shared.query).finish_non_exhaustive()
    }
}
