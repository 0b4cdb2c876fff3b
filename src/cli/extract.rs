//! `lyndex extract`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Instant;

use lyndex::{ErrorKind, ExtractOptions};

use crate::flags::{GlobFlags, ThreadFlags, is_dash};
use crate::outcome::{Failure, Outcome, Status, say, warn};
use crate::output::{self, counted, size};
use crate::place::Place;

/// Restore files, directories and links, with their modes and times
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex extract releases.ldx -o restored
  lyndex extract releases.ldx releases/5.2 -g '*.py' -o restored --force
  lyndex extract damaged.ldx -o rescued --keep-going")]
pub struct Args {
    /// The index to read, or as INDEX/PATH a directory or a document in it
    index: PathBuf,
    /// A name as `lyndex ls` shows it, or a directory [default: everything]
    #[arg(value_name = "NAME")]
    names: Vec<OsString>,
    /// The directory to restore into; nothing is written outside it
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Replace files and links that are in the way
    #[arg(short, long)]
    force: bool,
    /// Report what cannot be restored, such as damaged documents, and restore the rest
    #[arg(short, long)]
    keep_going: bool,
    #[command(flatten)]
    globs: GlobFlags,
    #[command(flatten)]
    threads: ThreadFlags,
}

pub fn run(args: Args) -> Outcome {
    if is_dash(&args.output) {
        return Err(Failure::new("extract writes to a directory; to print a document, use `lyndex cat`"));
    }
    let (started, place) = (Instant::now(), Place::of(&args.index));
    let mut options = ExtractOptions::default().globs(place.spare(args.globs.compile()?, &[]));
    options = options.overwrite(args.force).keep_going(args.keep_going).threads(args.threads.threads);
    if !args.names.is_empty() {
        options = options.names(args.names.iter().map(|name| place.join(name.as_encoded_bytes())));
    } else if !place.inside.is_empty() {
        options = options.names([&place.inside]);
    }
    let extracted = place.open()?.extract(&args.output, &options).map_err(|error| match error.kind() {
        ErrorKind::UnknownName { .. } => Failure::at(&place.index, error),
        _ => error.into(),
    })?;
    extracted.unrestored.iter().for_each(warn);
    let (files, bytes, seconds) =
        (counted(extracted.files, "file"), size(extracted.bytes), started.elapsed().as_secs_f64());
    say(format_args!("{}: {files} of {bytes}, {seconds:.1} s", output::path(&args.output)));
    if extracted.without_metadata > 0 {
        warn(format_args!(
            "{}: modes or times could not be set on {} of its entries; `lyndex ls -l` shows them",
            output::path(&args.output),
            extracted.without_metadata
        ));
    }
    if extracted.unrestored.is_empty() {
        return Ok(Status::Success);
    }
    if extracted.nameless > 0 {
        let (documents, place) = (counted(extracted.nameless, "document"), args.output.join("lost+found"));
        warn(format_args!("{documents} without a name went to {}", output::path(&place)));
    }
    warn(format_args!("{}, as reported above", counted(extracted.unrestored.len() as u64, "failure")));
    Ok(Status::Incomplete)
}
