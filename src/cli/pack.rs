//! `lyndex pack`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Instant;

use lyndex::Index;

use crate::flags::{ThreadFlags, is_dash};
use crate::outcome::{Failure, Outcome, Status, say};
use crate::output::{self, size};
use crate::stream;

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

fn open(path: &Path) -> Outcome<Index> {
    let mut bytes = Vec::new();
    let read = if is_dash(path) {
        io::stdin().read_to_end(&mut bytes)
    } else if stream::is_pipe(path) {
        File::open(path).and_then(|mut pipe| pipe.read_to_end(&mut bytes))
    } else {
        return Ok(Index::open(path)?);
    };
    read.map_err(|error| Failure::reading(path, error))?;
    Ok(Index::from_bytes(&bytes)?)
}

pub fn run(args: Args) -> Outcome {
    let stream = stream::open(&args.output)?;
    let (started, index) = (Instant::now(), open(&args.index)?);
    let pack = || match stream {
        Some(stream) => index.pack_to(stream),
        None => index.pack(&args.output),
    };
    let (packed, whole) = (size(args.threads.pool()?.install(pack)?), size(index.info()?.index_bytes));
    let seconds = started.elapsed().as_secs_f64();
    say(format_args!("{}: an index of {whole} in {packed}, {seconds:.1} s", output::path(&args.output)));
    Ok(Status::Success)
}
