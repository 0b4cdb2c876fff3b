//! Standard output as ripgrep's printers want it: with or without colour, and flushed as the flags say.

use std::env;
use std::io::{self, Write};

use termcolor::{Ansi, ColorSpec, HyperlinkSpec, WriteColor};

use super::args::{Args, Mode};
use crate::output::{self, IS_TERMINAL, Stdout, without_controls};

pub struct Out {
    inner: Ansi<Stdout>,
    has_color: bool,
    is_line_buffered: bool,
    flushes_documents: bool,
    /// JSON on a terminal gets no control character at all.
    is_inert: bool,
}

impl Out {
    pub fn new(args: &Args) -> Out {
        let shows_color =
            || env::var_os("NO_COLOR").is_none() && env::var_os("TERM").map_or(cfg!(windows), |name| name != "dumb");
        Out {
            inner: Ansi::new(output::stdout()),
            has_color: args.color.unwrap_or_else(|| *IS_TERMINAL && shows_color()),
            is_line_buffered: args.line_buffered == Some(true),
            flushes_documents: args.line_buffered.unwrap_or(*IS_TERMINAL),
            is_inert: args.mode == Mode::Json && *IS_TERMINAL,
        }
    }

    /// The buffer itself, if writing to it is all that this would do.
    pub fn bare(&mut self) -> Option<&mut Stdout> {
        (!self.has_color && !self.is_line_buffered).then(|| self.inner.get_mut())
    }

    pub fn end_document(&mut self) -> io::Result<()> {
        if self.flushes_documents { self.flush() } else { Ok(()) }
    }

    pub fn paint(&mut self, color: &ColorSpec, bytes: &[u8]) -> io::Result<()> {
        self.set_color(color)?;
        self.write_all(bytes)?;
        self.reset()
    }
}

impl Write for Out {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_inert
            && let Ok(text) = str::from_utf8(bytes)
        {
            let lines = Vec::from_iter(text.split('\n').map(|line| without_controls(line.into())));
            self.inner.write_all(lines.join("\n").as_bytes())?;
        } else {
            self.inner.write_all(bytes)?;
        }
        if self.is_line_buffered && bytes.ends_with(b"\n") {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl WriteColor for Out {
    #[inline]
    fn supports_color(&self) -> bool {
        self.has_color
    }

    fn supports_hyperlinks(&self) -> bool {
        self.has_color
    }

    #[inline]
    fn set_color(&mut self, color: &ColorSpec) -> io::Result<()> {
        if self.has_color { self.inner.set_color(color) } else { Ok(()) }
    }

    fn set_hyperlink(&mut self, link: &HyperlinkSpec) -> io::Result<()> {
        if self.has_color { self.inner.set_hyperlink(link) } else { Ok(()) }
    }

    #[inline]
    fn reset(&mut self) -> io::Result<()> {
        if self.has_color { self.inner.reset() } else { Ok(()) }
    }
}
