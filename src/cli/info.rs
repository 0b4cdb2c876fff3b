//! `lyndex info`.

use std::io::Write;
use std::path::PathBuf;

use lyndex::Index;
use serde_json::{Map, Value};

use crate::outcome::{Outcome, Status};
use crate::output;

/// Show what an index holds, and the size of each section
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lyndex info --json releases.ldx | jq .documents")]
pub struct Args {
    /// The index to describe
    index: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Outcome {
    let index = Index::open(&args.index)?;
    let info = index.info()?;
    let facts: [(&str, Value); _] = [
        ("format_version", info.format.into()),
        ("fasta", index.is_fasta().into()),
        ("documents", info.documents.into()),
        ("other_entries", info.other_entries.into()),
        ("text_bytes", info.text_bytes.into()),
        ("distinct_bytes", info.distinct_bytes.into()),
        ("index_bytes", info.index_bytes.into()),
        ("rules", info.rules.into()),
        ("segments", info.segments.into()),
        ("stored_documents", info.stored_documents.into()),
        ("stored_bytes", info.stored_bytes.into()),
        ("utf16_documents", info.utf16_documents.into()),
        ("layout", info.layout.to_string().into()),
        ("blocks", info.blocks.into()),
        ("kernel_bytes", info.kernel_bytes.into()),
    ];
    let mut out = output::stdout();
    if args.json {
        let mut object: Map<_, _> = facts.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
        object.insert("sections".into(), info.sections.iter().map(|section| (section.name, section.bytes)).collect());
        writeln!(out, "{}", output::json(object))?;
    } else {
        for (key, value) in facts {
            writeln!(out, "{key:<20}{:>14}", value.as_str().map_or_else(|| value.to_string(), String::from))?;
        }
        writeln!(out, "sections")?;
        for section in &info.sections {
            writeln!(out, "  {:<18}{:>14}", section.name, section.bytes)?;
        }
    }
    out.flush()?;
    Ok(Status::Success)
}
