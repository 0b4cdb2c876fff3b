//! Reports the selected lines of a document with the lines around them, up to the query's limit.

use std::ops::Range;

use super::line::Take;
use super::window::LineReader;
use super::{Ending, Line, Query};
use crate::error::Result;
use crate::layout::Select;

pub(super) struct Reporter<'a, 'b, R> {
    query: &'a Query,
    /// The document, less any byte-order mark.
    pub window: LineReader<R>,
    take: &'a mut Take<'b>,
    /// The end and the number of the last line reported.
    last: (u64, u64),
    after_left: usize,
    selected: u64,
    pub is_done: bool,
}

impl<'a, 'b, R: FnMut(Range<u64>, &mut Vec<u8>) -> Result<()>> Reporter<'a, 'b, R> {
    pub fn new(query: &'a Query, window: LineReader<R>, take: &'a mut Take<'b>) -> Self {
        let last = (window.bounds().start, 0);
        Reporter { query, window, take, last, after_left: 0, selected: 0, is_done: false }
    }

    /// Reports a selected line. Without `bytes`, it is read.
    #[inline]
    pub fn select(&mut self, start: u64, number: u64, bytes: Option<&[u8]>) -> Result<()> {
        let options = &self.query.options;
        if start > self.last.0 && (self.after_left > 0 || options.before > 0) {
            self.report_after(start)?;
            self.report_before(start, number)?;
        }
        self.report(start, number, bytes, false)?;
        (self.after_left, self.selected) = (options.after, self.selected + 1);
        if self.is_at_limit() {
            self.report_after(self.window.bounds().end)?;
            self.is_done = true;
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<Ending> {
        let bounds = self.window.bounds();
        self.report_after(bounds.end)?;
        Ok(Ending { searched: if self.is_done { self.last.0 } else { bounds.end } - bounds.start, binary_offset: None })
    }

    fn is_at_limit(&self) -> bool {
        self.query.options.max_count == Some(self.selected)
    }

    fn report_after(&mut self, end: u64) -> Result<()> {
        while self.after_left > 0 && self.last.0 < end && !self.is_done {
            let line = self.window.line_at(self.last.0)?;
            // Past the limit a line may still be selected, but it gets no context of its own.
            let is_selected = self.is_at_limit() && self.query.selector.selects(self.window.bytes(line));
            self.report(self.last.0, self.last.1 + 1, None, !is_selected)?;
            self.after_left -= 1;
        }
        Ok(())
    }

    fn report_before(&mut self, start: u64, number: u64) -> Result<()> {
        let (mut from, mut lines) = (start, 0);
        while lines < self.query.options.before as u64 && from > self.last.0 && !self.is_done {
            (from, lines) = (self.window.line_at(from - 1)?.start, lines + 1);
        }
        for number in number.saturating_sub(lines)..number {
            self.report(from, number, None, true)?;
            from = self.last.0;
        }
        Ok(())
    }

    #[inline]
    fn report(&mut self, start: u64, number: u64, bytes: Option<&[u8]>, is_context: bool) -> Result<()> {
        if self.is_done {
            return Ok(());
        }
        let bytes = match bytes {
            Some(bytes) => bytes,
            None => self.window.line_at(start).map(|line| self.window.bytes(line))?,
        };
        let offset = start - self.window.bounds().start;
        self.last = (start + bytes.len() as u64, number);
        self.is_done = (self.take)(&Line { bytes, number, offset, is_context, query: self.query }).is_break();
        Ok(())
    }
}
