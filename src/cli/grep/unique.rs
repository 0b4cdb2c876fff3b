//! Prints each distinct selected line once, in order of first appearance, with where it is found.

use std::collections::HashMap;
use std::io::{self, Write};
use std::rc::Rc;

use lyndex::grep::Search;

use super::json::put_inert_data;
use super::style::{LINE_NUMBER, Style};
use super::{Report, for_each_line};
use crate::outcome::Outcome;
use crate::output::Stdout;

struct Holders {
    /// How many distinct lines were met before this one.
    rank: usize,
    documents: u64,
    first: Rc<[u8]>,
    last: Rc<[u8]>,
}

pub struct Unique<'a> {
    style: &'a Style,
    is_json: bool,
    lines: HashMap<Box<[u8]>, Holders>,
}

impl Unique<'_> {
    pub fn new(style: &Style, is_json: bool) -> Unique<'_> {
        Unique { style, is_json, lines: HashMap::new() }
    }

    fn note(&mut self, line: &[u8], name: &Rc<[u8]>) {
        match self.lines.get_mut(line) {
            // Documents of different indexes can have equal names, but never the same `Rc`.
            Some(holders) if Rc::ptr_eq(&holders.last, name) => {}
            Some(holders) => (holders.documents, holders.last) = (holders.documents + 1, Rc::clone(name)),
            None => {
                let (first, last) = (Rc::clone(name), Rc::clone(name));
                self.lines.insert(line.into(), Holders { rank: self.lines.len(), documents: 1, first, last });
            }
        }
    }

    fn row(&self, line: &[u8], holders: &Holders, row: &mut Vec<u8>) -> io::Result<()> {
        if self.is_json {
            write!(row, r#"{{"type":"unique","data":{{"documents":{}"#, holders.documents)?;
            for (key, bytes) in [("first", &*holders.first), ("last", &holders.last), ("line", line)] {
                write!(row, r#","{key}":"#)?;
                put_inert_data(bytes, row)?;
            }
            return row.write_all(b"}}\n");
        }
        self.style.paint(LINE_NUMBER, holders.documents.to_string().as_bytes(), row)?;
        row.push(b'\t');
        if self.style.names {
            self.style.name(&holders.first, b"\t", row)?;
            self.style.name(&holders.last, b"\t", row)?;
        }
        row.extend_from_slice(line);
        row.write_all(self.style.line_end)
    }
}

impl Report for Unique<'_> {
    fn document(&mut self, name: &[u8], search: &mut Search, _: &mut Stdout) -> Outcome<bool> {
        let name = Rc::from(name);
        for_each_line(search, |line| {
            let mut matches = self.style.only_matching.then(|| line.matches()).into_iter().flatten().peekable();
            if matches.peek().is_none() {
                self.note(line.content(), &name);
            }
            matches.for_each(|range| self.note(&line.bytes()[range], &name));
            Ok(())
        })?;
        Ok(true)
    }

    fn finish(&mut self, out: &mut Stdout) -> io::Result<()> {
        let (mut lines, mut row) = (Vec::from_iter(&self.lines), Vec::new());
        lines.sort_unstable_by_key(|(_, holders)| holders.rank);
        for (line, holders) in lines {
            row.clear();
            self.row(line, holders, &mut row)?;
            out.write_all(&row)?;
        }
        Ok(())
    }
}
