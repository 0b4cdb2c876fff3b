//! A document as `grep` sees it, and its lines as the API gives them.

use std::ops::Range;

use bstr::ByteSlice;
use lyndex::{Entry, Reader, Result};

use super::{Object, object};

/// A longer line is cut, in the results of a search and in a document.
pub const RESULT_BYTES: usize = 400;
pub const DOCUMENT_BYTES: usize = 4000;
/// Context ends at a line that does not fit in so many bytes for each line, and once more.
const CONTEXT_BYTES: u64 = 400;

/// A document without its byte-order mark, and in UTF-8 if that mark is UTF-16's.
pub struct DecodedDocument {
    pub document: u64,
    pub len: u64,
    /// The length of the mark.
    pub skipped: u64,
    pub decoded: Option<Vec<u8>>,
}

impl DecodedDocument {
    pub fn open(reader: &mut Reader, entry: &Entry) -> Result<DecodedDocument> {
        let text = DecodedDocument {
            document: entry.document().unwrap_or(u64::MAX),
            len: entry.size(),
            skipped: 0,
            decoded: None,
        };
        let unit = match text.read(reader, 0..3)?[..] {
            [0xef, 0xbb, 0xbf] => return Ok(DecodedDocument { len: text.len - 3, skipped: 3, ..text }),
            [0xff, 0xfe, ..] => encoding_rs::UTF_16LE,
            [0xfe, 0xff, ..] => encoding_rs::UTF_16BE,
            _ => return Ok(text),
        };
        let decoded = unit.decode_with_bom_removal(&text.read(reader, 0..text.len)?).0.into_owned().into_bytes();
        Ok(DecodedDocument { len: decoded.len() as u64, decoded: Some(decoded), ..text })
    }

    /// As much of `range` as there is.
    pub fn read(&self, reader: &mut Reader, range: Range<u64>) -> Result<Vec<u8>> {
        let (start, end, mut bytes) = (range.start.min(self.len), range.end.min(self.len), Vec::new());
        match &self.decoded {
            Some(decoded) => bytes.extend(&decoded[start as usize..end as usize]),
            None => reader.copy(self.document, self.skipped + start..self.skipped + end, &mut bytes)?,
        }
        Ok(bytes)
    }

    /// Up to `count` lines before the line at `range`, and after it.
    pub fn around(&self, reader: &mut Reader, range: &Range<u64>, count: usize) -> Result<[Vec<String>; 2]> {
        let reach = (count as u64 + 1) * CONTEXT_BYTES;
        let before = self.read(reader, range.start.saturating_sub(reach)..range.start)?;
        let after = self.read(reader, range.end..range.end + reach)?;
        let before = Vec::from_iter(before.lines().skip(usize::from(range.start > reach)));
        let after = after.lines_with_terminator().filter(|line| line.ends_with(b"\n") || range.end + reach >= self.len);
        let text = |line: &[u8]| line.lines().next().unwrap_or_default().to_str_lossy().into_owned();
        Ok([
            before[before.len().saturating_sub(count)..].iter().map(|line| text(line)).collect(),
            after.take(count).map(text).collect(),
        ])
    }
}

/// The fields `text` and `matches` for a line, and `left_out` if it is cut to the `most` bytes around its first
/// match. The line has `unread` more bytes than `content`.
pub fn excerpt(content: &[u8], unread: u64, matches: impl Iterator<Item = Range<usize>>, most: usize) -> Object {
    let content = content.strip_suffix(b"\r").filter(|_| unread == 0).unwrap_or(content);
    // Back to the start of a character, if one is within reach.
    let border = |at: usize| {
        (at.saturating_sub(3)..=at).rfind(|&at| content.get(at).is_none_or(|byte| byte >> 6 != 2)).unwrap_or(at)
    };
    let mut matches = matches.peekable();
    let wanted = matches.peek().map_or(0, |first| first.start.saturating_sub(most / 4));
    let start = if wanted == 0 || content.len() <= most { 0 } else { border(wanted.min(content.len() - most)) };
    let end = border(content.len().min(start + most));
    let (mut text, mut letters, mut done) = (String::new(), 0, start);
    let mut advance = |to: usize| {
        let to = to.clamp(done, end);
        let part = content[std::mem::replace(&mut done, to)..to].to_str_lossy();
        letters += part.chars().count();
        text += &part;
        letters
    };
    let shown = matches.take_while(|found| found.start < end).filter(|found| !found.is_empty());
    let ranges: Vec<_> = shown.map(|found| vec![advance(found.start), advance(found.end)]).collect();
    advance(end);
    let mut fields = object([("text", text.into()), ("matches", ranges.into())]);
    if end - start < content.len() || unread > 0 {
        fields.insert("left_out".into(), vec![start as u64, (content.len() - end) as u64 + unread].into());
    }
    fields
}
