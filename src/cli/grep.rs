//! `lyndex grep`: runs a search on each operand, and hands the documents to one kind of report.

mod args;
mod filter;
mod flags;
mod notes;
mod order;
mod out;
mod patterns;
mod plain;
mod printer;
pub mod refused;
mod sources;
mod stats;
mod unique;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Instant;

use lyndex::grep::{Line, Query, Search};

pub use self::args::Args;
use self::args::Mode;
use self::out::Out;
use self::patterns::Patterns;
use self::printer::Printer;
use self::sources::Operand;
use self::unique::Unique;
use crate::outcome::{Failure, Outcome, Status};
use crate::output;

/// One way of printing what was found.
trait Report {
    /// Reports the document that `source` is at, and returns whether that counts as success.
    fn document(&mut self, name: &[u8], source: &mut Operand) -> Outcome<bool>;
}

/// Passes each line of the current document to `print`, up to its first failure.
fn for_each_line(search: &mut Search, mut print: impl FnMut(&Line) -> io::Result<()>) -> Outcome<()> {
    let mut printed = Ok(());
    search.lines(|line| {
        printed = print(line);
        if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    Ok(printed?)
}

pub fn run(args: Args) -> Outcome {
    let started = Instant::now();
    if let Some(text) = &args.version {
        let mut out = output::stdout();
        return Ok(writeln!(out, "{text}").and_then(|()| out.flush()).map(|()| Status::Success)?);
    }
    args.check()?;
    if args.mode() == Mode::Types {
        return filter::list_types(&args);
    }
    let (patterns, places) = Patterns::read(&args)?;
    let query = Query::new(&patterns.all, args.options())?;
    if query.seeks_nul_in_vain() {
        return Err(Failure::new("the pattern has a NUL byte, which only binary documents hold; -a searches those"));
    }
    let (mut sources, is_complete) = sources::open(&args, &query, places)?;
    let status = |has_succeeded| match is_complete || has_succeeded && args.quiet {
        true => Status::of_search(has_succeeded),
        false => Status::Incomplete,
    };
    if args.mode() != Mode::Files && (args.max_count == Some(0) || patterns.all.is_empty() && !args.invert) {
        return Ok(status(false));
    }
    notes::before(&args, &sources);

    let mut out = Out::new(&args);
    let has_succeeded = if args.unique {
        let mut unique = Unique::new(&args);
        let has_succeeded = sources::visit(&args, &mut sources, &mut unique)?;
        unique.print(&mut out)?;
        has_succeeded
    } else {
        let mut printer = Printer::new(&args, &mut out);
        let has_succeeded = sources::visit(&args, &mut sources, &mut printer)?;
        if let Some(found) = printer.into_stats() {
            stats::print(found, &mut sources, args.mode() == Mode::Json, started, &mut out)?;
        }
        has_succeeded
    };
    out.flush()?;
    if !has_succeeded {
        notes::after_nothing(&args, &patterns, &sources);
    }
    Ok(status(has_succeeded))
}
