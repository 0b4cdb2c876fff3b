//! `lyndex add`.

use std::path::PathBuf;

use lyndex::Builder;

use crate::outcome::Outcome;
use crate::writing::{InputFlags, Session};

/// Add files to an index, replacing documents of the same name
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lyndex add releases.ldx releases/5.2")]
pub struct Args {
    /// The index to change
    index: PathBuf,
    /// A directory, a file, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
}

pub fn run(args: Args) -> Outcome {
    let mut session = Session::start(Builder::update, &args.index, args.input.options()?)?;
    session.add_inputs(&args.paths, &args.input)?;
    session.finish(|summary| format!("{} added, {} unchanged; now ", summary.added, summary.unchanged))
}
