//! `lyndex completions`.

use std::io::Write;

use clap_complete::Shell;

use crate::outcome::{Outcome, Status};
use crate::output;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex completions bash > ~/.local/share/bash-completion/completions/lyndex
  lyndex completions fish > ~/.config/fish/completions/lyndex.fish")]
pub struct Args {
    /// The shell that will read it
    shell: Shell,
}

pub fn run(args: Args, mut program: clap::Command) -> Outcome {
    // The generator panics if a write fails, so it writes to memory.
    let (mut script, mut out) = (Vec::new(), output::stdout());
    clap_complete::generate(args.shell, &mut program, "lyndex", &mut script);
    out.write_all(&script)?;
    out.flush()?;
    Ok(Status::Success)
}
