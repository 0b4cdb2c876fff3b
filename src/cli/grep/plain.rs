//! Prints plain lines, counts and names without ripgrep's printers, which would have each line found a second
//! time. docs/grep.md has the measurement.

use std::io::Write;

use lyndex::grep::Search;

use super::args::{Args, Mode};
use super::for_each_line;
use crate::outcome::Outcome;
use crate::output::Stdout;

pub struct Plain {
    mode: Mode,
    has_names: bool,
    has_line_numbers: bool,
    after_name: u8,
    prefix: Vec<u8>,
}

impl Plain {
    /// `None` if the flags ask for more than it prints.
    pub fn new(args: &Args) -> Option<Plain> {
        let has_fields = args.has_headings() || args.has_columns() || args.vimgrep || args.offsets;
        let changes_lines = args.only_matching || args.replacement.is_some() || args.max_columns.is_some() || args.trim;
        let suits_mode = match args.mode() {
            Mode::Lines => !has_fields && !changes_lines && args.match_separator.is_none(),
            Mode::Count | Mode::NamesWith => !args.include_zero,
            _ => false,
        };
        let has_more =
            args.quiet || args.stats || args.crlf || args.path_separator.is_some() || args.context() != (0, 0);
        let is_list = args.mode() == Mode::NamesWith;
        (suits_mode && !has_more).then(|| Plain {
            mode: args.mode(),
            has_names: !args.no_names || is_list,
            has_line_numbers: args.has_line_numbers(),
            after_name: if args.null {
                0
            } else if is_list {
                b'\n'
            } else {
                b':'
            },
            prefix: Vec::new(),
        })
    }

    /// Prints a document of plain text that has a selected line.
    pub fn document(&mut self, name: &[u8], search: &mut Search, out: &mut Stdout) -> Outcome<()> {
        let (mut digits, mut count) = (itoa::Buffer::new(), 0u64);
        self.prefix.clear();
        if self.has_names {
            self.prefix.extend_from_slice(name);
            self.prefix.push(self.after_name);
        }
        match self.mode {
            Mode::NamesWith => Ok(out.write_all(&self.prefix)?),
            Mode::Count => {
                for_each_line(search, |_| {
                    count += 1;
                    Ok(())
                })?;
                out.write_all(&self.prefix)?;
                Ok(writeln!(out, "{count}")?)
            }
            _ => for_each_line(search, |line| {
                out.write_all(&self.prefix)?;
                if self.has_line_numbers {
                    out.write_all(digits.format(line.number()).as_bytes())?;
                    out.write_all(b":")?;
                }
                out.write_all(line.bytes())?;
                if line.bytes().ends_with(b"\n") { Ok(()) } else { out.write_all(b"\n") }
            }),
        }
    }
}
