//! The patterns of `count` and `locate`: one from the command line, or a file of them.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::flags::is_dash;
use crate::outcome::{Failure, Outcome};

#[derive(clap::Args)]
pub struct PatternFlags {
    /// The bytes to find, unless -f is given, and then the indexes to search as one collection
    #[arg(value_name = "PATTERN|INDEX", required = true)]
    operands: Vec<OsString>,
    /// Read the patterns from FILE, one a line; - is standard input
    #[arg(short, long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// Read patterns as hexadecimal, so that they can hold any byte
    #[arg(long)]
    hex: bool,
}

pub struct Query {
    pub bytes: Vec<u8>,
    /// Its line in the file of patterns, from 1.
    pub line: Option<u64>,
}

impl PatternFlags {
    pub fn indexes(&self) -> Outcome<Vec<PathBuf>> {
        match &self.operands[usize::from(self.file.is_none())..] {
            [] => Err(Failure::new("no index is given; put the pattern first and then one index or more")),
            paths => Ok(paths.iter().map(PathBuf::from).collect()),
        }
    }

    /// Every pattern. All are checked before any is answered.
    pub fn queries(&self) -> Outcome<Vec<Query>> {
        let Some(path) = &self.file else {
            let bytes = self.decode(self.operands[0].as_encoded_bytes()).map_err(Failure::new)?;
            return Ok(vec![Query { bytes, line: None }]);
        };
        let text = read(path).map_err(|error| Failure::at(path, error))?;
        if text.starts_with(b"\xff\xfe") || text.starts_with(b"\xfe\xff") {
            return Err(Failure::at(path, "the file is UTF-16; save it as UTF-8, or give the bytes with --hex"));
        }
        let lines = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&text).split_inclusive(|&byte| byte == b'\n');
        let query = |(line, number): (&[u8], u64)| {
            let line = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
            let bytes = self.decode(line).map_err(|problem| Failure::at(path, format!("line {number}: {problem}")))?;
            Ok(Query { bytes, line: Some(number) })
        };
        lines.zip(1..).map(query).collect()
    }

    fn decode(&self, text: &[u8]) -> Result<Vec<u8>, String> {
        let bytes = if self.hex {
            from_hex(text).ok_or("the pattern is not pairs of hexadecimal digits")?
        } else {
            text.to_vec()
        };
        if bytes.is_empty() { Err(lyndex::ErrorKind::EmptyPattern.to_string()) } else { Ok(bytes) }
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    if !is_dash(path) {
        return std::fs::read(path);
    }
    let mut text = Vec::new();
    io::stdin().read_to_end(&mut text)?;
    Ok(text)
}

/// Spaces may stand between the pairs.
fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let pairs = text.split(u8::is_ascii_whitespace).flat_map(|word| word.chunks(2));
    pairs.map(|pair| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8)).collect()
}
