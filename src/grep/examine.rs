//! Finds the selected lines of one text, taking its first and last lines as whole.

use std::collections::HashMap;

use grep_matcher::{LineMatchKind, Matcher};
use memchr::{memchr, memchr_iter, memrchr};

use super::Query;
use super::plan::{Lead, Plan};
use super::query::Selector;
use super::rules::{Known, RuleWalk};
use super::stream::BUFFER_BYTES;
use super::window::Window;
use crate::catalog::Text;
use crate::error::Result;
use crate::grammar::Stack;
use crate::index::{Index, Place};

/// The memory for remembering which candidate lines were selected.
const REMEMBERED_BYTES: usize = 1 << 20;

/// A selected line: where it starts in its text, the line feeds before it, and where its copy ends.
struct Hit {
    start: u32,
    feeds: u32,
    end: u32,
}

/// What examining a text found.
#[derive(Default)]
pub(super) struct Found {
    hits: Vec<Hit>,
    bytes: Vec<u8>,
    /// The first NUL byte, if ripgrep would meet it before any line of a file that starts so.
    pub early_nul: Option<u32>,
}

impl Found {
    /// Adds a line, given without its line feed, as far as it lies in the text's `own` bytes.
    #[inline]
    pub fn push(&mut self, start: u32, feeds: u32, content: &[u8], own: u32) {
        let Some(room @ 1..) = own.checked_sub(start).map(|room| room as usize) else { return };
        self.bytes.extend_from_slice(&content[..content.len().min(room)]);
        if content.len() < room {
            self.bytes.push(b'\n');
        }
        self.hits.push(Hit { start, feeds, end: self.bytes.len() as u32 });
    }

    /// The start of each line, the line feeds before it, and its bytes.
    pub fn lines(&self) -> impl Iterator<Item = (u64, u64, &[u8])> {
        self.hits.iter().scan(0, |from, hit| {
            let bytes = &self.bytes[std::mem::replace(from, hit.end as usize)..hit.end as usize];
            Some((hit.start.into(), hit.feeds.into(), bytes))
        })
    }

    pub fn is_empty(&self) -> bool {
        self.hits.is_empty() && self.early_nul.is_none()
    }

    pub fn memory(&self) -> usize {
        self.bytes.capacity() + self.hits.capacity() * size_of::<Hit>() + 2 * size_of::<Found>()
    }
}

/// What the threads of a search share.
pub(super) struct Shared {
    pub index: Index,
    pub query: Query,
    pub plan: Plan,
    pub known: Known,
}

impl Shared {
    pub fn is_binary(&self, text: Text) -> bool {
        text.has(Text::HAS_NUL) && !self.query.options.binary_as_text
    }

    /// About how long examining a text takes, in bytes read.
    pub fn work(&self, number: u32, text: Text) -> usize {
        let per_hit = self.query.options.tuning.bytes_per_hit;
        match self.plan.lead(number) {
            _ if self.is_binary(text) => per_hit,
            Lead::Nowhere => 0,
            Lead::At(hits) => (hits.len() * per_hit).min(text.len as usize),
            Lead::Anywhere => text.len as usize,
        }
    }
}

/// One thread's room for examining texts.
#[derive(Default)]
pub(super) struct Examiner {
    walk: RuleWalk,
    stack: Stack,
    bytes: Vec<u8>,
    /// Whether each candidate line seen so far was selected, and the memory that this takes.
    remembered: (HashMap<Box<[u8]>, bool>, usize),
}

impl Examiner {
    pub fn examine(&mut self, shared: &Shared, selector: &Selector, number: u32) -> Result<Found> {
        let (index, mut found) = (&shared.index, Found::default());
        let text = index.pieces().text(number)?;
        match (shared.plan.lead(number), index.place(number)?) {
            _ if shared.is_binary(text) => found.early_nul = self.early_nul(index, number, text)?,
            (Lead::Nowhere, _) => {}
            (Lead::At(hits), _) if shared.work(number, text) < text.len as usize => {
                self.check_hits(index, selector, hits, text.len, &mut found)?;
            }
            (_, Place::Rules { segment, root }) if RuleWalk::suits(index, root) => {
                self.walk.run(segment, root, text.len, selector, &shared.known, &mut found)?;
            }
            _ => {
                self.bytes.clear();
                index.read_text(number, 0..text.len, &mut self.stack, &mut self.bytes)?;
                scan(&self.bytes, selector, &mut found);
            }
        }
        Ok(found)
    }

    /// ripgrep reads three bytes to look for a byte-order mark, and then a buffer at a time. It
    /// searches the whole lines of each read that has no NUL byte.
    fn early_nul(&mut self, index: &Index, number: u32, text: Text) -> Result<Option<u32>> {
        let end = text.len.min(BUFFER_BYTES);
        self.bytes.clear();
        while self.bytes.len() < end as usize && !text.has(Text::STARTS_WITH_UTF8_MARK) {
            let from = self.bytes.len() as u32;
            index.read_text(number, from..end.min(4 * from + 8), &mut self.stack, &mut self.bytes)?;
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
        hits: &[(u32, u32)],
        own: u32,
        found: &mut Found,
    ) -> Result<()> {
        let (number, (verdicts, memory)) = (hits[0].0, &mut self.remembered);
        let mut window = Window::new(0..own.into(), |range, out: &mut Vec<u8>| {
            index.read_text(number, range.start as u32..range.end as u32, &mut self.stack, out)
        });
        let mut done = 0;
        for &(_, offset) in hits {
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
                let feeds = index.newlines_before(number, start)? as u32;
                found.push(start, feeds, line.strip_suffix(b"\n").unwrap_or(line), own);
            }
            done = range.end;
        }
        Ok(())
    }
}

/// Examines plain bytes.
fn scan(bytes: &[u8], selector: &Selector, found: &mut Found) {
    // A regex with `\A` or `\z` has no line terminator, and must be shown one line at a time.
    let can_skip = !selector.invert && selector.matcher.line_terminator().is_some();
    let (mut start, mut feeds) = (0, 0);
    while start < bytes.len() {
        if can_skip {
            let Ok(Some(LineMatchKind::Candidate(at) | LineMatchKind::Confirmed(at))) =
                selector.matcher.find_candidate_line(&bytes[start..])
            else {
                return;
            };
            let skipped = memrchr(b'\n', &bytes[start..start + at]).map_or(0, |feed| feed + 1);
            feeds += memchr_iter(b'\n', &bytes[start..start + skipped]).count() as u32;
            start += skipped;
        }
        let end = memchr(b'\n', &bytes[start..]).map_or(bytes.len(), |feed| start + feed);
        if selector.selects(&bytes[start..end]) {
            found.push(start as u32, feeds, &bytes[start..end], bytes.len() as u32);
        }
        (start, feeds) = (end + 1, feeds + 1);
    }
}
