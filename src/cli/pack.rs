//! `lyndex pack`.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::time::Instant;

use lyndex::Index;

use crate::flags::{ThreadFlags, is_dash};
use crate::outcome::{Failure, Outcome, Status, say};
use crate::output::{self, size};

/// Compress an index into its small form, for shipping
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex pack releases.ldx -o releases.ldxz
  lyndex pack releases.ldx -o - | ssh mirror lyndex unpack - -o releases.ldx")]
pub struct Args {
    /// The index to pack, or - to read one from standard input into memory
    index: PathBuf,
    /// The pack to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    threads: ThreadFlags,
}

/// Refuses to pour binary data into a terminal.
pub fn check_output(output: &Path) -> Outcome<()> {
    if is_dash(output) && io::stdout().is_terminal() {
        return Err(Failure::new("standard output is a terminal; redirect it, or give -o a file"));
    }
    Ok(())
}

fn open(path: &Path) -> Outcome<Index> {
    if !is_dash(path) {
        return Ok(Index::open(path)?);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map_err(|error| Failure::at(path, error))?;
    Ok(Index::from_bytes(&bytes)?)
}

pub fn run(args: Args) -> Outcome {
    check_output(&args.output)?;
    let (started, index) = (Instant::now(), open(&args.index)?);
    let pack = || if is_dash(&args.output) { index.pack_to(io::stdout().lock()) } else { index.pack(&args.output) };
    let (packed, whole) = (size(args.threads.pool()?.install(pack)?), size(index.info()?.index_bytes));
    let seconds = started.elapsed().as_secs_f64();
    say(format_args!("{}: an index of {whole} in {packed}, {seconds:.1} s", output::path(&args.output)));
    Ok(Status::Success)
}
