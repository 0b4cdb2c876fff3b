//! `lyndex locate`.

use std::io::Write;

use serde_json::Map;

use crate::collection::Collection;
use crate::flags::{GlobFlags, ThreadFlags};
use crate::outcome::{Outcome, Status};
use crate::output::{self, insert_bytes, shown};
use crate::patterns::{PatternFlags, Query};

/// Print the document and offset of each occurrence of a string
#[derive(clap::Args)]
#[command(
    override_usage = "lyndex locate [OPTIONS] <PATTERN> <INDEX>...\n       lyndex locate [OPTIONS] -f <FILE> <INDEX>..."
)]
#[command(after_help = "\
Examples:
  lyndex locate SECRET_KEY releases.ldx
  lyndex locate --limit 10 --json import releases.ldx")]
pub struct Args {
    #[command(flatten)]
    patterns: PatternFlags,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Stop after N occurrences in all
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    globs: GlobFlags,
    #[command(flatten)]
    threads: ThreadFlags,
}

/// What stands before the offset in each row for one pattern and document.
fn row_start(query: &Query, name: &[u8], is_json: bool) -> Vec<u8> {
    if is_json {
        let mut object = Map::from_iter(query.line.map(|line| ("line".into(), line.into())));
        insert_bytes(&mut object, "name", name);
        let text = output::json(object);
        return format!("{},\"offset\":", &text[..text.len() - 1]).into_bytes();
    }
    let line = query.line.map_or_else(String::new, |line| format!("{line}\t"));
    [line.as_bytes(), &shown(name), b"\t"].concat()
}

pub fn run(args: Args) -> Outcome {
    let collection = Collection::open(&args.patterns.indexes()?, &args.globs.compile()?)?;
    let queries = args.patterns.queries()?;
    collection.warn_of_utf16()?;
    let (mut out, mut start, mut digits) = (output::stdout(), Vec::new(), itoa::Buffer::new());
    let (mut printed, limit) = (0, args.limit.unwrap_or(u64::MAX));
    for query in &queries {
        if printed == limit {
            break;
        }
        let mut hits = collection.locate(&query.bytes)?;
        while printed < limit
            && let Some(hit) = hits.next()?
        {
            if hit.is_first {
                start = row_start(query, hit.name, args.json);
            }
            out.write_all(&start)?;
            out.write_all(digits.format(hit.offset).as_bytes())?;
            out.write_all(if args.json { b"}\n" } else { b"\n" })?;
            printed += 1;
        }
    }
    out.flush()?;
    Ok(Status::of_search(printed > 0))
}
