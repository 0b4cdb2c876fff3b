//! Folds the equal lines in the versions of one file into rows.
//!
//! ```text
//!   3.0   x = 2 │ pass │ pass            x = 2    □ □ ■
//!   2.0   x = 1 │ pass │ pass     ──►    x = 1    ■ ■ □
//!   1.0   x = 1 │ pass                   pass     ■ ■ ■
//!                                        pass     □ ■ ■
//! ```
//!
//! The second copy of a line in a document joins the second copy in the others, so no line is lost and none is
//! counted twice. A row shows its line as the newest version has it.

use std::collections::HashMap;
use std::rc::Rc;

use lyndex::Entry;
use lyndex::grep::Line;

use super::Object;
use super::text::{RESULT_BYTES, excerpt};

/// A file with more rows than this, or more bytes in them, is not folded.
const MOST_ROWS: usize = 5000;
const MOST_BYTES: usize = 32 << 20;

/// A document that has a selected line.
pub struct MatchedDocument {
    pub entry: Entry,
    pub index: usize,
}

pub struct ResultRow {
    pub holder: Rc<MatchedDocument>,
    pub number: u64,
    /// Where the line is, with its end.
    pub range: std::ops::Range<u64>,
    pub excerpt: Object,
    /// Its number in each version, or zero. Empty unless the row is folded.
    pub numbers: Vec<u64>,
}

impl ResultRow {
    pub fn new(holder: &Rc<MatchedDocument>, line: &Line) -> ResultRow {
        ResultRow {
            holder: Rc::clone(holder),
            number: line.number(),
            range: line.offset()..line.offset() + line.bytes().len() as u64,
            excerpt: excerpt(line.content(), 0, line.matches(), RESULT_BYTES),
            numbers: Vec::new(),
        }
    }
}

/// The rows of one line's copies.
#[derive(Default)]
struct Copies {
    rows: Vec<usize>,
    /// The last document that had the line, and how often it has so far.
    seen: (usize, usize),
}

pub struct FoldedFile {
    versions: usize,
    /// Each with about the number that its line would have in the newest version.
    rows: Vec<(i64, ResultRow)>,
    copies: HashMap<Box<[u8]>, Copies>,
    bytes: usize,
    documents: usize,
    /// What to add to a number in the current document, going by the last line that it shares with a newer one.
    shift: i64,
}

impl FoldedFile {
    pub fn new(versions: usize) -> FoldedFile {
        FoldedFile { versions, rows: Vec::new(), copies: HashMap::new(), bytes: 0, documents: 0, shift: 0 }
    }

    /// Documents come from the newest to the oldest.
    pub fn start_document(&mut self) {
        (self.documents, self.shift) = (self.documents + 1, 0);
    }

    pub fn add(&mut self, holder: &Rc<MatchedDocument>, version: usize, line: &Line) {
        let content = line.content().strip_suffix(b"\r").unwrap_or(line.content());
        let copies = match self.copies.get_mut(content) {
            Some(copies) => copies,
            None => {
                self.bytes += content.len();
                self.copies.entry(content.into()).or_default()
            }
        };
        let before = if copies.seen.0 == self.documents { copies.seen.1 } else { 0 };
        copies.seen = (self.documents, before + 1);
        if before == copies.rows.len() {
            copies.rows.push(self.rows.len());
            let row = ResultRow { numbers: vec![0; self.versions], ..ResultRow::new(holder, line) };
            self.rows.push((line.number() as i64 + self.shift, row));
        }
        let (place, row) = &mut self.rows[copies.rows[before]];
        (row.numbers[version], self.shift) = (line.number(), *place - line.number() as i64);
    }

    pub fn is_too_large(&self) -> bool {
        self.rows.len() > MOST_ROWS || self.bytes > MOST_BYTES
    }

    /// In the order of the file, so that the older forms of a line follow the newest.
    pub fn into_rows(mut self) -> Vec<ResultRow> {
        self.rows.sort_by_key(|&(place, _)| place);
        self.rows.into_iter().map(|(_, row)| row).collect()
    }
}
