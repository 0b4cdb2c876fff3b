//! `/api/lines`: some lines of a document, numbered as `grep` numbers them.

use bstr::ByteSlice;
use grep_matcher::Matcher;
use lyndex::grep::PatternMatcher;

use super::text::{DOCUMENT_BYTES, DecodedDocument, excerpt};
use super::{Asked, Call, Cut, Object, Refusal, grep, object, page};

const DEFAULT_LINES: u64 = 1000;
const MOST_LINES: u64 = 5000;
/// A page ends early once its lines show so much.
const MOST_SHOWN_BYTES: usize = 512 << 10;
const CHUNK_BYTES: u64 = 64 << 10;

pub fn answer(call: &Call) -> Asked {
    let name = call.params.bytes("name").ok_or_else(|| Refusal::invalid("give a document as name"))?;
    let (served, entry) = call.file(name)?;
    let document = entry.document().ok_or_else(|| Refusal::invalid("this is a FASTA file; name one of its records"))?;
    let first = call.params.number("from", 1..=u64::MAX >> 1)?.unwrap_or(1);
    let limit = call.params.number("limit", 1..=MOST_LINES)?.unwrap_or(DEFAULT_LINES) as usize;
    let has_pattern = !call.params.text("q")?.is_empty();
    let matcher =
        has_pattern.then(|| grep::query(call, served.index.is_fasta())).transpose()?.map(|query| query.matcher());

    let reader = &mut served.index.reader();
    let text = DecodedDocument::open(reader, &entry)?;
    let is_binary = text.read(reader, 0..1 << 10)?.contains(&0);
    let start = match &text.decoded {
        Some(bytes) => Some(bytes.lines_with_terminator().take(first as usize - 1).map(|line| line.len() as u64).sum()),
        None => served.index.line_start(document, first)?.map(|start| start.saturating_sub(text.skipped)),
    };
    // Without a pattern, only the start of a long line is of use.
    let kept = if has_pattern { usize::MAX } else { DOCUMENT_BYTES + 4 };
    let (mut at, mut lines, mut shown) = (start.unwrap_or(text.len), Vec::new(), 0);
    let (mut line, mut unread) = (Vec::new(), 0);
    'page: while at < text.len {
        for part in text.read(reader, at..at + CHUNK_BYTES)?.lines_with_terminator() {
            if lines.len() == limit || shown > MOST_SHOWN_BYTES {
                break 'page;
            }
            let content = part.strip_suffix(b"\n").unwrap_or(part);
            let (now, rest) = content.split_at(content.len().min(kept - line.len()));
            line.extend_from_slice(now);
            (at, unread) = (at + part.len() as u64, unread + rest.len() as u64);
            if part.ends_with(b"\n") || at == text.len {
                shown += line.len().min(DOCUMENT_BYTES);
                lines.push(numbered(first + lines.len() as u64, &line, std::mem::take(&mut unread), matcher.as_ref()));
                line.clear();
            }
        }
    }
    let next = (at < text.len).then_some(first + lines.len() as u64);
    let mut reply = crate::ls::object(&entry);
    reply.extend(object([("index", served.number.into()), ("binary", is_binary.into())]));
    reply.extend(page("lines", lines, next, next.map(|_| Cut::Results)));
    Ok(reply)
}

fn numbered(number: u64, content: &[u8], unread: u64, matcher: Option<&PatternMatcher>) -> Object {
    let mut matches: Vec<std::ops::Range<usize>> = Vec::new();
    // The default engine never fails.
    let _ = matcher.map(|matcher| {
        matcher.find_iter(content, |found| {
            matches.push(found.start()..found.end());
            found.start() < matches[0].start + DOCUMENT_BYTES
        })
    });
    let mut fields = object([("line", number.into())]);
    fields.extend(excerpt(content, unread, matches.into_iter(), DOCUMENT_BYTES));
    fields
}
