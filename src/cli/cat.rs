//! `lyndex cat`.

use std::ffi::OsString;
use std::io::Write;
use std::ops::Bound;
use std::path::PathBuf;

use lyndex::{Entry, EntryKind, ErrorKind, Index, escape_name};

use crate::outcome::{Failure, Outcome, Status};
use crate::output;
use crate::place::Place;

type ByteRange = (Bound<u64>, Bound<u64>);

/// Print a document, or part of one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex cat releases.ldx releases/5.2/README
  lyndex cat releases.ldx/releases/5.2/README --range 100..200
  lyndex cat genomes.ldx chr7 --range 117559590..117559600")]
pub struct Args {
    /// The index to read, or as INDEX/NAME the document in it
    index: PathBuf,
    /// The document's name, as `lyndex ls` prints it to a pipe; in a FASTA index, also a record's ID or a file's name
    name: Option<OsString>,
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

/// The most records to name when an ID is in several files.
const CANDIDATES: usize = 20;

/// The document or FASTA file of this name, or else the one record with this ID.
fn find(index: &Index, place: &Place, args: &Args) -> Outcome<Entry> {
    let name = &args.name.as_ref().map_or_else(|| place.inside.clone(), |name| place.join(name.as_encoded_bytes()))[..];
    let unknown = match index.find(name) {
        Err(error) if matches!(error.kind(), ErrorKind::UnknownName { .. }) => Failure::at(&place.index, error),
        found => return Ok(index.document(found?)?),
    };
    let records = if index.is_fasta() { index.find_records(name)? } else { Vec::new() };
    let refusal = |reason: &str| Err(Failure::new(format!("{}: {reason}", escape_name(name))));
    match (index.entry(name)?, &records[..]) {
        (Some(entry), []) => match (entry.kind(), entry.link_target()) {
            (EntryKind::FastaFile, _) if args.range.is_none() => Ok(entry),
            (EntryKind::FastaFile, _) => refusal("--range needs one record; give FILE/ID"),
            (_, Some(target)) => refusal(&format!("this is a link to {}; name a document", escape_name(target))),
            _ => refusal("this is a directory; name a document, or use `lyndex extract`"),
        },
        (None, []) => Err(unknown),
        (_, &[record]) => Ok(index.document(record)?),
        (_, records) => {
            let mut message = format!("{} records have the ID '{}'; give one of:", records.len(), escape_name(name));
            for &record in records.iter().take(CANDIDATES) {
                message += &format!("\n  {}", escape_name(index.document(record)?.name()));
            }
            if records.len() > CANDIDATES {
                message += &format!("\n  and {} more, which `lyndex ls` lists", records.len() - CANDIDATES);
            }
            Err(Failure::at(&place.index, message))
        }
    }
}

pub fn run(args: Args) -> Outcome {
    let place = Place::of(&args.index);
    let (index, mut out) = (crate::opened::index(&place.index)?, output::stdout());
    if args.name.is_none() && place.inside.is_empty() {
        return Err(Failure::at(&place.index, "no document is named; give INDEX NAME, or INDEX/NAME"));
    }
    let (entry, mut reader) = (find(&index, &place, &args)?, index.reader());
    let range = args.range.unwrap_or((Bound::Unbounded, Bound::Unbounded));
    let copied = match entry.document() {
        Some(record) if index.is_fasta() => reader.copy_sequence(record, range, &mut out),
        Some(document) => reader.copy(document, range, &mut out),
        None => reader.copy_fasta_file(entry.name(), &mut out),
    };
    copied.map_err(|error| match error.kind() {
        ErrorKind::OutOfRange { .. } => Failure::new(format!("{}: {error}", escape_name(entry.name()))),
        _ => error.into(),
    })?;
    out.flush()?;
    Ok(Status::Success)
}
