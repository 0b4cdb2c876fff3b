//! The flags of `lyndex grep`, and what they mean together.

use std::ffi::OsString;
use std::path::PathBuf;

use ignore::types::{Types, TypesBuilder};
use lyndex::Globs;
use lyndex::grep::Options;

use super::summary::Kind;
use crate::flags::ThreadFlags;
use crate::operands;
use crate::outcome::{Failure, Outcome};
use crate::patterns::read_lines;

const MATCHING: &str = "Matching";
const DOCUMENTS: &str = "Documents";
const LINES: &str = "Printing lines";
const REPORTS: &str = "Other reports";
const MODES: [&str; 5] = ["count", "count_matches", "files_with_matches", "files_without_match", "json"];
const HAS_NUL: &str = "the pattern has a NUL byte; save the file as UTF-8, or give -a to search binary documents";

/// Print the lines that match a regular expression, as ripgrep does for the original files
#[derive(clap::Args)]
#[command(args_override_self = true)]
#[command(override_usage = "\
lyndex grep [OPTIONS] <REGEX> <INDEX>...
       lyndex grep [OPTIONS] (-e <REGEX> | -f <FILE>)... <INDEX>...")]
#[command(after_help = "\
Examples:
  lyndex grep -n 'def get_\\w+' releases.ldx
  lyndex grep -i -t py -C 2 csrf_token releases.ldx
  lyndex grep --unique '^VERSION = ' releases.ldx")]
pub struct Args {
    /// The regular expression, unless -e or -f is given, and then the indexes to search as one collection
    #[arg(value_name = "REGEX|INDEX", required = true)]
    operands: Vec<OsString>,

