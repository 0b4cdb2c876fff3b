//! What a search reports: lines, and how each document ended.

use std::ops::{ControlFlow, Range};

use grep_matcher::Matcher;

use super::Query;

/// Whoever takes the lines of a document.
pub(super) type Take<'a> = dyn FnMut(&Line) -> ControlFlow<()> + 'a;

/// A selected line, or a line of context. If its document was decoded, it is UTF-8 and its offset
/// counts decoded bytes. A byte-order mark is neither part of a line nor counted.
pub struct Line<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) number: u64,
    pub(super) offset: u64,
    pub(super) is_context: bool,
    pub(super) query: &'a Query,
}

impl<'a> Line<'a> {
    /// The line with its end, which only the last line of a document can lack.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The line without its end.
    pub fn content(&self) -> &'a [u8] {
        let end = self.query.options.line_end();
        self.bytes.strip_suffix(end.as_bytes()).or(self.bytes.strip_suffix(&[end.as_byte()])).unwrap_or(self.bytes)
    }

    /// The line's number in its document, from 1.
    #[inline]
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Where the line starts in its document.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether the line is reported only because it is near a selected one.
    #[inline]
    pub fn is_context(&self) -> bool {
        self.is_context
    }

    /// The ranges of the line that match, from left to right and without overlap. Each is found
    /// when it is asked for. In an inverted search only the lines of context have any. In a multiline
    /// search, look-around sees no further than these bytes.
    pub fn matches(&self) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let content = if self.query.spans_lines { self.bytes } else { self.content() };
        let (matcher, len) = (&self.query.selector.matcher, self.bytes.len());
        let mut from = if self.is_context == self.query.options.invert { 0 } else { usize::MAX };
        let mut last_end = None;
        std::iter::from_fn(move || {
            while from <= content.len() {
                let found = matcher.find_at(content, from).ok()?.filter(|found| found.start() < len)?;
                from = found.end() + usize::from(found.is_empty());
                // An empty match directly after another does not count.
                if last_end.replace(found.end()) != Some(found.end()) {
                    return Some(found.start()..found.end());
                }
            }
            None
        })
    }
}

impl std::fmt::Debug for Line<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let bytes = format_args!("\"{}\"", self.bytes.escape_ascii());
        f.debug_struct("Line").field("number", &self.number).field("bytes", &bytes).finish_non_exhaustive()
    }
}

/// How the search of one document ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ending {
    /// How far the search got, in the bytes that [`Line::offset`] counts.
    pub searched: u64,
    /// The offset of the NUL byte at which the document was given up as binary. As in ripgrep, lines
    /// some way before it may have been reported.
    pub binary_offset: Option<u64>,
}
