//! Finds the selected lines of one text, taking its first and last lines as whole.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use memchr::memchr;

use super::Query;
use super::plan::SearchPlan;
use super::selector::Selector;
use super::stream::BUFFER_BYTES;
use super::window::LineReader;
use crate::catalog::Text;
use crate::error::Result;
use crate::index::Index;
use crate::layout::{Found, Lead, Scratch, Select, TextHit};

/// The memory for remembering which candidate lines were selected.
const REMEMBERED_BYTES: usize = 1 << 20;

/// What the threads of a search share.
pub(super) struct SearchContext {
    pub index: Index,
    pub query: Query,
    pub plan: Arc<SearchPlan>,
}

impl SearchContext {
    /// About how long examining a text takes, in bytes read.
    pub fn work(&self, number: u32, text: Text) -> usize {
        let per_hit = self.query.options.tuning.bytes_per_hit;
        match self.plan.lines.lead(number) {
            _ if self.query.is_binary(text) => per_hit,
            Lead::Nowhere => 0,
            Lead::At(hits) => (hits.len() * per_hit).min(text.len as usize),
            Lead::Anywhere => text.len as usize,
        }
    }
}

/// One thread's room for examining texts.
#[derive(Default)]
pub(super) struct Examiner {
    scratch: Scratch,
    bytes: Vec<u8>,
    /// Whether each candidate line seen so far was selected, and the memory that this takes.
    remembered: (HashMap<Box<[u8]>, bool>, usize),
}

impl Examiner {
    /// Fills `found`, which is empty.
    pub fn examine(
        &mut self,
        shared: &SearchContext,
        selector: &Selector,
        number: u32,
        mut found: Found,
    ) -> Result<Found> {
        let index = &shared.index;
        let text = index.pieces().text(number)?;
        match shared.plan.lines.lead(number) {
            _ if shared.query.is_binary(text) => found.early_nul = self.early_nul(index, number, text)?,
            Lead::Nowhere => {}
            Lead::At(hits) if shared.work(number, text) < text.len as usize => {
                self.check_hits(index, selector, hits, text.len, &mut found)?;
            }
            _ => shared.plan.lines.select(index.texts(), number, selector, &mut self.scratch, &mut found)?,
        }
        Ok(found)
    }

    /// ripgrep reads three bytes to look for a byte-order mark, and then a buffer at a time. It
    /// searches the whole lines of each read that has no NUL byte.
    pub fn early_nul(&mut self, index: &Index, number: u32, text: Text) -> Result<Option<u32>> {
        let end = text.len.min(BUFFER_BYTES);
        self.bytes.clear();
        while self.bytes.len() < end as usize && !text.has(Text::STARTS_WITH_UTF8_MARK) {
            let from = self.bytes.len() as u32;
            index.texts().read(number, from..end.min(4 * from + 8), &mut self.scratch, &mut self.bytes)?;
            if let Some(nul) = memchr(0, &self.bytes) {
                return Ok((nul < 3 || !self.bytes[..3].contains(&b'\n')).then_some(nul as u32));
            }
        }
        Ok(None)
    }

    fn check_hits(
        &mut self,
        index: &Index,
        selector: &Selector,
        hits: &[TextHit],
        own: u32,
        found: &mut Found,
    ) -> Result<()> {
        let (number, (verdicts, memory)) = (hits[0].text, &mut self.remembered);
        let scratch = RefCell::new(&mut self.scratch);
        let mut window = LineReader::new(0..own.into(), |range, out: &mut Vec<u8>| {
            index.texts().read(number, range.start as u32..range.end as u32, &mut scratch.borrow_mut(), out)
        });
        let mut done = 0;
        for &TextHit { offset, .. } in hits {
            if u64::from(offset) < done {
                continue;
            }
            let range = window.line_at(offset.into())?;
            let (start, line) = (range.start as u32, window.bytes(range.clone()));
            let is_selected = verdicts.get(line).copied().unwrap_or_else(|| {
                let is_selected = selector.selects(line);
                *memory += line.len() + 64;
                if *memory <= REMEMBERED_BYTES {
                    verdicts.insert(line.into(), is_selected);
                }
                is_selected
            });
            if is_selected {
                let feeds = index.texts().newlines_before(number, start, &mut scratch.borrow_mut())? as u32;
                found.push(start, feeds, line.strip_suffix(b"\n").unwrap_or(line), own);
            }
            done = range.end;
        }
        Ok(())
    }
}
