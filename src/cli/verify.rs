//! `lyndex verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use lyndex::BuildOptions;

use crate::flags::ThreadFlags;
use crate::opened::Opened;
use crate::outcome::{Outcome, Status, warn};
use crate::output;

/// Check every byte of an index or a pack, and that its structures agree with its text
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lyndex verify releases.ldx")]
pub struct Args {
    /// The indexes or packs to check
    #[arg(value_name = "INDEX", required = true)]
    indexes: Vec<PathBuf>,
    #[command(flatten)]
    threads: ThreadFlags,
}

pub fn run(args: Args) -> Outcome {
    let (pool, mut out, mut status) = (args.threads.pool()?, output::stdout(), Status::Success);
    for path in &args.indexes {
        let verify = || match Opened::new(path)? {
            Opened::Index(index) => index.verify(),
            Opened::Pack(pack) => pack.verify(BuildOptions::default().threads(args.threads.count())).map(drop),
        };
        match pool.install(verify) {
            // The status must cover every index, even if nobody reads the output.
            Ok(()) => match writeln!(out, "{}: ok", output::path(path)).and_then(|()| out.flush()) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error.into()),
                _ => {}
            },
            Err(error) => {
                warn(error);
                status = Status::Incomplete;
            }
        }
    }
    Ok(status)
}
