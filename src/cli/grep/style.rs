//! How output looks, once the flags and the terminal have been taken into account.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::ops::Range;

use super::Args;
use crate::output::shown;

/// The escapes that start each of ripgrep's colours, byte for byte.
pub const NAME: &[u8] = b"\x1b[0m\x1b[35m";
pub const LINE_NUMBER: &[u8] = b"\x1b[0m\x1b[32m";
pub const MATCH: &[u8] = b"\x1b[0m\x1b[1m\x1b[31m";
pub const PLAIN: &[u8] = b"\x1b[0m";

pub struct Style {
    pub is_terminal: bool,
    pub color: bool,
    pub heading: bool,
    pub names: bool,
    pub null: bool,
    pub line_numbers: bool,
    pub columns: bool,
    pub offsets: bool,
    pub only_matching: bool,
    pub line_per_match: bool,
    pub has_context: bool,
    pub line_end: &'static [u8],
}

impl Style {
    pub fn new(args: &Args) -> Style {
        let (is_terminal, columns) = (io::stdout().is_terminal(), args.column || args.vimgrep);
        let shows_color =
            || env::var_os("NO_COLOR").is_none() && env::var_os("TERM").map_or(cfg!(windows), |name| name != "dumb");
        Style {
            is_terminal,
            color: match args.color.as_deref() {
                Some("always" | "ansi") => true,
                Some("never") => false,
                None if args.vimgrep => false,
                _ => is_terminal && shows_color(),
            },
            heading: !args.no_heading && !args.vimgrep && (args.heading || is_terminal),
            names: !args.no_filename,
            null: args.null,
            line_numbers: !args.no_line_number && (args.line_number || columns || args.json || is_terminal),
            columns,
            offsets: args.byte_offset,
            only_matching: args.only_matching,
            line_per_match: args.vimgrep,
            has_context: args.context() != (0, 0),
            line_end: if args.crlf { b"\r\n" } else { b"\n" },
        }
    }

    #[inline]
    pub fn paint(&self, color: &[u8], bytes: &[u8], out: &mut impl Write) -> io::Result<()> {
        if self.color {
            [color, bytes, PLAIN].iter().try_for_each(|part| out.write_all(part))
        } else {
            out.write_all(bytes)
        }
    }

    /// Writes a name and then `end`, or with `--null` a NUL byte.
    pub fn name(&self, name: &[u8], end: &[u8], out: &mut impl Write) -> io::Result<()> {
        self.paint(NAME, &shown(name), out)?;
        out.write_all(if self.null { b"\0" } else { end })
    }

    /// Writes `content` with `matches` in colour. Matches that touch are coloured as one.
    pub fn highlight(
        &self,
        content: &[u8],
        matches: impl Iterator<Item = Range<usize>>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (mut written, mut matches) = (0, matches.filter(|range| !range.is_empty()).peekable());
        while let Some(mut range) = matches.next() {
            while let Some(next) = matches.next_if(|next| next.start == range.end) {
                range.end = next.end;
            }
            out.write_all(&content[written..range.start])?;
            written = range.end;
            self.paint(MATCH, &content[range], out)?;
        }
        out.write_all(&content[written..])
    }
}
