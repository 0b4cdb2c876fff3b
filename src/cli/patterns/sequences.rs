//! A file of queries for a FASTA index: FASTA, FASTQ, a table or one sequence a line, gzipped or not.

use std::io::Read;
use std::path::Path;

use bstr::ByteSlice;

use super::{Written, at_line, lines_of, table};
use crate::outcome::{Failure, Outcome, warn};
use crate::output;

/// A line's number, and what is wrong there.
pub(super) type Problem = (u64, String);

const GZIP: &[u8] = b"\x1f\x8b";

/// Whether a file is gzipped or starts with a header, so that its lines can hardly be meant as patterns.
pub fn has_records(path: &Path, bytes: &[u8]) -> Outcome<bool> {
    let first = || {
        Ok(lines_of(path, bytes)?
            .iter()
            .find_map(|line| line.trim_ascii().first().copied().filter(|byte| !b";#".contains(byte))))
    };
    if bytes.starts_with(GZIP) { Ok(true) } else { first().map(|byte| matches!(byte, Some(b'>' | b'@'))) }
}

pub fn parse(path: &Path, mut bytes: Vec<u8>) -> Outcome<Vec<Written>> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Failure::at(path, "this is a workbook or an archive; save the queries as CSV"));
    } else if bytes.starts_with(GZIP) {
        let packed = std::mem::take(&mut bytes);
        let unpacked = flate2::bufread::MultiGzDecoder::new(&packed[..]).read_to_end(&mut bytes);
        unpacked.map_err(|error| Failure::at(path, format!("the gzip data is truncated or damaged ({error})")))?;
    }
    let mut all = lines_of(path, &bytes)?;
    if let [only] = &all[..] {
        // A spreadsheet on a Mac may end lines with a carriage return alone.
        all = only.trim_end_with(|letter| letter == '\r').split_str("\r").map(Vec::from).collect();
    }
    let lines = (1..).zip(all.iter().map(|line| line.trim_ascii()));
    let mut filled = lines.clone().filter(|(_, text)| !text.is_empty());
    let uncommented = filled.clone().filter(|(_, text)| !matches!(text[0], b';' | b'#'));
    let doubt = |(line, problem): Problem| warn(format_args!("{}: line {line}: {problem}", output::path(path)));
    let queries = match uncommented.clone().next() {
        Some((_, [b'>', ..])) => fasta(uncommented),
        Some((_, [b'@', ..])) => fastq(&mut filled),
        _ => table::read(&all, &doubt).transpose().unwrap_or_else(|| list(lines, &doubt)),
    };
    let queries = queries.map_err(|(line, problem)| at_line(path, line, problem))?;
    let mut empty = queries.iter().filter(|query| query.text.is_empty() && query.id.is_some());
    if let Some(first) = empty.next() {
        let all = output::counted(1 + empty.count() as u64, "record");
        doubt((first.line, format!("the query is empty, and matches nothing ({all} in all)")));
    }
    Ok(queries)
}

fn list<'a>(
    mut lines: impl Iterator<Item = (u64, &'a [u8])> + Clone,
    doubt: &dyn Fn(Problem),
) -> Result<Vec<Written>, Problem> {
    let queries = lines.clone().map(|(line, text)| Ok(Written { text: letters(line, text)?, line, id: None }));
    let queries = queries.collect::<Result<_, _>>()?;
    let is_odd = |byte: &u8| !byte.is_ascii_alphabetic() && !b" \t*-.?~".contains(byte);
    let name = |(line, text): (u64, &'a [u8])| {
        let before_bases =
            text.split_once_str(" ").filter(|(first, rest)| !table::is_codes(first) && table::is_codes(rest));
        Some((line, text.iter().position(is_odd).map(|at| &text[at..=at]).or(before_bases.map(|(first, _)| first))?))
    };
    if let Some((line, name)) = lines.find_map(name) {
        doubt((
            line,
            format!("'{}' counts as part of the sequence; put a tab or comma after a name", name.escape_ascii()),
        ));
    }
    Ok(queries)
}

/// A sequence as it is pasted, in triplets or with spaces that do not break.
pub fn without_blanks(text: &[u8]) -> Vec<u8> {
    text.replace("\u{a0}", "").into_iter().filter(|byte| !b" \t".contains(byte)).collect()
}

/// A line of sequence without its blanks. Nothing else that is invisible could ever match.
fn letters(line: u64, text: &[u8]) -> Result<Vec<u8>, Problem> {
    let letters = without_blanks(text);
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
