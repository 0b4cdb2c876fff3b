//! Prints at most one line for each document: its name, or a count.

use std::io::Write;
use std::ops::ControlFlow;

use lyndex::grep::Search;

use super::Report;
use super::style::Style;
use crate::outcome::Outcome;
use crate::output::Stdout;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Names,
    NamesWithout,
    Lines,
    Matches,
}

pub struct Summary<'a> {
    pub style: &'a Style,
    pub kind: Kind,
    pub is_quiet: bool,
}

impl Report for Summary<'_> {
    fn document(&mut self, name: &[u8], search: &mut Search, out: &mut Stdout) -> Outcome<bool> {
        let (style, kind, mut count) = (self.style, self.kind, 0);
        if kind != Kind::Names {
            let ending = search.lines(|line| {
                count += if kind == Kind::Matches { line.matches().count().max(1) as u64 } else { 1 };
                ControlFlow::Continue(())
            })?;
            // ripgrep lists no binary file and gives no count for one, yet takes it as without a match.
            if ending.binary_offset.is_some() || kind == Kind::NamesWithout && count > 0 {
                return Ok(kind == Kind::NamesWithout && ending.binary_offset.is_some());
            }
        }
        match kind {
            _ if self.is_quiet => {}
            Kind::Names | Kind::NamesWithout => style.name(name, style.line_end, out)?,
            Kind::Lines | Kind::Matches => {
                if style.names {
                    style.name(name, b":", out)?;
                }
                out.write_all(itoa::Buffer::new().format(count).as_bytes())?;
                out.write_all(style.line_end)?;
            }
        }
        Ok(true)
    }
}
