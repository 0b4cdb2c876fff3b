//! `lyndex unpack`.

use std::io;
use std::path::PathBuf;
use std::time::Instant;

use lyndex::Pack;

use crate::flags::{ResourceFlags, is_dash};
use crate::outcome::{Outcome, Status, say};
use crate::output::{self, counted, size};
use crate::stream;

/// Rebuild the identical index from a pack
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex unpack releases.ldxz -o releases.ldx
  cat releases.ldxz.part* | lyndex unpack - -o releases.ldx")]
pub struct Args {
    /// The pack to read, or - for standard input
    #[arg(value_name = "FILE")]
    pack: PathBuf,
    /// The index to write, or - for standard output
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    #[command(flatten)]
    resources: ResourceFlags,
}

pub fn run(args: Args) -> Outcome {
    let stream = stream::open(&args.output)?;
    let (started, options) = (Instant::now(), args.resources.options());
    let pack = if is_dash(&args.pack) { Pack::from_reader(io::stdin()) } else { Pack::open(&args.pack) }?;
    let info = match stream {
        Some(stream) => pack.unpack_to(stream, options),
        None => pack.unpack(&args.output, options),
    }?;
    say(format_args!(
        "{}: {} of {} in {}, {:.1} s",
        output::path(&args.output),
        counted(info.documents, "document"),
        size(info.text_bytes),
        size(info.index_bytes),
        started.elapsed().as_secs_f64()
    ));
    Ok(Status::Success)
}
