//! `lyndex cat`.

use std::ffi::OsString;
use std::io::Write;
use std::ops::Bound;
use std::path::PathBuf;

use lyndex::Index;

use crate::outcome::{Failure, Outcome, Status};
use crate::output;

type ByteRange = (Bound<u64>, Bound<u64>);

/// Print a document, or part of one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex cat releases.ldx releases/5.2/README
  lyndex cat releases.ldx releases/5.2/README --range 100..200")]
pub struct Args {
    /// The index to read
    index: PathBuf,
    /// The document's name, as `lyndex ls` shows it
    name: OsString,
    /// Print the bytes from START, counted from 0, up to but not including END; either may be left out
    #[arg(long, value_name = "START..END", value_parser = parse_range)]
    range: Option<ByteRange>,
}

fn parse_range(text: &str) -> Result<ByteRange, &'static str> {
    let bound = |text: &str, bound: fn(u64) -> Bound<u64>| match text {
        "" => Some(Bound::Unbounded),
        _ => text.parse().ok().map(bound),
    };
    let range =
        text.split_once("..").and_then(|(start, end)| bound(start, Bound::Included).zip(bound(end, Bound::Excluded)));
    range.ok_or("give a range such as 100..200, 100.. or ..200")
}

pub fn run(args: Args) -> Outcome {
    let (index, mut out) = (Index::open(&args.index)?, output::stdout());
    let name = args.name.as_encoded_bytes();
    let in_index = |error: lyndex::Error| match error.kind() {
        lyndex::ErrorKind::UnknownName { .. } => Failure::at(&args.index, error),
        lyndex::ErrorKind::OutOfRange { .. } => Failure::new(format!("{}: {error}", lyndex::escape_name(name))),
        _ => error.into(),
    };
    let range = args.range.unwrap_or((Bound::Unbounded, Bound::Unbounded));
    index.find(name).and_then(|document| index.reader().copy(document, range, &mut out)).map_err(in_index)?;
    out.flush()?;
    Ok(Status::Success)
}
