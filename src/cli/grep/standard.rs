//! Prints lines in ripgrep's ordinary format.

use std::io::{self, Write};
use std::iter::once;

use lyndex::grep::{Line, Search};

use super::style::{LINE_NUMBER, NAME, PLAIN, Style};
use super::{Report, for_each_line};
use crate::outcome::Outcome;
use crate::output::{Stdout, shown};

pub struct Standard<'a> {
    style: &'a Style,
    has_printed: bool,
    /// What starts a selected line of this document, and what starts a line of context.
    prefixes: [Vec<u8>; 2],
}

impl Standard<'_> {
    pub fn new(style: &Style) -> Standard<'_> {
        Standard { style, has_printed: false, prefixes: Default::default() }
    }

    fn begin(&mut self, name: &[u8], out: &mut Stdout) -> io::Result<()> {
        let style = self.style;
        if std::mem::replace(&mut self.has_printed, true) && (style.heading || style.has_context) {
            out.write_all(if style.heading { b"" } else { b"--" })?;
            out.write_all(style.line_end)?;
        }
        if style.names && style.heading {
            style.name(name, style.line_end, out)?;
        } else if style.names {
            for (prefix, separator) in self.prefixes.iter_mut().zip([b":", b"-"]) {
                prefix.clear();
                style.name(name, separator, prefix)?;
            }
        }
        Ok(())
    }

    /// Writes what stands before the text. `column` counts from 0, and `shift` is added to the offset.
    #[inline]
    fn fields(&self, line: &Line, column: Option<usize>, shift: usize, out: &mut Stdout) -> io::Result<()> {
        let style = self.style;
        out.write_all(&self.prefixes[usize::from(line.is_context())])?;
        let fields = [
            (LINE_NUMBER, style.line_numbers.then_some(line.number())),
            (PLAIN, column.filter(|_| style.columns).map(|column| column as u64 + 1)),
            (PLAIN, style.offsets.then_some(line.offset() + shift as u64)),
        ];
        for (color, number) in fields {
            if let Some(number) = number {
                style.paint(color, itoa::Buffer::new().format(number).as_bytes(), out)?;
                out.write_all(if line.is_context() { b"-" } else { b":" })?;
            }
        }
        Ok(())
    }

    #[inline]
    fn whole(&self, line: &Line, out: &mut Stdout) -> io::Result<()> {
        out.write_all(line.bytes())?;
        if line.bytes().ends_with(b"\n") { Ok(()) } else { out.write_all(self.style.line_end) }
    }

    #[inline]
    fn line(&self, line: &Line, out: &mut Stdout) -> io::Result<()> {
        let style = self.style;
        let mut matches = (style.color || style.columns || style.only_matching).then(|| line.matches());
        let Some((first, rest)) = matches.as_mut().and_then(|matches| Some((matches.next()?, matches))) else {
            self.fields(line, None, 0, out)?;
            return self.whole(line, out);
        };
        let (column, mut matches) = (first.start, once(first).chain(rest));
        if !style.only_matching && !style.line_per_match {
            self.fields(line, Some(column), 0, out)?;
            return self.marked(line, matches, out);
        }
        matches.try_for_each(|range| {
            self.fields(line, Some(range.start), range.start, out)?;
            if !style.only_matching {
                return self.marked(line, once(range), out);
            }
            style.highlight(&line.bytes()[range.clone()], once(0..range.len()), out)?;
            out.write_all(style.line_end)
        })
    }

    fn marked(
        &self,
        line: &Line,
        matches: impl Iterator<Item = std::ops::Range<usize>>,
        out: &mut Stdout,
    ) -> io::Result<()> {
        if !self.style.color {
            return self.whole(line, out);
        }
        self.style.highlight(line.content(), matches, out)?;
        out.write_all(self.style.line_end)
    }
}

impl Report for Standard<'_> {
    fn document(&mut self, name: &[u8], search: &mut Search, out: &mut Stdout) -> Outcome<bool> {
        let (style, mut previous) = (self.style, None);
        self.begin(name, out)?;
        let ending = for_each_line(search, |line| {
            if style.has_context && previous.replace(line.number()).is_some_and(|number| number + 1 != line.number()) {
                out.write_all(b"--")?;
                out.write_all(style.line_end)?;
            }
            self.line(line, out)
        })?;
        if let Some(offset) = ending.binary_offset {
            if style.names {
                style.paint(NAME, &shown(name), out)?;
                out.write_all(b": ")?;
            }
            writeln!(
                out,
                "WARNING: stopped searching binary file after match (found \"\\0\" byte around offset {offset})"
            )?;
        }
        Ok(true)
    }
}
