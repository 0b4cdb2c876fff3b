//! What the flags of `lyndex grep` set, and what they mean together.

use std::ffi::OsString;
use std::path::PathBuf;

use grep_printer::{HyperlinkFormat, UserColorSpec};
use lyndex::grep::{Engine, Options};

use super::filter::FilterFlags;
use super::order::DocumentOrder;
use super::patterns::Given;
use crate::outcome::{Failure, Outcome};
use crate::output::IS_TERMINAL;

pub const NOT_EXTENDED: &str =
    "Here -E names an encoding. Extended regular expressions are the default, and need no flag";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Lines,
    Json,
    Count,
    CountMatches,
    NamesWith,
    NamesWithout,
    Files,
    Types,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Case {
    #[default]
    Heeded,
    Ignored,
    Smart,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bounds {
    Words,
    Lines,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Binary {
    #[default]
    Skipped,
    Named,
    AsText,
}

/// The tables in [`flags`](super::flags) say what each field means. `None` is the default, which may depend on others.
#[derive(Default)]
pub struct Args {
    pub operands: Vec<OsString>,

    pub patterns: Vec<Given>,
    pub fixed_strings: bool,
    pub case: Case,
    pub bounds: Option<Bounds>,
    pub invert: bool,
    pub max_count: Option<u64>,
    pub stop_on_nonmatch: bool,
    pub multiline: bool,
    pub dotall: bool,
    pub crlf: bool,
    pub null_data: bool,
    pub engine: Engine,
    pub ascii_only: bool,
    pub regex_bytes: Option<usize>,
    pub cache_bytes: Option<usize>,

    pub filter: FilterFlags,
    pub binary: Binary,
    pub mmap: Option<bool>,
    pub encoding: Option<String>,
    pub order: Option<DocumentOrder>,

    pub line_numbers: Option<bool>,
    pub columns: Option<bool>,
    pub offsets: bool,
    pub only_matching: bool,
    pub replacement: Option<Vec<u8>>,
    pub before: Option<usize>,
    pub after: Option<usize>,
    pub around: Option<usize>,
    pub passthru: bool,
    pub max_columns: Option<u64>,
    pub preview: bool,
    pub trim: bool,
    pub no_names: bool,
    pub null: bool,
    pub heading: Option<bool>,
    pub vimgrep: bool,
    pub color: Option<bool>,
    pub colors: Vec<UserColorSpec>,
    pub hyperlinks: HyperlinkFormat,
    pub hostname_program: Option<PathBuf>,
    pub gap_separator: Option<Option<Vec<u8>>>,
    pub match_separator: Option<Vec<u8>>,
    pub context_separator: Option<Vec<u8>>,
    pub path_separator: Option<u8>,

    pub mode: Mode,
    pub include_zero: bool,
    pub unique: bool,
    pub stats: bool,
    pub quiet: bool,
    /// What to print in place of any search.
    pub version: Option<String>,

    pub threads: usize,
    pub explain: bool,
    pub line_buffered: Option<bool>,
    pub no_messages: bool,
    pub follow: bool,
    pub search_zip: bool,
    pub unrestricted: usize,
    pub reads_dot_ignores: bool,
    pub reads_git_ignores: bool,
}

impl Args {
    /// Refuses what cannot be done together, or not at all.
    pub fn check(&self) -> Outcome<()> {
        if self.reads_dot_ignores || self.reads_git_ignores {
            return Err(Failure::new(
                "ripgrep's --ignore, --ignore-dot and --ignore-vcs are not supported, since what to leave out is settled \
                when an index is built; --ignore-file applies a file of rules now",
            ));
        }
        let beside_unique = [
            ("counts or lists of names", !matches!(self.mode, Mode::Lines | Mode::Json)),
            ("context", self.before.or(self.after).or(self.around).is_some() || self.passthru),
            ("positions", self.line_numbers == Some(true) || self.has_columns() || self.vimgrep || self.offsets),
            ("--heading", self.heading == Some(true)),
            ("--quiet", self.quiet),
            ("--stats", self.stats),
            ("--replace", self.replacement.is_some()),
            ("--max-columns", self.max_columns.is_some()),
            ("--trim", self.trim),
            ("--binary", self.binary == Binary::Named),
            ("--path-separator", self.path_separator.is_some()),
        ];
        match beside_unique.into_iter().find(|&(_, is_given)| is_given && self.unique) {
            Some((other, _)) => Err(Failure::new(format!("--unique cannot be used with {other}"))),
            None => Ok(()),
        }
    }

    pub fn mode(&self) -> Mode {
        match self.mode {
            Mode::CountMatches if self.invert => Mode::Count,
            Mode::Count if self.only_matching => Mode::CountMatches,
            mode => mode,
        }
    }

    pub fn prints_lines(&self) -> bool {
        matches!(self.mode, Mode::Lines | Mode::Json) && !self.quiet
    }

    pub fn has_stats(&self) -> bool {
        !self.unique && (self.mode == Mode::Json || self.stats && self.mode != Mode::Files)
    }

    pub fn has_columns(&self) -> bool {
        self.columns.unwrap_or(self.vimgrep)
    }

    pub fn has_headings(&self) -> bool {
        !self.vimgrep && self.heading.unwrap_or(*IS_TERMINAL)
    }

    pub fn has_line_numbers(&self) -> bool {
        let is_usual = self.mode == Mode::Json || *IS_TERMINAL || self.has_columns() || self.vimgrep;
        self.prints_lines() && self.line_numbers.unwrap_or(is_usual)
    }

    /// Lines after the limit of `-m` can be selected, so there context changes even a count.
    fn heeds_context(&self) -> bool {
        self.prints_lines() || self.max_count.is_some() || self.has_stats() || self.stop_on_nonmatch
    }

    /// The lines of context before and after.
    pub fn context(&self) -> (usize, usize) {
        let side = |lines: Option<usize>| lines.or(self.around).filter(|_| self.heeds_context()).unwrap_or(0);
        (side(self.before), side(self.after))
    }

    pub fn options(&self) -> Options {
        let every_document = match self.mode {
            Mode::Files | Mode::Types => return Options::default().every_document(true),
            Mode::NamesWithout => true,
            Mode::Count | Mode::CountMatches => self.include_zero,
            Mode::Lines | Mode::Json | Mode::NamesWith => self.passthru && self.prints_lines(),
        };
        let (before, after) = self.context();
        let options = Options::default()
            .engine(self.engine)
            .fixed_strings(self.fixed_strings)
            .ignore_case(self.case == Case::Ignored)
            .smart_case(self.case == Case::Smart)
            .whole_words(self.bounds == Some(Bounds::Words))
            .whole_lines(self.bounds == Some(Bounds::Lines))
            .ascii_only(self.ascii_only)
            .invert(self.invert)
            .multiline(self.multiline)
            .dot_matches_newline(self.dotall)
            .crlf(self.crlf)
            .null_data(self.null_data)
            .binary_as_text(self.binary == Binary::AsText)
            .encoding(self.encoding.as_deref().unwrap_or("auto"))
            .context(before, after)
            .passthru(self.passthru && self.heeds_context())
            .stop_on_nonmatch(self.stop_on_nonmatch)
            .every_document(every_document)
            .omit_line_numbers(!self.has_line_numbers())
            .omit_offsets(!self.offsets && !self.has_stats())
            .threads(self.threads);
        let options = self.regex_bytes.into_iter().fold(options, Options::regex_size_limit);
        let options = self.cache_bytes.into_iter().fold(options, Options::dfa_size_limit);
        self.max_count.into_iter().fold(options, Options::max_count)
    }
}
