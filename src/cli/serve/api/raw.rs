//! `/raw/NAME`: the bytes of a document, or one range of them. Whatever they are, they go out as plain text or as
//! a download.

use std::io::{self, Write};
use std::ops::Range;

use lyndex::{Entry, Index, Result};
use percent_encoding::percent_decode_str;
use serde_json::json;

use super::{Answer, Asked, Body, Call};
use crate::serve::wire::{Job, TEXT};

/// Up to so much is read before the reply starts, so that damage can still set its status.
const HELD_BYTES: u64 = 1 << 20;

pub fn answer(call: &Call, name: &str, job: &Job) -> Asked<Answer> {
    let (served, entry) = call.file(&Vec::from_iter(percent_decode_str(name)))?;
    let (len, tag) = (entry.size(), served.stamp.as_ref().map(|stamp| format!("\"{stamp}\"")));
    let asked = job
        .range
        .as_deref()
        .filter(|_| job.if_range.is_none() || job.if_range == tag)
        .and_then(|text| range(text, len));
    if asked.as_ref().is_some_and(Range::is_empty) {
        let refusal = Answer::json(416, &json!({"error": format!("the document has {len} bytes")}));
        return Ok(Answer { headers: vec![("content-range", format!("bytes */{len}"))], ..refusal });
    }
    let part = |range| DocumentRange { index: served.index.clone(), entry: entry.clone(), range };
    let start = part(0..len.min(1 << 10)).bytes()?;
    let is_text = !start.contains(&0) || matches!(start[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    let kind = if is_text { TEXT } else { "application/octet-stream" };
    let mut headers = vec![("content-type", kind.into()), ("accept-ranges", "bytes".into())];
    headers.extend(tag.map(|tag| ("etag", tag)));
    headers.extend(
        asked.as_ref().map(|range| ("content-range", format!("bytes {}-{}/{len}", range.start, range.end - 1))),
    );
    let (status, part) = (if asked.is_some() { 206 } else { 200 }, part(asked.unwrap_or(0..len)));
    Ok(Answer {
        status,
        headers,
        body: if part.len() <= HELD_BYTES { Body::Held(part.bytes()?) } else { Body::Streamed(part) },
    })
}

/// What a `Range` header asks of `len` bytes, which is empty if none of it is there. None for a header that is
/// malformed or has several ranges, since a server may then send everything.
fn range(header: &str, len: u64) -> Option<Range<u64>> {
    let (unit, range) = header.split_once('=')?;
    let (first, last) = range.trim().split_once('-').filter(|_| unit.eq_ignore_ascii_case("bytes"))?;
    let number = |text: &str| {
        (!text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().unwrap_or(u64::MAX))
    };
    Some(match (first, last) {
        ("", _) => len.saturating_sub(number(last)?)..len,
        (_, "") => number(first)?..len,
        _ if number(first)? > number(last)? => return None,
        _ => number(first)?..len.min(number(last)?.saturating_add(1)),
    })
}

/// A range of a document or of a FASTA file.
pub struct DocumentRange {
    index: Index,
    entry: Entry,
    range: Range<u64>,
}

impl DocumentRange {
    pub fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    fn bytes(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes).map(|()| bytes)
    }

    pub fn write_to(self, out: &mut impl Write) -> Result<()> {
        let (mut reader, range) = (self.index.reader(), self.range.clone());
        let mut window = RangeWriter { out, index: &self.index, left: self.len(), to_pass: 0 };
        match self.entry.document() {
            Some(record) if self.index.is_fasta() => reader.copy_sequence(record, range, window),
            Some(document) => reader.copy(document, range, window),
            // A FASTA file can only be restored from its start.
            None => {
                window.to_pass = range.start;
                let copied = reader.copy_fasta_file(self.entry.name(), &mut window);
                if window.left == 0 { Ok(()) } else { copied }
            }
        }
    }
}

/// Passes on a range of what it is given, and fails after that.
struct RangeWriter<'a, W> {
    out: W,
    index: &'a Index,
    to_pass: u64,
    left: u64,
}

impl<W: Write> Write for RangeWriter<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.to_pass > 0 {
            let passed = self.to_pass.min(bytes.len() as u64);
            self.to_pass -= passed;
            return Ok(passed as usize);
        }
        let wanted = &bytes[..self.left.min(bytes.len() as u64) as usize];
        // A reply is not completed from a mapping that has changed meanwhile.
        if wanted.len() as u64 == self.left {
            self.index.check_local_file().map_err(io::Error::other)?;
        }
        self.out.write(wanted).inspect(|&written| self.left -= written as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
