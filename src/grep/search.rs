//! One query on one index: visits the documents in order, and puts together the lines of each from
//! what was found in its texts.

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::context::Reporter;
use super::examine::Shared;
use super::findings::Findings;
use super::line::Take;
use super::lookahead::{Lookahead, Route, route};
use super::plan::Plan;
use super::query::Decoding;
use super::queue::Queue;
use super::window::Window;
use super::{Ending, Line, Query, stream};
use crate::catalog::{Entry, Text};
use crate::error::{Error, Result};
use crate::index::{Index, Reader};
use crate::layout::{LastLine, Lead, Scratch, Select};

const UTF8_MARK_BYTES: u64 = 3;

/// A [`Query`] running on an index. It works as results are asked for, in bounded memory apart from
/// the longest line. See the [module](super) for an example.
pub struct Search {
    ahead: Lookahead,
    reader: Reader,
    scratch: Scratch,
    current: Option<u32>,
    /// Whether a document of each text alone has turned out to have no selected line.
    is_passed_over: Vec<bool>,
    /// How the streamed documents without a selected line ended, by their rows of texts.
    fruitless: HashMap<Vec<u32>, Ending>,
}

impl Search {
    /// Plans `query` for `index`.
    pub fn new(index: &Index, query: &Query) -> Result<Search> {
        let query = if index.is_fasta() { query.ignoring_case()? } else { query.clone() };
        let plan = Plan::new(index, &query)?;
        let documents = match query.options.max_count {
            Some(0) => Some(Vec::new()),
            _ if query.options.every_document => None,
            _ => plan.documents(index, query.decoding)?,
        };
        let ahead = Lookahead {
            shared: Arc::new(Shared { index: index.clone(), query, plan }),
            queue: Queue::new(index, documents),
            findings: Findings::new(index.pieces().text_count()),
        };
        let is_passed_over = vec![false; index.pieces().text_count() as usize];
        Ok(Search {
            ahead,
            reader: index.reader(),
            scratch: Scratch::default(),
            current: None,
            is_passed_over,
            fruitless: HashMap::new(),
        })
    }

    /// Leaves out the documents whose names `admits` refuses, without reading them.
    #[must_use]
    pub fn filter(mut self, admits: impl FnMut(&[u8]) -> bool + Send + 'static) -> Search {
        self.ahead.queue.filter = Some(Box::new(admits));
        self
    }

    /// The plan, as lines for people to read. Their wording may change.
    pub fn explain(&self) -> String {
        self.ahead.shared.plan.explain(&self.ahead.shared.index)
    }

    /// How many documents could hide a match, because the patterns are not ASCII, those documents
    /// are text but not UTF-8, and no encoding was chosen.
    pub fn undecoded_documents(&self) -> u64 {
        let Shared { index, query, .. } = &*self.ahead.shared;
        if query.decoding == Decoding::ByMark && query.needs_utf8() { index.pieces().legacy_documents() } else { 0 }
    }

    /// Moves to the next document that has a selected line.
    pub fn next_document(&mut self) -> Result<Option<Entry>> {
        self.current = None;
        let shared = Arc::clone(&self.ahead.shared);
        while let Some((document, entry)) = self.ahead.queue.pop()? {
            let row = shared.index.pieces().of_document(document)?;
            let only_text = (row.len() == 1).then(|| shared.index.pieces().text_of(row.start)).transpose()?;
            let mut is_wanted = shared.query.options.every_document;
            if !is_wanted && !only_text.is_some_and(|text| self.is_passed_over[text as usize]) {
                self.run(&shared, document, &mut |_| {
                    is_wanted = true;
                    ControlFlow::Break(())
                })?;
            }
            if is_wanted {
                let entry = entry.map_or_else(|| self.ahead.queue.entry(document), Ok)?;
                self.current = Some(document);
                return Ok(Some(entry));
            }
            if let Some(text) = only_text {
                self.is_passed_over[text as usize] = true;
            }
        }
        Ok(None)
    }

    /// Passes to `take`, in order and until it breaks, the selected lines and the context of the
    /// document that [`next_document`](Self::next_document) has just returned.
    pub fn lines(&mut self, mut take: impl FnMut(&Line) -> ControlFlow<()>) -> Result<Ending> {
        let document =
            self.current.ok_or_else(|| Error::invalid("the search is at no document; call `next_document`"))?;
        self.run(&Arc::clone(&self.ahead.shared), document, &mut take)
    }

