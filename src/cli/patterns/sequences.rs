//! A file of queries for a FASTA index: FASTA, FASTQ or one sequence a line, gzipped or not.

use std::io::Read;
use std::path::Path;

use super::{Written, at_line, lines_of};
use crate::outcome::{Failure, Outcome};

/// A line's number, and what is wrong there.
type Problem = (u64, String);

pub(super) fn read(path: &Path) -> Outcome<Vec<Written>> {
    let mut bytes = super::read(path)?;
    if bytes.starts_with(b"\x1f\x8b") {
        let packed = std::mem::take(&mut bytes);
        let unpacked = flate2::bufread::MultiGzDecoder::new(&packed[..]).read_to_end(&mut bytes);
        unpacked.map_err(|error| Failure::at(path, format!("the gzip data is truncated or damaged ({error})")))?;
    }
    let lines = lines_of(path, &bytes)?;
    let lines = (1..).zip(lines.iter().map(|line| line.trim_ascii()));
    let mut filled = lines.clone().filter(|(_, text)| !text.is_empty());
    let uncommented = filled.clone().filter(|(_, text)| !matches!(text[0], b';' | b'#'));
    let queries = match uncommented.clone().next() {
        Some((_, [b'>', ..])) => fasta(uncommented),
        Some((_, [b'@', ..])) => fastq(&mut filled),
        _ => lines.map(|(line, text)| Ok(Written { text: letters(line, text)?, line, id: None })).collect(),
    };
    queries.map_err(|(line, problem)| at_line(path, line, problem))
}

/// A line of sequence without its blanks. Nothing else that is invisible could ever match.
fn letters(line: u64, text: &[u8]) -> Result<Vec<u8>, Problem> {
    let letters: Vec<u8> = text.iter().copied().filter(|byte| !b" \t".contains(byte)).collect();
    match letters.iter().find(|&&byte| !byte.is_ascii_graphic() || byte == b'>') {
        Some(byte) => {
            Err((line, format!("a sequence cannot hold '{}'; give plain or gzipped text", byte.escape_ascii())))
        }
        None => Ok(letters),
    }
}

fn start_record(line: u64, header: &[u8]) -> Result<Written, Problem> {
    match header.split(u8::is_ascii_whitespace).find(|word| !word.is_empty()) {
        Some(id) if !header.contains(&b'\r') => Ok(Written { text: Vec::new(), line, id: Some(id.into()) }),
        Some(_) => Err((line, "a carriage return stands inside the header; end lines with LF or CRLF".into())),
        None => Err((line, "the header has no ID; name the query".into())),
    }
}

fn fasta<'a>(lines: impl Iterator<Item = (u64, &'a [u8])>) -> Result<Vec<Written>, Problem> {
    let mut records: Vec<Written> = Vec::new();
    for (line, text) in lines {
        if let Some(header) = text.strip_prefix(b">") {
            records.push(start_record(line, header)?);
        } else if let Some(record) = records.last_mut() {
            record.text.extend(letters(line, text)?);
        }
    }
    Ok(records)
}

/// A line of qualities may start with `@` or `+`, so only their number tells where they end.
fn fastq<'a>(lines: &mut impl Iterator<Item = (u64, &'a [u8])>) -> Result<Vec<Written>, Problem> {
    let mut records = Vec::new();
    while let Some((line, text)) = lines.next() {
        let malformed =
            || (line, "a FASTQ record needs an '@' header, letters, a '+' line and a quality for each letter".into());
        let mut record = start_record(line, text.strip_prefix(b"@").ok_or_else(malformed)?)?;
        while let Some((line, text)) = Some(lines.next().ok_or_else(malformed)?).filter(|(_, text)| text[0] != b'+') {
            record.text.extend(letters(line, text)?);
        }
        let mut missing = record.text.len();
        while missing > 0 {
            missing = lines.next().and_then(|(_, text)| missing.checked_sub(text.len())).ok_or_else(malformed)?;
        }
        records.push(record);
    }
    Ok(records)
}
