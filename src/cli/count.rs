//! `lyndex count`.

use std::io::Write;

use crate::collection::Collection;
use crate::flags::{GlobFlags, ThreadFlags};
use crate::outcome::{Outcome, Status};
use crate::output::{self, insert_bytes, shown};
use crate::patterns::{Label, MANY, PatternFlags};

/// Count the occurrences of a string, overlapping ones included
#[derive(clap::Args)]
#[command(
    override_usage = "lyndex count [OPTIONS] <PATTERN> <INDEX>...\n       lyndex count [OPTIONS] -f <FILE> <INDEX>..."
)]
#[command(after_help = "\
Examples:
  lyndex count SECRET_KEY releases.ldx
  lyndex count --hex 7f454c46 releases.ldx
  lyndex count -f patterns.txt 2025.ldx 2026.ldx
  lyndex count --both-strands --mismatches 2 -f primers.csv genomes.ldx")]
pub struct Args {
    #[command(flatten)]
    patterns: PatternFlags,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    globs: GlobFlags,
    #[command(flatten)]
    threads: ThreadFlags,
}

pub fn run(args: Args) -> Outcome {
    let collection = Collection::open(&args.patterns.indexes()?, &args.globs, args.threads.count())?;
    let queries = args.patterns.queries(&collection)?;
    collection.warn_of_utf16()?;
    let count = || collection.count_each(&queries, args.patterns.options());
    let counts =
        if !collection.is_partial() || queries.len() < MANY { count() } else { args.threads.pool()?.install(count) };
    let (counts, mut out) = (counts?, output::stdout());
    for (query, &count) in queries.iter().zip(&counts) {
        if args.json {
            let mut object = query.label.object();
            insert_bytes(&mut object, "pattern", &query.bytes);
            object.insert("count".into(), count.into());
            writeln!(out, "{}", output::json(object))?;
        } else {
            if let Label::Id(id) = &query.label {
                out.write_all(&[&shown(id)[..], b"\t"].concat())?;
            }
            writeln!(out, "{count}")?;
        }
    }
    out.flush()?;
    let has_found = counts.iter().any(|&count| count > 0);
    if !has_found {
        collection.explain_nothing(&queries, args.patterns.options())?;
    }
    Ok(Status::of_search(has_found))
}
