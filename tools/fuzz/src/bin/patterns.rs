//! Reads a file of queries for a FASTA index, and takes the same bytes as a pattern of PCRE2.
#![no_main]

use std::ops::ControlFlow;
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use lyndex::grep::{Engine, Options, Query, Search};
use lyndex::{Index, Layout};
use lyndex_fuzz::cli::patterns::sequences;

static INDEX: LazyLock<Index> =
    LazyLock::new(|| Index::open(lyndex_fuzz::versions_in("patterns-files".as_ref(), Layout::Full)).unwrap());

/// How many lines are selected in one document, which has six.
fn selected(pattern: &str, invert: bool) -> lyndex::Result<u64> {
    let query = Query::new([pattern], Options::default().engine(Engine::Pcre2).invert(invert).threads(1))?;
    let (mut search, mut lines) = (Search::new(&INDEX, &query)?.under("r/2.0/a.py")?, 0);
    while search.next_document()?.is_some() {
        search.lines(|_| {
            lines += 1;
            ControlFlow::Continue(())
        })?;
    }
    Ok(lines)
}

fuzz_target!(|input: &[u8]| {
    let _ = sequences::parse("queries".as_ref(), input.into());
    // An inverted search uses no literals, so a literal that is wrongly taken as certain loses a line here.
    if let Ok(pattern) = str::from_utf8(input)
        && let (Ok(matching), Ok(others)) = (selected(pattern, false), selected(pattern, true))
    {
        assert_eq!(matching + others, 6);
    }
});
