//! The patterns of a search, from its operands, `-e` and `-f`.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::args::{Args, Binary, Mode, NOT_EXTENDED};
use crate::outcome::{Failure, Outcome, warn};
use crate::patterns::{lines_of, read, sequences};
use crate::place::Place;
use crate::{operands, output};

const HAS_NUL: &str = "the pattern has a NUL byte; save the file as UTF-8, or give -a to search binary documents";

pub enum Given {
    Pattern(OsString),
    File(PathBuf),
}

#[derive(Default)]
pub struct Patterns {
    pub all: Vec<String>,
    /// The first line of a file that looks as if it holds more than its writer meant.
    pub oddity: Option<String>,
}

impl Patterns {
    /// The patterns, and the places to search.
    pub fn read(args: &Args) -> Outcome<(Patterns, Vec<Place>)> {
        let (is_search, mut patterns) = (args.mode != Mode::Files, Patterns::default());
        let (first, places) = match operands::split(&args.operands, is_search && args.patterns.is_empty()) {
            Err(Failure::Message(problem)) if args.encoding.is_some() => {
                Err(Failure::new(format!("{problem}. {NOT_EXTENDED}")))
            }
            split => split,
        }?;
        for given in first.map(|first| Given::Pattern(first.clone())).iter().chain(&args.patterns).filter(|_| is_search)
        {
            match given {
                Given::Pattern(pattern) => {
                    patterns.all.push(utf8(pattern.as_encoded_bytes().into()).map_err(Failure::new)?)
                }
                Given::File(path) => patterns.add_file(path, args, &places)?,
            }
        }
        // A repeated pattern would shift the numbers of the groups after it.
        if args.replacement.is_some() {
            let mut seen = HashSet::new();
            patterns.all.retain(|pattern| seen.insert(pattern.clone()));
        }
        Ok((patterns, places))
    }

    fn add_file(&mut self, path: &Path, args: &Args, places: &[Place]) -> Outcome<()> {
        let is_fasta = |place: &Place| lyndex::Index::open(&place.index).is_ok_and(|index| index.is_fasta());
        let (bytes, are_fasta) = (read(path)?, places.iter().all(is_fasta));
        if are_fasta && sequences::has_records(path, &bytes)? {
            let queries = sequences::parse(path, bytes)?.into_iter().filter(|query| !query.text.is_empty());
            let texts = queries.map(|query| String::from_utf8_lossy(&query.text).into_owned());
            self.all.extend(texts.map(|text| if args.fixed_strings { text } else { regex_syntax::escape(&text) }));
            return Ok(());
        }
        let (lines, allows_nul) = (lines_of(path, &bytes)?, args.binary == Binary::AsText || args.null_data);
        let note = |text: &str| (!args.no_messages).then(|| warn(format_args!("{}: {text}", output::path(path))));
        let is_row = |line: &Vec<u8>| line.iter().any(|byte| b",;\t".contains(byte)) && !line.contains(&b'{');
        match &lines[..] {
            [.., last] if are_fasta && is_row(last) => {
                note("each line is one regular expression; `lyndex locate -f` reads a table of sequences")
            }
            [] => note("the file holds no patterns"),
            [only] if only.contains(&b'\r') => note("a carriage return stands alone; end lines with LF or CRLF"),
            [_, _, ..] if lines.iter().any(Vec::is_empty) && args.bounds.is_none() => {
                note("an empty line is a pattern too, and matches every line")
            }
            _ => None,
        };
        for (line, number) in lines.into_iter().zip(1u64..) {
            let pattern = if line.contains(&0) && !allows_nul { Err(HAS_NUL.into()) } else { utf8(line) };
            let pattern = pattern.map_err(|problem| Failure::at(path, format!("line {number}: {problem}")))?;
            if let (None, Some(oddity)) = (&self.oddity, oddity(&pattern)) {
                let path = output::path(path);
                self.oddity = Some(format!("{path}: line {number} {oddity}, which counts as part of the pattern"));
            }
            self.all.push(pattern);
        }
        Ok(())
    }
}

fn oddity(line: &str) -> Option<&'static str> {
    let is_invisible = |letter: char| letter.is_control() || matches!(letter, '\u{a0}' | '\u{200b}' | '\u{feff}');
    match () {
        () if line.trim() != line => Some("has a blank at its start or end"),
        () if line.contains(is_invisible) => Some("has an invisible character"),
        () if line.starts_with('"') && line.ends_with('"') => Some("has a quotation mark at each end"),
        () if line.ends_with([',', ';']) => Some("ends with a separator"),
        () => None,
    }
}

fn utf8(pattern: Vec<u8>) -> Result<String, String> {
    const REMEDY: &str = r"give it as UTF-8, or write a raw byte as in (?-u:\xff)";
    String::from_utf8(pattern)
        .map_err(|error| format!("the pattern '{}' is not UTF-8; {REMEDY}", lyndex::escape_name(error.as_bytes())))
}
