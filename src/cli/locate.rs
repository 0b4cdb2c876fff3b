//! `lyndex locate`.

use std::io::Write;

use lyndex::{Match, Reader, compare_names};

use crate::collection::Collection;
use crate::flags::{GlobFlags, ThreadFlags};
use crate::hits::MergedHits;
use crate::outcome::{Outcome, Status};
use crate::output::{self, insert_bytes, shown};
use crate::patterns::{Label, NamedPattern, PatternFlags};

/// Print the document and offset of each occurrence of a string
#[derive(clap::Args)]
#[command(
    override_usage = "lyndex locate [OPTIONS] <PATTERN> <INDEX>...\n       lyndex locate [OPTIONS] -f <FILE> <INDEX>..."
)]
#[command(after_help = "\
Examples:
  lyndex locate SECRET_KEY releases.ldx
  lyndex locate --limit 10 --json import releases.ldx
  lyndex locate --both-strands --bed -f primers.fa genomes.ldx
  lyndex locate --missing --both-strands --iupac --mismatches 2 -f primers.csv genomes.ldx")]
pub struct Args {
    #[command(flatten)]
    patterns: PatternFlags,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Print BED6 for a FASTA index: ID, start, end, query, mismatches and strand
    #[arg(long, conflicts_with = "json")]
    bed: bool,
    /// Print instead the documents in which the pattern does not occur
    #[arg(long, conflicts_with = "bed")]
    missing: bool,
    /// Stop after N rows in all
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    globs: GlobFlags,
    #[command(flatten)]
    threads: ThreadFlags,
}

/// A row for one pattern and document, up to the end of the name.
fn row_start(query: &NamedPattern, name: &[u8], is_json: bool) -> Vec<u8> {
    if is_json {
        let mut object = query.label.object();
        insert_bytes(&mut object, "name", name);
        let text = output::json(object);
        return text[..text.len() - 1].into();
    }
    let label = match &query.label {
        Label::None => Vec::new(),
        Label::Line(line) => format!("{line}\t").into_bytes(),
        Label::Id(id) => [&shown(id)[..], b"\t"].concat(),
    };
    [&label[..], &shown(name)].concat()
}

/// What stands after the numbers in each row for one pattern, strand and distance.
fn row_end(query: &NamedPattern, is_reverse: bool, distance: u32, args: &Args) -> Vec<u8> {
    let strand = if is_reverse { '-' } else { '+' };
    if args.bed {
        let name = if let Label::Id(id) = &query.label { id } else { &query.bytes };
        return [b"\t", &shown(name)[..], format!("\t{distance}\t{strand}\n").as_bytes()].concat();
    }
    let mut end = String::new();
    if args.patterns.both_strands {
        end += &if args.json { format!(",\"strand\":\"{strand}\"") } else { format!("\t{strand}") };
    }
    if args.patterns.mismatches.is_some() {
        end += &if args.json { format!(",\"distance\":{distance}") } else { format!("\t{distance}") };
    }
    (end + if args.json { "}\n" } else { "\n" }).into()
}

/// Prints rows until there is no `room` for more.
struct RowPrinter<'a, W> {
    args: &'a Args,
    collection: &'a Collection,
    readers: Vec<Reader>,
    out: W,
    room: u64,
}

impl<W: Write> RowPrinter<'_, W> {
    fn hits(&mut self, query: &NamedPattern, hits: &mut MergedHits) -> Outcome<()> {
        let RowPrinter { args, out, .. } = self;
        let (mut start, mut ends, mut digits) = (Vec::new(), Vec::new(), itoa::Buffer::new());
        while self.room > 0
            && let Some(hit) = hits.next()?
        {
            let Match { document, offset, is_reverse, distance, .. } = hit.found;
            if hit.is_first {
                start = if args.bed {
                    shown(&self.readers[hit.index].record_id(document)?).to_vec()
                } else {
                    row_start(query, hit.name, args.json)
                };
                start.extend(if args.json { &b",\"offset\":"[..] } else { b"\t" });
            }
            out.write_all(&start)?;
            out.write_all(digits.format(offset).as_bytes())?;
            if args.bed {
                out.write_all(b"\t")?;
                out.write_all(digits.format(offset + query.bytes.len() as u64).as_bytes())?;
            }
            let unmade = ends.len() as u32..=distance;
            ends.extend(
                unmade.map(|distance| [false, true].map(|is_reverse| row_end(query, is_reverse, distance, args))),
            );
            out.write_all(&ends[distance as usize][usize::from(is_reverse)])?;
            self.room -= 1;
        }
        Ok(())
    }

    fn missing(&mut self, query: &NamedPattern, hits: &mut MergedHits) -> Outcome<()> {
        let members = &self.collection.members;
        let mut has_hit =
            Vec::from_iter(members.iter().map(|member| vec![false; member.index.document_count() as usize]));
        while let Some(hit) = hits.next()? {
            has_hit[hit.index][hit.found.document as usize] = true;
        }
        let mut names = Vec::new();
        for (member, has_hit) in members.iter().zip(has_hit) {
            for (document, _) in (0..).zip(has_hit).filter(|&(document, has_hit)| !has_hit && member.admits(document)) {
                names.push(member.index.document(document)?.name().to_vec());
            }
        }
        names.sort_by(|a, b| compare_names(a, b));
        for name in names.iter().take(self.room.try_into().unwrap_or(usize::MAX)) {
            self.out.write_all(&row_start(query, name, self.args.json))?;
            self.out.write_all(if self.args.json { b"}\n" } else { b"\n" })?;
            self.room -= 1;
        }
        Ok(())
    }
}

pub fn run(args: Args) -> Outcome {
    let collection = Collection::open(&args.patterns.indexes()?, &args.globs, args.threads.count())?;
    let mut readers = Vec::new();
    if args.bed {
        collection.expect_fasta("--bed")?;
        readers = collection.readers();
    }
    let (queries, options) = (args.patterns.queries(&collection)?, args.patterns.options());
    collection.warn_of_utf16()?;
    let (limit, mut has_found) = (args.limit.unwrap_or(u64::MAX), false);
    let mut printer = RowPrinter { args: &args, collection: &collection, readers, out: output::stdout(), room: limit };
    collection.locate_each(&queries, options, args.threads.count(), |query, hits| {
        has_found |= hits.is_any();
        if args.missing { printer.missing(query, hits) } else { printer.hits(query, hits) }?;
        Ok(printer.room > 0)
    })?;
    printer.out.flush()?;
    if !has_found {
        collection.explain_nothing(&queries, options)?;
    }
    Ok(Status::of_search(printer.room < limit))
}
