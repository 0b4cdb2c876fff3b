//! The options of searches as Python gives them, and the rows of each kind of search.

use std::ops::ControlFlow;
use std::time::{SystemTime, UNIX_EPOCH};

use lyndex::grep::{Engine, Options, Query, Search};
use lyndex::{Entry, EntryKind, Globs, Index, Match, MatchOptions, Result};
use pyo3::prelude::*;

use crate::stream::Rows;

#[derive(FromPyObject)]
pub struct Matching {
    mismatches: u32,
    iupac: bool,
    both_strands: bool,
    pub globs: Vec<String>,
}

impl Matching {
    pub fn options(&self) -> MatchOptions {
        MatchOptions::default().mismatches(self.mismatches).iupac(self.iupac).both_strands(self.both_strands)
    }
}

#[derive(FromPyObject)]
pub struct Grepping {
    fixed_strings: bool,
    ignore_case: bool,
    word: bool,
    invert: bool,
    multiline: bool,
    pcre2: bool,
    text: bool,
    encoding: Option<String>,
    max_count: Option<u64>,
    pub globs: Vec<String>,
}

impl Grepping {
    pub fn options(&self, threads: usize) -> Options {
        let options =
            Options::default().fixed_strings(self.fixed_strings).ignore_case(self.ignore_case).whole_words(self.word);
        let options = options.invert(self.invert).multiline(self.multiline).binary_as_text(self.text).threads(threads);
        let options = if self.pcre2 { options.engine(Engine::Pcre2) } else { options };
        self.encoding.iter().fold(self.max_count.into_iter().fold(options, Options::max_count), Options::encoding)
    }
}

/// Globs as the program applies them to the entries of `index`.
pub fn globs_for(index: &Index, globs: &[String]) -> Result<Globs> {
    if globs.is_empty() {
        return Ok(Globs::default());
    }
    Ok(Globs::new(globs)?.sparing(index.paths()?.iter().map(|path| path.name())).inherited(index.is_fasta()))
}

/// Gives `take` each match in a document that the globs admit, with that document's name.
pub fn for_each_match(
    index: &Index,
    patterns: &[impl AsRef<[u8]>],
    (options, globs): (MatchOptions, &Globs),
    mut take: impl FnMut(Match, &[u8]) -> Result<()>,
) -> Result<()> {
    let (mut document, mut admitted) = (None, None);
    for found in index.matches(patterns, options)? {
        let found = found?;
        if document.replace(found.document) != Some(found.document) {
            admitted = Some(index.document(found.document)?).filter(|entry| globs.admits(entry.name()));
        }
        admitted.iter().try_for_each(|entry: &Entry| take(found, entry.name()))?;
    }
    Ok(())
}

/// The number, the text and the offset of each selected line.
pub fn lines(index: &Index, query: &Query, globs: Globs, rows: &mut Rows<(u64, Vec<u8>, u64)>) -> Result<()> {
    let mut search = Search::new(index, query)?;
    if !globs.is_empty() {
        search = search.filter(move |name| globs.admits(name));
    }
    while let Some(entry) = search.next_document()? {
        let mut pushed = Ok(());
        search.lines(|line| {
            let text =
                line.bytes().strip_suffix(b"\n").map_or(line.bytes(), |text| text.strip_suffix(b"\r").unwrap_or(text));
            pushed = rows.push(0, entry.name(), (line.number(), text.into(), line.offset()), text.len());
            if pushed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        pushed?;
    }
    Ok(())
}

/// The kind, size, mode, time and link target of an entry.
pub type Facts = (&'static str, u64, u32, Option<f64>, Option<Vec<u8>>);

pub fn facts(entry: &Entry) -> Facts {
    let kind = match entry.kind() {
        EntryKind::Directory => "directory",
        EntryKind::Symlink => "link",
        EntryKind::Record => "record",
        EntryKind::FastaFile => "fasta",
        _ => "file",
    };
    let seconds = |time: SystemTime| {
        time.duration_since(UNIX_EPOCH)
            .map_or_else(|before| -before.duration().as_secs_f64(), |since| since.as_secs_f64())
    };
    (kind, entry.size(), entry.mode(), entry.modified().map(seconds), entry.link_target().map(Vec::from))
}