    /// Search for REGEX too, even if it starts with a dash
    #[arg(short = 'e', long, value_name = "REGEX", allow_hyphen_values = true, help_heading = MATCHING)]
    regexp: Vec<OsString>,
    /// Read patterns from FILE, one a line; - is standard input
    #[arg(short, long, value_name = "FILE", help_heading = MATCHING)]
    file: Vec<PathBuf>,
    /// Take the patterns as plain strings
    #[arg(short = 'F', long, help_heading = MATCHING)]
    fixed_strings: bool,
    /// Ignore letter case
    #[arg(short, long, overrides_with_all = ["smart_case", "case_sensitive"], help_heading = MATCHING)]
    ignore_case: bool,
    /// Ignore letter case unless a pattern has a capital
    #[arg(short = 'S', long, overrides_with = "case_sensitive", help_heading = MATCHING)]
    smart_case: bool,
    /// Heed letter case, which is the default
    #[arg(short = 's', long, help_heading = MATCHING)]
    case_sensitive: bool,
    /// Match only whole words
    #[arg(short, long, overrides_with = "line_regexp", help_heading = MATCHING)]
    word_regexp: bool,
    /// Match only whole lines
    #[arg(short = 'x', long, help_heading = MATCHING)]
    line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long, help_heading = MATCHING)]
    invert_match: bool,
    /// Leave each document after N selected lines
    #[arg(short, long, value_name = "N", help_heading = MATCHING)]
    max_count: Option<u64>,
    /// Take CRLF as the end of a line, so that $ matches before it
    #[arg(long, help_heading = MATCHING)]
    pub(super) crlf: bool,

    /// Search only the names that match GLOB, or with a leading ! leave them out (ripgrep's rules)
    #[arg(short, long, value_name = "GLOB", help_heading = DOCUMENTS)]
    glob: Vec<String>,
    /// Search only files of this ripgrep type, such as py or rust
    #[arg(short = 't', long = "type", value_name = "TYPE", help_heading = DOCUMENTS)]
    types: Vec<String>,
    /// Leave out files of this type
    #[arg(short = 'T', long, value_name = "TYPE", help_heading = DOCUMENTS)]
    type_not: Vec<String>,
    /// Search binary documents too
    #[arg(short = 'a', long, help_heading = DOCUMENTS)]
    text: bool,
    /// Decode documents from ENCODING, such as latin1; auto goes by byte-order marks, and none ignores them
    #[arg(short = 'E', long, value_name = "ENCODING", default_value = "auto", help_heading = DOCUMENTS)]
    encoding: String,

    /// Print line numbers, which is the default on a terminal
    #[arg(short = 'n', long, overrides_with = "no_line_number", help_heading = LINES)]
    pub(super) line_number: bool,
    /// Print no line numbers
    #[arg(short = 'N', long, help_heading = LINES)]
    pub(super) no_line_number: bool,
    /// Print the line number and the column, in bytes from 1, of the first match
    #[arg(long, help_heading = LINES)]
    pub(super) column: bool,
    /// Print the offset of each line, or with -o of each match
    #[arg(short, long, help_heading = LINES)]
    pub(super) byte_offset: bool,
    /// Print only the parts that match, one a line
    #[arg(short, long, help_heading = LINES)]
    pub(super) only_matching: bool,
    /// Print N lines after each selected line
    #[arg(short = 'A', long, value_name = "N", help_heading = LINES)]
    after_context: Option<usize>,
    /// Print N lines before each selected line
    #[arg(short = 'B', long, value_name = "N", help_heading = LINES)]
    before_context: Option<usize>,
    /// Print N lines before and after each selected line
    #[arg(short = 'C', long, value_name = "N", help_heading = LINES)]
    context: Option<usize>,
    /// Print names, which is the default
    #[arg(short = 'H', long, overrides_with = "no_filename", help_heading = LINES)]
    with_filename: bool,
    /// Print no names
    #[arg(short = 'I', long, help_heading = LINES)]
    pub(super) no_filename: bool,
    /// End each name with a NUL byte
    #[arg(short = '0', long, help_heading = LINES)]
    pub(super) null: bool,
    /// Print each name once above its lines, which is the default on a terminal
    #[arg(long, overrides_with = "no_heading", help_heading = LINES)]
    pub(super) heading: bool,
    /// Print the name on every line
    #[arg(long, help_heading = LINES)]
    pub(super) no_heading: bool,
    /// When to use colour [default: auto]
    #[arg(long, value_name = "WHEN", value_parser = ["never", "auto", "always", "ansi"], help_heading = LINES)]
    pub(super) color: Option<String>,
    /// Print a line for each match, with its line number and column
    #[arg(long, help_heading = LINES)]
    pub(super) vimgrep: bool,

    /// Print the number of selected lines in each document
    #[arg(short, long, overrides_with_all = MODES, help_heading = REPORTS)]
    count: bool,
    /// Print the number of matches in each document
    #[arg(long, overrides_with_all = MODES, help_heading = REPORTS)]
    count_matches: bool,
    /// Print the names of the documents with a selected line
    #[arg(short = 'l', long, overrides_with_all = MODES, help_heading = REPORTS)]
    files_with_matches: bool,
    /// Print the names of the documents without one
    #[arg(long, overrides_with_all = MODES, help_heading = REPORTS)]
    files_without_match: bool,
    /// Print ripgrep's JSON Lines
    #[arg(long, overrides_with_all = MODES, help_heading = REPORTS)]
    pub(super) json: bool,
    /// Print each distinct line once, after how many documents hold it and the first and last of them
    #[arg(long, conflicts_with_all = &MODES[..4], help_heading = REPORTS)]
    #[arg(conflicts_with_all = ["after_context", "before_context", "context", "vimgrep", "quiet"])]
    #[arg(conflicts_with_all = ["line_number", "column", "byte_offset", "heading"])]
    unique: bool,
    /// Print nothing, and stop at the first match
    #[arg(short, long, help_heading = REPORTS)]
    pub(super) quiet: bool,

    /// Also print the plan of the search, on standard error
    #[arg(long)]
    pub(super) explain: bool,
    #[command(flatten)]
    threads: ThreadFlags,
    /// These two say what is always so, and are taken so that a ripgrep command can be pasted.
    #[arg(short, long, hide = true, action = clap::ArgAction::Count)]
    unrestricted: u8,
    #[arg(long, hide = true, value_name = "ORDER", value_parser = ["path", "none"])]
    sort: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Lines,
    Json,
    Unique,
    Summary(Kind),
}

