//! `lyndex merge`.

use std::path::PathBuf;

use lyndex::{Builder, Index};

use crate::flags::{GlobFlags, WritingFlags};
use crate::outcome::Outcome;
use crate::writing::Session;

/// Unite indexes into one; a later index wins on equal names
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex merge 2025.ldx 2026.ldx -o all.ldx
  lyndex merge all.ldx -g '*.py' -o python.ldx")]
pub struct Args {
    /// The indexes to unite
    #[arg(value_name = "INDEX", required = true)]
    indexes: Vec<PathBuf>,
    /// The index to write, which may be one of the inputs
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    #[command(flatten)]
    globs: GlobFlags,
    #[command(flatten)]
    resources: WritingFlags,
}

pub fn run(args: Args) -> Outcome {
    // The output is locked before any input is opened, in case it is one of them.
    let mut session =
        Session::start(Builder::create, &args.output, args.resources.options().globs(args.globs.compile()?))?;
    for path in &args.indexes {
        session.builder.merge(&Index::open(path)?)?;
    }
    session.finish_new()
}