    fn run(&mut self, shared: &Shared, document: u32, take: &mut Take) -> Result<Ending> {
        let pieces = shared.index.pieces();
        let row = pieces.of_document(document)?;
        match route(shared, row.clone())? {
            Route::Indexed => return self.run_indexed(shared, document, row, take),
            Route::Binary if shared.is_binary(pieces.text(pieces.text_of(row.start)?)?) => {
                if let Some(nul) = self.ahead.found(row.start..row.start + 1)?.early_nul {
                    return Ok(Ending { searched: 0, binary_offset: Some(nul.into()) });
                }
            }
            _ => {}
        }
        let texts = row.map(|piece| pieces.text_of(piece)).collect::<Result<Vec<u32>>>()?;
        if let Some(ending) = self.fruitless.get(&texts) {
            return Ok(*ending);
        }
        let (len, mut is_fruitless) = (pieces.document_len(document)?, true);
        let ending = stream::search(&shared.query, &mut self.reader, document, len, &mut |line| {
            is_fruitless = false;
            take(line)
        })?;
        if is_fruitless {
            self.fruitless.insert(texts, ending);
        }
        Ok(ending)
    }

    /// A text's findings hold for its whole lines. A line that runs over the end of a piece, or that
    /// starts with a byte-order mark, is read from the document and tested here.
    fn run_indexed(&mut self, shared: &Shared, document: u32, row: Range<u32>, take: &mut Take) -> Result<Ending> {
        let Shared { index, query, plan, .. } = shared;
        let (pieces, len) = (index.pieces(), index.pieces().document_len(document)?);
        let has_mark = len >= UTF8_MARK_BYTES
            && query.decoding != Decoding::None
            && pieces.text(pieces.text_of(row.start)?)?.has(Text::STARTS_WITH_UTF8_MARK);
        let first = if has_mark { UTF8_MARK_BYTES } else { 0 };
        let window = Window::new(first..len, |range, out: &mut Vec<u8>| {
            self.reader.for_each_part(document, range, |part| {
                out.extend_from_slice(part);
                Ok(())
            })
        });
        let mut reporter = Reporter::new(query, window, take);
        // The lines that start before `done` are settled. The piece at hand has `feeds` before it.
        let (mut start, mut done, mut feeds, mut is_cut) = (0, first, 0, has_mark);
        for piece in row.clone() {
            let number = pieces.text_of(piece)?;
            let (own, is_last) = (pieces.text(number)?.len, piece + 1 == row.end);
            let end = start + u64::from(own);
            if end > len {
                return Err(pieces.disagree());
            }
            let last_line = match is_last {
                true => LastLine { feeds: 0, is_ended: true },
                false => index.texts().last_line(number, &mut self.scratch)?,
            };
            let (feeds_after, is_cut_after) = (feeds + u64::from(last_line.feeds), !last_line.is_ended);
            if !matches!(plan.lines.lead(number), Lead::Nowhere) {
                let check = |reporter: &mut Reporter<_>, at: u64, feeds: u64| -> Result<u64> {
                    let line = reporter.window.line_at(at)?;
                    if query.selector.selects(reporter.window.bytes(line.clone())) {
                        reporter.select(line.start, feeds + 1, None)?;
                    }
                    Ok(line.end)
                };
                if is_cut && done <= start.max(first) && first < end {
                    done = check(&mut reporter, start.max(first), feeds)?;
                }
                if done < end && !reporter.is_done {
                    for (offset, feeds_here, bytes) in self.ahead.found(piece..row.end)?.lines() {
                        if start + offset >= done && (is_last || bytes.ends_with(b"\n")) {
                            reporter.select(start + offset, feeds + feeds_here + 1, Some(bytes))?;
                        }
                        if reporter.is_done {
                            break;
                        }
                    }
                }
                if is_cut_after && done < end && !reporter.is_done {
                    done = check(&mut reporter, end - 1, feeds_after)?;
                }
            }
            if reporter.is_done {
                break;
            }
            (start, feeds, is_cut) = (end, feeds_after, is_cut_after);
        }
        reporter.finish()
    }
}

impl std::fmt::Debug for Search {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Search").field("query", &self.ahead.shared.query).finish_non_exhaustive()
    }
}