impl Args {
    pub(super) fn mode(&self) -> Mode {
        let counts = self.count || self.count_matches;
        match () {
            () if self.unique => Mode::Unique,
            () if self.json => Mode::Json,
            () if self.files_without_match => Mode::Summary(Kind::NamesWithout),
            () if self.files_with_matches || self.quiet => Mode::Summary(Kind::Names),
            () if counts && !self.invert_match && (self.count_matches || self.only_matching) => {
                Mode::Summary(Kind::Matches)
            }
            () if counts => Mode::Summary(Kind::Lines),
            () => Mode::Lines,
        }
    }

    /// The lines of context before and after.
    pub(super) fn context(&self) -> (usize, usize) {
        let side = |lines: Option<usize>| lines.or(self.context).unwrap_or(0);
        match self.mode() {
            Mode::Lines | Mode::Json => (side(self.before_context), side(self.after_context)),
            _ => (0, 0),
        }
    }

    pub(super) fn options(&self) -> Options {
        let (before, after) = self.context();
        let options = Options::default()
            .fixed_strings(self.fixed_strings)
            .ignore_case(self.ignore_case)
            .smart_case(self.smart_case)
            .whole_words(self.word_regexp)
            .whole_lines(self.line_regexp)
            .invert(self.invert_match)
            .crlf(self.crlf)
            .binary_as_text(self.text)
            .encoding(&self.encoding)
            .context(before, after)
            .every_document(self.files_without_match)
            .threads(self.threads.threads);
        self.max_count.into_iter().fold(options, Options::max_count)
    }

    pub(super) fn patterns_and_indexes(&self) -> Outcome<(Vec<String>, Vec<PathBuf>)> {
        let (first, indexes) = operands::split(&self.operands, self.regexp.is_empty() && self.file.is_empty())?;
        let mut patterns = Vec::new();
        for pattern in first.into_iter().chain(&self.regexp) {
            patterns.push(utf8(pattern.as_encoded_bytes()).map_err(Failure::new)?);
        }
        for path in &self.file {
            for (line, number) in read_lines(path)?.iter().zip(1u64..) {
                let pattern = if line.contains(&0) && !self.text { Err(HAS_NUL.into()) } else { utf8(line) };
                patterns.push(pattern.map_err(|problem| Failure::at(path, format!("line {number}: {problem}")))?);
            }
        }
        Ok((patterns, indexes))
    }

    pub(super) fn filter(&self) -> Outcome<Option<Filter>> {
        if self.unrestricted > 2 {
            return Err(Failure::new("ripgrep's -uuu is not supported; -a searches binary documents"));
        }
        let mut types = TypesBuilder::new();
        if !self.types.is_empty() || !self.type_not.is_empty() {
            types.add_defaults();
        } else if self.glob.is_empty() {
            return Ok(None);
        }
        self.types.iter().for_each(|name| _ = types.select(name));
        self.type_not.iter().for_each(|name| _ = types.negate(name));
        let types =
            types.build().map_err(|error| Failure::new(format!("{error}; give a type such as py, or use -g")))?;
        // A file that a glob includes is searched whatever its type, and then no other file is.
        let types = if self.glob.iter().all(|glob| glob.starts_with('!')) { types } else { Types::empty() };
        Ok(Some(Filter { globs: Globs::new(&self.glob)?, types }))
    }
}

fn utf8(pattern: &[u8]) -> Result<String, String> {
    const REMEDY: &str = r"give it as UTF-8, or write a raw byte as in (?-u:\xff)";
    let problem = |_| format!("the pattern '{}' is not UTF-8; {REMEDY}", lyndex::escape_name(pattern));
    str::from_utf8(pattern).map(String::from).map_err(problem)
}

#[derive(Clone)]
pub struct Filter {
    globs: Globs,
    types: Types,
}

impl Filter {
    pub fn for_index(self, index: &lyndex::Index) -> Filter {
        Filter { globs: self.globs.inherited(index.is_fasta()), ..self }
    }

    pub fn admits(&self, name: &[u8]) -> bool {
        !self.types.matched(&*String::from_utf8_lossy(name), false).is_ignore() && self.globs.admits(name)
    }
}
