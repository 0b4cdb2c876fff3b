//! Says on standard error what a search may have missed, and why it may have found nothing.

use std::collections::HashSet;

use lyndex::{Entry, EntryKind, escape_name};

use super::args::{Args, Mode};
use super::patterns::Patterns;
use super::sources::Operand;
use crate::outcome::warn;
use crate::output::counted;

/// The endings by which ripgrep's `-z` knows a compressed file.
const COMPRESSED: [&str; 12] =
    [".gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz", ".lz4", ".lzma", ".br", ".zst", ".zstd", ".Z"];

pub fn before(args: &Args, sources: &[Operand]) {
    let mut seen = HashSet::new();
    let indexes = sources.iter().filter(|source| !args.no_messages && seen.insert(&source.place.index));
    if let undecoded @ 1.. = indexes.map(|source| source.search.undecoded_documents()).sum() {
        let documents = counted(undecoded, "document");
        warn(format_args!("matches may be missed in {documents} not in UTF-8; name the encoding, as in -E latin1"));
    }
}

/// The search itself went well, so a failure in looking for a reason only means that none is given.
pub fn after_nothing(args: &Args, patterns: &Patterns, sources: &[Operand]) {
    if args.no_messages || args.quiet || args.invert || matches!(args.mode, Mode::Files | Mode::NamesWithout) {
        return;
    }
    patterns.oddity.iter().for_each(warn);
    let note = |entry: Option<Entry>, text: &str| {
        entry.inspect(|entry| warn(format_args!("{}: {text}", escape_name(entry.name()))));
    };
    let binary = sources.iter().find_map(|source| source.search.binary_match().ok()?);
    note(binary, "this binary document matches, but was skipped for its NUL byte; -a searches it");
    if args.follow {
        let link = first_without(sources, "-L", |entry| entry.kind() == EntryKind::Symlink);
        note(link, "this link was not followed when it was indexed; build the index with -L");
    }
    if args.search_zip {
        let is_compressed = |entry: &Entry| COMPRESSED.iter().any(|ending| entry.name().ends_with(ending.as_bytes()));
        let file = first_without(sources, "-z", |entry| entry.kind() == EntryKind::File && is_compressed(entry));
        note(file, "this file was not unpacked when it was indexed; build the index with -z");
    }
}

/// The first entry that passes `test`, in the indexes with a path that was not indexed with `flag`.
fn first_without(sources: &[Operand], flag: &str, test: impl Fn(&Entry) -> bool) -> Option<Entry> {
    sources.iter().find_map(|Operand { index, place, .. }| {
        index.paths().ok()?.iter().find(|path| !path.flags().iter().any(|given| given == flag))?;
        index.entries_under(&place.inside).ok()?.flatten().find(&test)
    })
}
