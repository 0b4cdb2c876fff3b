//! Shows ripgrep's searcher a *sketch* of a document, so that its printers can be used without reading the whole.
//!
//! A printer takes lines only from a searcher, which counts their numbers and offsets itself. So the sketch has
//! the lines that a walk reports, and in place of the others *blank* ones: as many, of as many bytes in all, but
//! made of NUL bytes.
//!
//! ```text
//! document   one\n  two\n  three\n             port 80\n
//! sketch     \0\0\0\0\0\0\0\0\0\0\0\n  \n  \n  port 80\n
//! ```
//!
//! The searcher steps over blank lines. That is sound if the document has no NUL byte and no empty line is selected.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::ControlFlow;

use grep_matcher::{LineMatchKind, LineTerminator, Match, Matcher, NoCaptures};
use grep_searcher::Searcher;

use super::examine::SearchContext;
use super::stream::{AnySink, failure};
use super::walk::{Readers, searched_range};
use super::{Line, Query};
use crate::error::{Error, Result};

/// A blank line has no more NUL bytes than this, unless the lines that it stands for are longer on average.
const BLANK_BYTES: u64 = 4 << 10;

/// So many blank lines of so many bytes in all, and then so many real bytes.
#[derive(Default)]
struct SketchPart {
    lines: u64,
    blank: u64,
    real: usize,
}

/// What the walk has reported and the searcher has not yet read.
#[derive(Default)]
struct Pending {
    parts: VecDeque<SketchPart>,
    real: VecDeque<u8>,
    /// The end and the number of the last line added.
    last: (u64, u64),
    /// What is left of the blank line that is being read.
    blank_left: u64,
}

impl Pending {
    fn add(&mut self, line: &Line) {
        let options = &line.query.options;
        let skipped = line.number.saturating_sub(self.last.1 + 1);
        // If nothing is counted, one blank line is enough to show a gap.
        let lines = if options.omits_line_numbers && options.omits_offsets { skipped.min(1) } else { skipped };
        let blank = if options.omits_offsets { lines } else { line.offset.saturating_sub(self.last.0).max(lines) };
        self.parts.push_back(SketchPart { lines, blank, real: line.bytes.len() });
        self.real.extend(line.bytes);
        self.last = (line.offset + line.bytes.len() as u64, line.number);
    }

    /// Moves as much as fits to `buffer`, and says how much that was.
    fn give(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while let (Some(part), room @ [_, ..]) = (self.parts.front_mut(), &mut buffer[filled..]) {
            if self.blank_left > 0 {
                let len = self.blank_left.min(room.len() as u64) as usize;
                room[..len].fill(0);
                self.blank_left -= len as u64;
                room[len - 1] = if self.blank_left == 0 { b'\n' } else { 0 };
                filled += len;
            } else if part.lines > 0 && part.blank == part.lines {
                let len = part.lines.min(room.len() as u64);
                room[..len as usize].fill(b'\n');
                (part.lines, part.blank, filled) = (part.lines - len, part.blank - len, filled + len as usize);
            } else if part.lines > 0 {
                // The NUL bytes go into long lines first, which leaves the empty ones to be written at once.
                let spare = part.blank - part.lines;
                self.blank_left = 1 + spare.min(BLANK_BYTES.max(spare.div_ceil(part.lines)));
                (part.lines, part.blank) = (part.lines - 1, part.blank - self.blank_left);
            } else if part.real > 0 {
                let len = part.real.min(room.len());
                self.real.read_exact(&mut room[..len])?;
                (part.real, filled) = (part.real - len, filled + len);
            } else {
                self.parts.pop_front();
            }
        }
        Ok(filled)
    }
}

struct Sketch<'a, S> {
    pending: &'a RefCell<Pending>,
    /// Adds to `pending`, and says whether that was the last of it.
    step: S,
    is_complete: bool,
    error: Option<Error>,
}

impl<S: FnMut() -> Result<bool>> Read for Sketch<'_, S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let given = self.pending.borrow_mut().give(buffer)?;
            if given > 0 || buffer.is_empty() || self.is_complete {
                return Ok(given);
            }
            self.is_complete = (self.step)().map_err(|error| self.error = Some(error)).or(Err(io::ErrorKind::Other))?;
        }
    }
}

/// The query's matcher, but it is shown no blank line.
struct PastBlanks<'a>(&'a Query);

impl Matcher for PastBlanks<'_> {
    type Captures = NoCaptures;
    type Error = &'static str;

    fn find_at(&self, line: &[u8], at: usize) -> Result<Option<Match>, Self::Error> {
        self.0.selector.matcher.find_at(line, at)
    }

    fn shortest_match_at(&self, line: &[u8], at: usize) -> Result<Option<usize>, Self::Error> {
        self.0.selector.matcher.shortest_match_at(line, at)
    }

    fn new_captures(&self) -> Result<NoCaptures, Self::Error> {
        Ok(NoCaptures::new())
    }

    fn line_terminator(&self) -> Option<LineTerminator> {
        Some(self.0.options.line_end())
    }

    fn find_candidate_line(&self, lines: &[u8]) -> Result<Option<LineMatchKind>, Self::Error> {
        let is_real = |byte: &u8| !matches!(byte, 0 | b'\n');
        let is_blank = |chunk: &&[u8; 32]| !chunk.iter().fold(false, |any, byte| any | is_real(byte));
        let skipped = 32 * lines.as_chunks().0.iter().take_while(is_blank).count();
        let options = &self.0.options;
        // Without context, every real line is a selected one.
        let kind =
            if options.before + options.after == 0 { LineMatchKind::Confirmed } else { LineMatchKind::Candidate };
        Ok(lines[skipped..].iter().position(is_real).map(|at| kind(skipped + at)))
    }
}

/// Has `searcher` search a sketch of `document` for `sink`.
pub(super) fn report(
    shared: &SearchContext,
    readers: &mut Readers,
    document: u32,
    searcher: &mut Searcher,
    sink: AnySink,
) -> Result<()> {
    let (query, range, pending) = (&shared.query, searched_range(shared, document)?, RefCell::<Pending>::default());
    let mut take = |line: &Line| {
        pending.borrow_mut().add(line);
        ControlFlow::Continue(())
    };
    let mut walk = readers.walk(shared, document, &mut take)?;
    let step = || {
        let is_complete = walk.step()?.is_some();
        if is_complete && !query.options.omits_offsets {
            let mut pending = pending.borrow_mut();
            let blank = (range.end - range.start).saturating_sub(pending.last.0);
            pending.parts.push_back(SketchPart { lines: blank.div_ceil(BLANK_BYTES), blank, real: 0 });
        }
        Ok(is_complete)
    };
    let mut sketch = Sketch { pending: &pending, step, is_complete: false, error: None };
    let searched = searcher.search_reader(PastBlanks(query), &mut sketch, sink);
    searched.map_err(|error| sketch.error.unwrap_or_else(|| failure(query, error)))
}
