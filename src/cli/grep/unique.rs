//! Prints each distinct selected line once, in order of first appearance, with where it is found.

use std::collections::HashMap;
use std::io::{self, Write};
use std::rc::Rc;

use grep_printer::ColorSpecs;
use serde_json::{Value, json};

use super::args::{Args, Mode};
use super::out::Out;
use super::sources::Operand;
use super::{Report, for_each_line, printer};
use crate::outcome::Outcome;
use crate::output::shown;

struct Holders {
    /// How many distinct lines were met before this one.
    rank: usize,
    documents: u64,
    first: Rc<[u8]>,
    last: Rc<[u8]>,
}

pub struct Unique<'a> {
    args: &'a Args,
    lines: HashMap<Box<[u8]>, Holders>,
}

impl Unique<'_> {
    pub fn new(args: &Args) -> Unique<'_> {
        Unique { args, lines: HashMap::new() }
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

    fn row(&self, line: &[u8], holders: &Holders, colors: &ColorSpecs, out: &mut Out) -> io::Result<()> {
        let Holders { documents, first, last, .. } = holders;
        if self.args.mode == Mode::Json {
            let data = json!({"documents": documents, "first": data(first), "last": data(last), "line": data(line)});
            return writeln!(out, "{}", json!({"type": "unique", "data": data}));
        }
        out.paint(colors.line(), documents.to_string().as_bytes())?;
        out.write_all(b"\t")?;
        for name in [first, last].into_iter().filter(|_| !self.args.no_names) {
            out.paint(colors.path(), &shown(name))?;
            out.write_all(if self.args.null { b"\0" } else { b"\t" })?;
        }
        out.write_all(line)?;
        out.write_all(match () {
            () if self.args.null_data => b"\0",
            () if self.args.crlf => b"\r\n",
            () => b"\n",
        })
    }

    pub fn print(&self, out: &mut Out) -> io::Result<()> {
        let (mut lines, colors) = (Vec::from_iter(&self.lines), printer::colors(self.args));
        lines.sort_unstable_by_key(|(_, holders)| holders.rank);
        lines.into_iter().try_for_each(|(line, holders)| self.row(line, holders, &colors, out))
    }
}

impl Report for Unique<'_> {
    fn document(&mut self, name: &[u8], source: &mut Operand) -> Outcome<bool> {
        let name = Rc::from(name);
        for_each_line(&mut source.search, |line| {
            let mut matches = self.args.only_matching.then(|| line.matches()).into_iter().flatten().peekable();
            if matches.peek().is_none() {
                self.note(line.content(), &name);
            }
            matches.for_each(|range| self.note(&line.bytes()[range], &name));
            Ok(())
        })?;
        Ok(true)
    }
}

/// ripgrep's object for some bytes: as text if they are UTF-8, and otherwise in Base64.
fn data(bytes: &[u8]) -> Value {
    match str::from_utf8(bytes) {
        Ok(text) => json!({"text": text}),
        Err(_) => json!({"bytes": String::from_iter(bytes.chunks(3).flat_map(base64).map(char::from))}),
    }
}

fn base64(group: &[u8]) -> [u8; 4] {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let bits = group.iter().zip([16, 8, 0]).fold(0, |bits, (&byte, shift)| bits | usize::from(byte) << shift);
    std::array::from_fn(|at| if at <= group.len() { DIGITS[bits >> (18 - 6 * at) & 63] } else { b'=' })
}
