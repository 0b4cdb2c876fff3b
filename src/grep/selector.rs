//! The test of one line.

use grep_matcher::{LineMatchKind, Matcher};

use super::PatternMatcher;
use crate::layout::Select;

/// Decides whether a line is selected. A clone has its own cache, which suits another thread.
#[derive(Clone)]
pub(super) struct Selector {
    pub matcher: PatternMatcher,
    pub crlf: bool,
    pub invert: bool,
    /// Whether the matcher can be shown many lines at once. PCRE2 cannot, nor a regex with `\A` or `\z`.
    pub stays_in_line: bool,
}

/// Selects no line, for a search that asks the index only which texts hold a literal.
#[derive(Clone)]
pub(super) struct NoLines;

impl Select for NoLines {
    fn selects(&self, _: &[u8]) -> bool {
        false
    }

    fn candidate(&self, _: &[u8]) -> Option<(usize, bool)> {
        None
    }
}

impl Select for Selector {
    #[inline]
    fn selects(&self, line: &[u8]) -> bool {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let line = line.strip_suffix(b"\r").filter(|_| self.crlf).unwrap_or(line);
        matches!(self.matcher.is_match(line), Ok(true)) != self.invert
    }

    #[inline]
    fn candidate(&self, lines: &[u8]) -> Option<(usize, bool)> {
        if self.invert || !self.stays_in_line {
            return Some((0, false));
        }
        match self.matcher.find_candidate_line(lines).ok()?? {
            LineMatchKind::Candidate(at) => Some((at, false)),
            // The matcher would take the carriage return of a line's end for part of the line.
            LineMatchKind::Confirmed(at) => Some((at, !self.crlf)),
        }
    }
}
