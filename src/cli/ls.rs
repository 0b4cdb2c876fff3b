//! `lyndex ls`.

use std::io::{self, Write};
use std::path::PathBuf;

use lyndex::{Entries, Entry, EntryKind, Globs};
use serde_json::{Map, Value};

use crate::flags::GlobFlags;
use crate::opened::Opened;
use crate::outcome::{Outcome, Status};
use crate::output::{self, insert_bytes, shown};
use crate::place::Place;

/// List the documents of an index or a pack
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex ls releases.ldx
  lyndex ls -l -g '*.py' releases.ldx")]
pub struct Args {
    /// The index or pack to list, or as INDEX/PATH a directory in it
    index: PathBuf,
    /// Put size, mode and modification time (UTC) before each name, with tabs between
    #[arg(short, long)]
    long: bool,
    /// List directories, links and FASTA files too
    #[arg(short, long)]
    all: bool,
    /// End each line with a NUL byte, for names that hold a newline
    #[arg(short = '0', long)]
    null: bool,
    /// Print one JSON object a line
    #[arg(long, conflicts_with = "null")]
    json: bool,
    #[command(flatten)]
    globs: GlobFlags,
}

fn time(entry: &Entry) -> Option<jiff::Timestamp> {
    entry.modified()?.try_into().ok()
}

/// The entry's kind in JSON, and its letter in a mode.
fn kind(entry: &Entry) -> (&'static str, char) {
    match entry.kind() {
        EntryKind::Directory => ("directory", 'd'),
        EntryKind::Symlink => ("symlink", 'l'),
        EntryKind::Record => ("record", '-'),
        EntryKind::FastaFile => ("fasta-file", '-'),
        _ => ("file", '-'),
    }
}

/// A mode as `ls -l` shows it.
fn mode(entry: &Entry) -> String {
    let is_set = |bit: usize| entry.mode() >> bit & 1 != 0;
    let letter = |(at, letter): (usize, char)| match (at % 3 == 2 && is_set(11 - at / 3), is_set(8 - at)) {
        (true, true) => ['s', 's', 't'][at / 3],
        (true, false) => ['S', 'S', 'T'][at / 3],
        (false, true) => letter,
        (false, false) => '-',
    };
    std::iter::once(kind(entry).1).chain("rwxrwxrwx".char_indices().map(letter)).collect()
}

pub fn object(entry: &Entry) -> Map<String, Value> {
    let mut object = Map::new();
    insert_bytes(&mut object, "name", entry.name());
    object.insert("kind".into(), kind(entry).0.into());
    object.insert("size".into(), entry.size().into());
    object.insert("mode".into(), entry.mode().into());
    object.insert("modified".into(), time(entry).map(|time| time.to_string()).into());
    entry.link_target().inspect(|target| insert_bytes(&mut object, "target", target));
    object
}

fn write_plain(entry: &Entry, args: &Args, out: &mut impl Write) -> io::Result<()> {
    if args.long {
        let time = time(entry).map_or("-".into(), |time| format!("{time:.0}"));
        write!(out, "{}\t{}\t{time}\t", entry.size(), mode(entry))?;
    }
    out.write_all(&shown(entry.name()))?;
    if let Some(target) = entry.link_target().filter(|_| args.long) {
        out.write_all(b" -> ")?;
        out.write_all(&shown(target))?;
    }
    out.write_all(if args.null { b"\0" } else { b"\n" })
}

pub fn run(args: Args) -> Outcome {
    let (place, globs) = (Place::of(&args.index), args.globs.compile()?);
    match Opened::new(&place.index)? {
        Opened::Index(index) => {
            let paths = if globs.is_empty() { Vec::new() } else { index.paths()? };
            let is_whole = place.inside.is_empty() && !args.all;
            let entries = if is_whole { index.documents()? } else { index.entries_under(&place.inside)? };
            list(entries, &place, place.spare(args.globs.compile_for(&index)?, &paths), &args)
        }
        Opened::Pack(pack) => {
            let contents = pack.contents()?;
            list(contents.entries(), &place, place.spare(globs, contents.paths()).inherited(contents.is_fasta()), &args)
        }
    }
}

fn list(entries: Entries, place: &Place, globs: Globs, args: &Args) -> Outcome {
    let (mut out, mut is_there) = (output::stdout(), place.inside.is_empty());
    for entry in
        entries.filter(|entry| entry.as_ref().map_or(true, |entry| lyndex::is_under(entry.name(), &place.inside)))
    {
        is_there = true;
        match entry? {
            entry if !(args.all || entry.kind().is_document()) || !globs.admits(entry.name()) => {}
            entry if args.json => writeln!(out, "{}", output::json(object(&entry)))?,
            entry => write_plain(&entry, args, &mut out)?,
        }
    }
    out.flush()?;
    if is_there { Ok(Status::Success) } else { Err(place.missing()) }
}
