//! The totals that end `--stats` and `--json`. They count what ripgrep would have searched, not what was read.

use std::io::Write;
use std::time::Instant;

use grep_printer::Stats;
use serde_json::json;

use super::out::Out;
use super::sources::Operand;
use crate::outcome::Outcome;

pub fn print(mut stats: Stats, sources: &mut [Operand], is_json: bool, started: Instant, out: &mut Out) -> Outcome<()> {
    // Whoever reads the matches need not wait for the count of the rest.
    out.flush()?;
    for source in sources {
        let (documents, bytes) = source.search.passed_over()?;
        stats.add_searches(documents);
        stats.add_bytes_searched(bytes);
    }
    let total = started.elapsed();
    if is_json {
        let human = format!("{:.6}s", total.as_secs_f64());
        let total = json!({"secs": total.as_secs(), "nanos": total.subsec_nanos(), "human": human});
        let mut summary = json!({"type": "summary", "data": {"elapsed_total": total, "stats": stats}});
        // Unlike its other messages, ripgrep's summary has its keys in order.
        summary.sort_all_objects();
        return Ok(writeln!(out, "{summary}")?);
    }
    let counts = [
        (stats.matches(), "matches"),
        (stats.matched_lines(), "matched lines"),
        (stats.searches_with_match(), "files contained matches"),
        (stats.searches(), "files searched"),
        (stats.bytes_printed(), "bytes printed"),
        (stats.bytes_searched(), "bytes searched"),
    ];
    counts.iter().try_for_each(|(count, what)| write!(out, "\n{count} {what}"))?;
    writeln!(out, "\n{:.6} seconds spent searching", stats.elapsed().as_secs_f64())?;
    Ok(writeln!(out, "{:.6} seconds total", total.as_secs_f64())?)
}
