//! The patterns of `count` and `locate`: one from the command line, or a file of them.

pub mod sequences;
mod table;

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use encoding_rs::{Encoding, UTF_8};
use lyndex::MatchOptions;
use serde_json::{Map, Value};

use crate::collection::Collection;
use crate::flags::is_dash;
use crate::operands;
use crate::outcome::{Failure, Outcome, warn};
use crate::output::{self, insert_bytes};
use crate::place::Place;

/// Fewer patterns than this are answered sooner than threads start.
pub const MANY: usize = 64;

#[derive(clap::Args)]
pub struct PatternFlags {
    /// The string to find, unless -f is given, and then the indexes to search as one collection.
    /// INDEX/PATH is a directory or a document in an index.
    /// Put -- before a string that starts with a dash
    #[arg(value_name = "PATTERN|INDEX", required = true, value_hint = clap::ValueHint::AnyPath)]
    operands: Vec<OsString>,
    /// Read the patterns from FILE, one a line, or for a FASTA index also as FASTA, FASTQ or a table of names and
    /// sequences; - is standard input
    #[arg(short, long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// Read patterns as hexadecimal, so that they can hold any byte
    #[arg(long)]
    hex: bool,
    /// Find the reverse complement too, in a FASTA index
    #[arg(long)]
    pub both_strands: bool,
    /// Allow up to K bytes to differ, with none inserted or left out
    #[arg(long, value_name = "K")]
    pub mismatches: Option<u32>,
    /// Read patterns as IUPAC codes, in a FASTA index: N is any base, R is A or G, and T and U are alike
    #[arg(long)]
    iupac: bool,
}

/// What tells one query's results from another's.
pub enum Label {
    /// The only query needs none.
    None,
    /// Its line in the file of patterns, from 1.
    Line(u64),
    /// Its ID in a FASTA or FASTQ file, or its name in a table.
    Id(Vec<u8>),
}

impl Label {
    /// The start of a JSON object about the query.
    pub fn object(&self) -> Map<String, Value> {
        let mut object = Map::new();
        match self {
            Label::None => {}
            Label::Line(line) => drop(object.insert("line".into(), (*line).into())),
            Label::Id(id) => insert_bytes(&mut object, "query", id),
        }
        object
    }
}

pub struct NamedPattern {
    /// Only a query with an ID may be empty, as a trimmed read is. It matches nothing.
    pub bytes: Vec<u8>,
    pub label: Label,
}

impl NamedPattern {
    /// Those of `queries` that are searched for.
    pub fn patterns(queries: &[NamedPattern]) -> impl Iterator<Item = &[u8]> {
        queries.iter().map(|query| &query.bytes[..]).filter(|bytes| !bytes.is_empty())
    }
}

/// A pattern as a file has it, and the line where it starts.
pub struct Written {
    pub text: Vec<u8>,
    line: u64,
    id: Option<Vec<u8>>,
}

impl PatternFlags {
    pub fn indexes(&self) -> Outcome<Vec<Place>> {
        Ok(operands::split(&self.operands, self.file.is_none())?.1)
    }

    pub fn options(&self) -> MatchOptions {
        MatchOptions::default()
            .mismatches(self.mismatches.unwrap_or(0))
            .iupac(self.iupac)
            .both_strands(self.both_strands)
    }

    /// Every pattern. All are checked before any is answered.
    pub fn queries(&self, collection: &Collection) -> Outcome<Vec<NamedPattern>> {
        for (flag, _) in [("--both-strands", self.both_strands), ("--iupac", self.iupac)].iter().filter(|flag| flag.1) {
            collection.expect_fasta(flag)?;
        }
        let Some(path) = &self.file else {
            let mut text = self.operands[0].as_encoded_bytes().to_vec();
            if collection.is_fasta() && !self.hex {
                text = sequences::without_blanks(&text);
            }
            return Ok(vec![self.query(&text, Label::None).map_err(Failure::new)?]);
        };
        let mut written: Vec<Written> = if collection.is_fasta() && !self.hex {
            sequences::parse(path, read(path)?)?
        } else {
            lines_of(path, &read(path)?)?
                .into_iter()
                .zip(1..)
                .map(|(text, line)| Written { text, line, id: None })
                .collect()
        };
        while written.pop_if(|last| last.text.is_empty() && last.id.is_none()).is_some() {}
        if written.is_empty() {
            warn(format_args!("{}: the file holds no patterns", output::path(path)));
        }
        if let [only] = &written[..]
            && only.text.contains(&b'\r')
        {
            return Err(at_line(path, 1, "a carriage return stands alone; end lines with LF or CRLF, or use --hex"));
        }
        let query = |Written { text, line, id }| {
            self.query(&text, id.map_or(Label::Line(line), Label::Id)).map_err(|problem| at_line(path, line, problem))
        };
        written.into_iter().map(query).collect()
    }

    fn query(&self, text: &[u8], label: Label) -> Result<NamedPattern, String> {
        let bytes = if self.hex {
            crate::output::from_hex(text).ok_or("the pattern is not pairs of hexadecimal digits")?
        } else {
            text.to_vec()
        };
        if !(bytes.is_empty() && matches!(label, Label::Id(_))) {
            self.options().check(&bytes).map_err(|error| error.to_string())?;
        }
        Ok(NamedPattern { bytes, label })
    }
}

fn at_line(path: &Path, line: u64, problem: impl std::fmt::Display) -> Failure {
    Failure::at(path, format!("line {line}: {problem}"))
}

pub fn read(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = if is_dash(path) { io::stdin().read_to_end(&mut bytes).map(|_| bytes) } else { std::fs::read(path) };
    read.map_err(|error| Failure::reading(path, error))
}

/// The lines of a file of patterns, empty ones included, without their ends.
/// A byte-order mark is dropped, and the UTF-16 that it may announce becomes UTF-8.
pub fn lines_of(path: &Path, bytes: &[u8]) -> Outcome<Vec<Vec<u8>>> {
    let lines = |text: &[u8]| text.lines().map(Vec::from).collect();
    match Encoding::for_bom(bytes) {
        None => Ok(lines(bytes)),
        Some((encoding, mark)) if encoding == UTF_8 => Ok(lines(&bytes[mark..])),
        Some((encoding, mark)) => match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
            Some(text) if !text.starts_with('\0') => Ok(lines(text.as_bytes())),
            _ => Err(Failure::at(path, "the file starts like UTF-16 and is not; save it as UTF-8")),
        },
    }
}
