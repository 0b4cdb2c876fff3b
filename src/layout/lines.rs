//! The lines that a query selects in one text, and how they are found in plain bytes.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memrchr};

/// Decides which lines a search wants. Each thread uses a clone.
pub(crate) trait Select: Clone + Send + Sync {
    /// `line` may have its line feed or lack it.
    fn selects(&self, line: &[u8]) -> bool;

    /// An offset in `lines` before whose line none is selected, and whether that line is known to be.
    fn candidate(&self, lines: &[u8]) -> Option<(usize, bool)>;
}

/// A selected line: where it starts in its text, the line feeds before it, and where its copy ends.
struct Selected {
    start: u32,
    feeds: u32,
    end: u32,
}

/// What examining a text found.
#[derive(Default)]
pub(crate) struct Found {
    hits: Vec<Selected>,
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
        self.hits.push(Selected { start, feeds, end: self.bytes.len() as u32 });
    }

    /// The start of each line, the line feeds before it, and its bytes.
    pub fn lines(&self) -> impl Iterator<Item = (u64, u64, &[u8])> {
        self.hits.iter().scan(0, |from, hit| {
            let bytes = &self.bytes[std::mem::replace(from, hit.end as usize)..hit.end as usize];
            Some((hit.start.into(), hit.feeds.into(), bytes))
        })
    }

    /// Forgets the lines, and keeps their memory.
    pub fn clear(&mut self) {
        self.hits.clear();
        self.bytes.clear();
        self.early_nul = None;
    }

    pub fn is_empty(&self) -> bool {
        self.hits.is_empty() && self.early_nul.is_none()
    }

    pub fn memory(&self) -> usize {
        self.bytes.capacity() + self.hits.capacity() * size_of::<Selected>() + 2 * size_of::<Found>()
    }
}

/// Passes to `take` each selected line of `bytes`, without its line feed, and the line feeds before it.
#[inline]
pub(super) fn for_each_selected(bytes: &[u8], selector: &impl Select, mut take: impl FnMut(Range<usize>, u32)) {
    let (mut start, mut feeds) = (0, 0);
    while start < bytes.len()
        && let Some((at, is_certain)) = selector.candidate(&bytes[start..])
    {
        let inside = start + at;
        if let Some(last) = memrchr(b'\n', &bytes[start..inside]) {
            feeds += memchr_iter(b'\n', &bytes[start..=start + last]).count() as u32;
            start += last + 1;
        }
        let end = memchr(b'\n', &bytes[inside..]).map_or(bytes.len(), |feed| inside + feed);
        if start < bytes.len() && (is_certain || selector.selects(&bytes[start..end])) {
            take(start..end, feeds);
        }
        (start, feeds) = (end + 1, feeds + 1);
    }
}
