//! `lyndex add`.

use std::path::PathBuf;

use lyndex::Builder;

use crate::inputs::InputFlags;
use crate::outcome::Outcome;
use crate::writing::{Session, changes};

/// Add files to an index, replacing documents of the same name
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex add releases.ldx releases/5.2
  lyndex add -z releases.ldx release-5.3.tar.gz")]
pub struct Args {
    /// The index to change
    index: PathBuf,
    /// A directory, a file, or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
}

pub fn run(args: Args) -> Outcome {
    let mut session = Session::start(Builder::update, &args.index, args.input.options()?)?;
    session.add_inputs(&args.paths, &args.input)?;
    session.finish(|summary| {
        if summary.added + summary.unchanged == 0 {
            args.input.reading.advise_on_nothing();
        }
        Ok(format!("{}; now ", changes(summary)))
    })
}
