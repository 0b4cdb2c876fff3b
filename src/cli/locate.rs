//! `lyndex locate`.

use std::io::Write;

use crate::collection::Collection;
use crate::flags::{GlobFlags, ThreadFlags};
use crate::outcome::{Outcome, Status};
use crate::output::{self, insert_bytes, shown};
use crate::patterns::{Label, PatternFlags, Query};

/// Print the document and offset of each occurrence of a string
#[derive(clap::Args)]
#[command(
    override_usage = "lyndex locate [OPTIONS] <PATTERN> <INDEX>...\n       lyndex locate [OPTIONS] -f <FILE> <INDEX>..."
)]
#[command(after_help = "\
Examples:
  lyndex locate SECRET_KEY releases.ldx
  lyndex locate --limit 10 --json import releases.ldx
  lyndex locate --both-strands --bed -f primers.fa genomes.ldx")]
pub struct Args {
    #[command(flatten)]
    patterns: PatternFlags,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Print BED6 for a FASTA index: ID, start, end, query, 0 and strand
    #[arg(long, conflicts_with = "json")]
    bed: bool,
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
        let mut object = query.label.object();
        insert_bytes(&mut object, "name", name);
        let text = output::json(object);
        return format!("{},\"offset\":", &text[..text.len() - 1]).into_bytes();
    }
    let label = match &query.label {
        Label::None => Vec::new(),
        Label::Line(line) => format!("{line}\t").into_bytes(),
        Label::Id(id) => [&shown(id)[..], b"\t"].concat(),
    };
    [&label[..], &shown(name), b"\t"].concat()
}

/// What stands after the numbers in each row for one pattern and strand.
fn row_end(query: &Query, strand: char, args: &Args) -> Vec<u8> {
    if args.bed {
        let name = if let Label::Id(id) = &query.label { id } else { &query.bytes };
        return [b"\t", &shown(name)[..], format!("\t0\t{strand}\n").as_bytes()].concat();
    }
    match (args.json, args.patterns.both_strands) {
        (true, true) => format!(",\"strand\":\"{strand}\"}}\n").into(),
        (true, false) => "}\n".into(),
        (false, true) => format!("\t{strand}\n").into(),
        (false, false) => "\n".into(),
    }
}

pub fn run(args: Args) -> Outcome {
    let collection = Collection::open(&args.patterns.indexes()?, &args.globs.compile()?, args.threads.count())?;
    let mut readers = Vec::new();
    if args.bed {
        collection.expect_fasta("--bed")?;
        readers = collection.readers();
    }
    let queries = args.patterns.queries(&collection)?;
    collection.warn_of_utf16()?;
    let (mut out, mut start, mut digits) = (output::stdout(), Vec::new(), itoa::Buffer::new());
    let (mut printed, limit) = (0, args.limit.unwrap_or(u64::MAX));
    collection.locate_each(&queries, args.threads.count(), |query, mut hits| {
        let ends = ['+', '-'].map(|strand| row_end(query, strand, &args));
        while printed < limit
            && let Some(hit) = hits.next()?
        {
            if hit.is_first {
                start = if args.bed {
                    [&shown(&readers[hit.index].record_id(hit.document)?)[..], b"\t"].concat()
                } else {
                    row_start(query, hit.name, args.json)
                };
            }
            out.write_all(&start)?;
            out.write_all(digits.format(hit.offset).as_bytes())?;
            if args.bed {
                out.write_all(b"\t")?;
                out.write_all(digits.format(hit.offset + query.bytes.len() as u64).as_bytes())?;
            }
            out.write_all(&ends[usize::from(hit.is_reverse)])?;
            printed += 1;
        }
        Ok(printed < limit)
    })?;
    out.flush()?;
    Ok(Status::of_search(printed > 0))
}
