//! `lyndex man`.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;

use crate::outcome::{Outcome, Status};
use crate::output;

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex man | man -l -
  lyndex man > ~/.local/share/man/man1/lyndex.1")]
pub struct Args {}

pub fn run(program: Command) -> Outcome {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let (page, mut out) = (Man::new(program.clone()), output::stdout());
    page.render_title(&mut out)?;
    page.render_name_section(&mut out)?;
    page.render_synopsis_section(&mut out)?;
    writeln!(
        out,
        ".SH DESCRIPTION\n{}",
        program.get_after_help().unwrap_or_default().to_string().replace('\\', r"\e")
    )?;
    for verb in program.get_subcommands() {
        write_verb(verb, &mut out)?;
    }
    out.flush()?;
    Ok(Status::Success)
}

/// Writes what would be a page of its own as one section.
fn write_verb(verb: &Command, out: &mut impl Write) -> io::Result<()> {
    let (page, mut text) = (Man::new(verb.clone()), Vec::new());
    page.render_description_section(&mut text)?;
    page.render_synopsis_section(&mut text)?;
    page.render_options_section(&mut text)?;
    page.render_extra_section(&mut text)?;
    let text = String::from_utf8_lossy(&text).replace(".SH DESCRIPTION\n", "").replace(".SH EXTRA", ".PP");
    write!(out, ".SH \"lyndex {}\"\n{}", verb.get_name(), text.replace(".SH ", ".SS "))
}
