//! `lyndex rm`.

use std::ffi::OsString;
use std::path::PathBuf;

use lyndex::{Builder, Index};

use crate::flags::WritingFlags;
use crate::outcome::Outcome;
use crate::writing::{Session, removals};

/// Remove documents, or everything under a directory name, from an index
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lyndex rm releases.ldx releases/1.0 releases/5.2/secrets.py")]
pub struct Args {
    /// The index to change
    index: PathBuf,
    /// A name as `lyndex ls` shows it, or a directory
    #[arg(value_name = "NAME", required = true)]
    names: Vec<OsString>,
    #[command(flatten)]
    resources: WritingFlags,
}

pub fn run(args: Args) -> Outcome {
    let mut session = Session::start(Builder::update, &args.index, args.resources.options())?;
    let before = Index::open(&args.index)?;
    for name in args.names.iter().map(|name| name.as_encoded_bytes()) {
        match session.builder.remove(name) {
            // It went with an earlier name.
            Err(error)
                if matches!(error.kind(), lyndex::ErrorKind::UnknownName { .. })
                    && before.entries_under(name)?.next().is_some() => {}
            removed => drop(removed?),
        }
    }
    session.finish(|summary| Ok(format!("{}; now ", removals(summary))))
}
