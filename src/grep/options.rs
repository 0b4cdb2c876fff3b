//! What a query selects, and how much of it a search reports.

use grep_matcher::LineTerminator;

use crate::layout::Thresholds;

/// What runs the patterns, and so which syntax they have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The `regex` crate, whose time is linear in the text.
    #[default]
    Default,
    /// PCRE2, which adds look-around and backreferences. It needs the Cargo feature `pcre2`.
    Pcre2,
    /// The default engine, or PCRE2 for patterns that it refuses.
    Auto,
}

/// The choices of a [`Query`](super::Query). Each is off by default, and names its flag in ripgrep.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) fixed_strings: bool,
    pub(super) ignore_case: bool,
    pub(super) smart_case: bool,
    pub(super) whole_words: bool,
    pub(super) whole_lines: bool,
    pub(super) invert: bool,
    pub(super) crlf: bool,
    pub(super) binary_as_text: bool,
    pub(super) encoding: Option<String>,
    pub(super) before: usize,
    pub(super) after: usize,
    pub(super) max_count: Option<u64>,
    pub(super) every_document: bool,
    pub(super) threads: usize,
    pub(super) engine: Engine,
    pub(super) ascii_only: bool,
    pub(super) multiline: bool,
    pub(super) dot_matches_newline: bool,
    pub(super) null_data: bool,
    pub(super) passthru: bool,
    pub(super) stop_on_nonmatch: bool,
    pub(super) regex_bytes: Option<usize>,
    pub(super) cache_bytes: Option<usize>,
    pub(super) omits_line_numbers: bool,
    pub(super) omits_offsets: bool,
    pub(crate) tuning: WorkSizes,
}

/// Choices that change only the time and memory of a search. Tests vary them to reach every path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WorkSizes {
    pub thresholds: Thresholds,
    /// Reading the line at one occurrence costs as much as examining so many bytes of a text.
    pub bytes_per_hit: usize,
    /// The least work, in bytes, that pays for starting a thread.
    pub bytes_per_thread: usize,
    /// The memory for selected lines that later documents may hold too.
    pub kept_bytes: usize,
    /// So many plain strings are sought as a list, and not as a regex.
    pub listed_strings: usize,
}

impl Default for WorkSizes {
    fn default() -> WorkSizes {
        WorkSizes {
            thresholds: Thresholds::default(),
            bytes_per_hit: 1 << 10,
            bytes_per_thread: 256 << 10,
            kept_bytes: 48 << 20,
            listed_strings: 100,
        }
    }
}

impl Options {
    /// Takes the patterns as plain strings (`-F`).
    pub fn fixed_strings(self, fixed_strings: bool) -> Options {
        Options { fixed_strings, ..self }
    }

    /// Ignores letter case, by Unicode's simple folding (`-i`). A FASTA index always does.
    pub fn ignore_case(self, ignore_case: bool) -> Options {
        Options { ignore_case, ..self }
    }

    /// Ignores letter case unless a pattern has a capital letter (`-S`).
    pub fn smart_case(self, smart_case: bool) -> Options {
        Options { smart_case, ..self }
    }

    /// Admits only matches with no word character on either side (`-w`).
    pub fn whole_words(self, whole_words: bool) -> Options {
        Options { whole_words, ..self }
    }

    /// Admits only matches of a whole line (`-x`).
    pub fn whole_lines(self, whole_lines: bool) -> Options {
        Options { whole_lines, ..self }
    }

    /// Selects the lines that do not match (`-v`).
    pub fn invert(self, invert: bool) -> Options {
        Options { invert, ..self }
    }

    /// Counts a carriage return before a line feed as part of the line's end (`--crlf`).
    pub fn crlf(self, crlf: bool) -> Options {
        Options { crlf, ..self }
    }

    /// Searches documents that hold a NUL byte like any other (`-a`).
    pub fn binary_as_text(self, binary_as_text: bool) -> Options {
        Options { binary_as_text, ..self }
    }

    /// Decodes documents from the encoding with this WHATWG label, such as `latin1` (`-E`). The
    /// default, `auto`, goes by byte-order marks alone, and `none` ignores even those.
    pub fn encoding(self, label: impl Into<String>) -> Options {
        Options { encoding: Some(label.into()), ..self }
    }

    /// Also reports so many lines before and after each selected line (`-B`, `-A`).
    pub fn context(self, before: usize, after: usize) -> Options {
        Options { before, after, ..self }
    }

    /// Leaves each document after so many selected lines and their context (`-m`).
    pub fn max_count(self, lines: u64) -> Options {
        Options { max_count: Some(lines), ..self }
    }

    /// Visits the documents without a selected line too, as `--files-without-match` needs.
    pub fn every_document(self, every_document: bool) -> Options {
        Options { every_document, ..self }
    }

    /// Uses at most so many threads (`-j`). The default, zero, is one for each core.
    pub fn threads(self, threads: usize) -> Options {
        Options { threads, ..self }
    }

    /// Chooses the syntax of the patterns (`--engine`, `-P`).
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// Takes `.` as any byte, and classes and case as ASCII's (`--no-unicode`).
    pub fn ascii_only(self, ascii_only: bool) -> Options {
        Options { ascii_only, ..self }
    }

    /// Lets a match span lines (`-U`). Adjacent lines with such matches are reported as one [`Line`](super::Line).
    pub fn multiline(self, multiline: bool) -> Options {
        Options { multiline, ..self }
    }

    /// Lets `.` match a line feed in a multiline search (`--multiline-dotall`).
    pub fn dot_matches_newline(self, dot_matches_newline: bool) -> Options {
        Options { dot_matches_newline, ..self }
    }

    /// Takes a NUL byte as the end of a line, so that no document is binary (`--null-data`).
    pub fn null_data(self, null_data: bool) -> Options {
        Options { null_data, ..self }
    }

    /// Reports all other lines of a document as context (`--passthru`).
    pub fn passthru(self, passthru: bool) -> Options {
        Options { passthru, ..self }
    }

    /// Leaves each document at the first unselected line after a selected one (`--stop-on-nonmatch`).
    pub fn stop_on_nonmatch(self, stop_on_nonmatch: bool) -> Options {
        Options { stop_on_nonmatch, ..self }
    }

    /// Refuses a regex that compiles to more than this, by default 100 MiB (`--regex-size-limit`).
    pub fn regex_size_limit(self, bytes: usize) -> Options {
        Options { regex_bytes: Some(bytes), ..self }
    }

    /// Bounds what each thread's automaton caches (`--dfa-size-limit`). The default grows with the patterns.
    pub fn dfa_size_limit(self, bytes: usize) -> Options {
        Options { cache_bytes: Some(bytes), ..self }
    }

    /// Gives the sink of [`Search::report`](super::Search::report) no line numbers, so that a printer shows none.
    pub fn omit_line_numbers(self, omits_line_numbers: bool) -> Options {
        Options { omits_line_numbers, ..self }
    }

    /// Says that the sink of [`Search::report`](super::Search::report) reads neither offsets nor the count of
    /// bytes searched. They may then be wrong, which saves time in long documents.
    pub fn omit_offsets(self, omits_offsets: bool) -> Options {
        Options { omits_offsets, ..self }
    }

    pub(super) fn line_end(&self) -> LineTerminator {
        match (self.null_data, self.crlf) {
            (true, _) => LineTerminator::byte(0),
            (_, true) => LineTerminator::crlf(),
            _ => LineTerminator::byte(b'\n'),
        }
    }
}
