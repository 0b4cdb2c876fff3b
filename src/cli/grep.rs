//! `lyndex grep`: runs a search on each index, and hands the documents to one kind of report.

mod args;
mod json;
pub mod refused;
mod standard;
mod style;
mod summary;
mod unique;

use std::io::{self, Write};
use std::ops::ControlFlow;

use lyndex::grep::{Ending, Line, Query, Search};
use lyndex::{Entry, Index, compare_names};

pub use self::args::Args;
use self::args::Mode;
use self::style::Style;
use crate::outcome::{Outcome, Status, say, warn};
use crate::output::{self, Stdout, counted};

/// One way of printing what was found.
trait Report {
    /// Reports the document that `search` is at, and returns whether that counts as success.
    fn document(&mut self, name: &[u8], search: &mut Search, out: &mut Stdout) -> Outcome<bool>;

    fn finish(&mut self, _out: &mut Stdout) -> io::Result<()> {
        Ok(())
    }
}

/// Passes each line of the current document to `print`, up to its first failure.
fn for_each_line(search: &mut Search, mut print: impl FnMut(&Line) -> io::Result<()>) -> Outcome<Ending> {
    let mut printed = Ok(());
    let ending = search.lines(|line| {
        printed = print(line);
        if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    Ok(printed.map(|()| ending)?)
}

pub fn run(args: Args) -> Outcome {
    let (patterns, paths) = args.patterns_and_indexes()?;
    let (query, filter) = (Query::new(patterns, args.options())?, args.filter()?);
    let mut searches = Vec::new();
    for path in &paths {
        let index = Index::open(path)?;
        let search = Search::new(&index, &query)?;
        if args.explain {
            say(format_args!("index: {}\n{}", output::path(path), search.explain().trim_end()));
        }
        searches.push(match filter.clone().map(|filter| filter.for_index(&index)) {
            Some(filter) => search.filter(move |name| filter.admits(name)),
            None => search,
        });
    }
    if let undecoded @ 1.. = searches.iter().map(Search::undecoded_documents).sum() {
        let documents = counted(undecoded, "document");
        warn(format_args!("matches may be missed in {documents} not in UTF-8; name the encoding, as in -E latin1"));
    }

    let (style, mut out) = (Style::new(&args), output::stdout());
    let mut report: Box<dyn Report> = match args.mode() {
        Mode::Lines => Box::new(standard::Standard::new(&style)),
        Mode::Json => Box::new(json::Json::new(&style, args.quiet)),
        Mode::Unique => Box::new(unique::Unique::new(&style, args.json)),
        Mode::Summary(kind) => Box::new(summary::Summary { style: &style, kind, is_quiet: args.quiet }),
    };
    let (mut sources, mut has_succeeded) = (Vec::<(Entry, Search)>::new(), false);
    for mut search in searches {
        sources.extend(search.next_document()?.map(|entry| (entry, search)));
    }
    // Equal names come in the order of their indexes.
    while let Some(at) = (0..sources.len()).min_by(|&a, &b| compare_names(sources[a].0.name(), sources[b].0.name())) {
        let (entry, search) = &mut sources[at];
        has_succeeded |= report.document(entry.name(), search, &mut out)?;
        if has_succeeded && args.quiet && !args.json {
            break;
        }
        if style.is_terminal {
            out.flush()?;
        }
        match search.next_document()? {
            Some(next) => *entry = next,
            None => drop(sources.remove(at)),
        }
    }
    report.finish(&mut out)?;
    out.flush()?;
    Ok(Status::of_search(has_succeeded))
}
