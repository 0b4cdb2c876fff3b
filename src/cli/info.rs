//! `lyndex info`.

use std::io::Write;
use std::path::PathBuf;

use lyndex::{IndexedPath, Info, escape_name};
use serde_json::{Map, Value};

use crate::opened::Opened;
use crate::outcome::{Outcome, Status};
use crate::output;

/// Show what an index or a pack holds, and the size of each section
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lyndex info --json releases.ldx | jq .documents")]
pub struct Args {
    /// The index or pack to describe
    index: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// The rest are known only once it is unpacked.
const KNOWN_OF_A_PACK: [&str; 7] =
    ["format_version", "fasta", "documents", "other_entries", "text_bytes", "index_bytes", "layout"];

fn path_object(path: &IndexedPath) -> Value {
    let mut object = Map::new();
    output::insert_bytes(&mut object, "name", path.name());
    object.insert("options".into(), path.flags().into());
    object.into()
}

pub fn facts(info: &Info, is_fasta: bool) -> Vec<(&'static str, Value)> {
    vec![
        ("format_version", info.format.into()),
        ("fasta", is_fasta.into()),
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
    ]
}

pub fn run(args: Args) -> Outcome {
    let (info, is_fasta, paths, is_pack) = match Opened::new(&args.index)? {
        Opened::Index(index) => (index.info()?, index.is_fasta(), index.paths()?, false),
        Opened::Pack(pack) => {
            let contents = pack.contents()?;
            (contents.info()?, contents.is_fasta(), contents.paths().to_vec(), true)
        }
    };
    let mut facts = facts(&info, is_fasta);
    if is_pack {
        facts.retain(|(key, _)| KNOWN_OF_A_PACK.contains(key));
        facts.push(("pack", true.into()));
    }
    let mut out = output::stdout();
    if args.json {
        let mut object: Map<_, _> = facts.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
        object.insert("paths".into(), paths.iter().map(path_object).collect());
        object.insert("sections".into(), info.sections.iter().map(|section| (section.name, section.bytes)).collect());
        writeln!(out, "{}", output::json(object))?;
    } else {
        for (key, value) in facts {
            writeln!(out, "{key:<20}{:>14}", value.as_str().map_or_else(|| value.to_string(), String::from))?;
        }
        writeln!(out, "paths")?;
        for path in &paths {
            let name = if path.name().is_empty() { b"." } else { path.name() };
            let words = [name.to_vec()].into_iter().chain(path.flags().into_iter().map(String::into_bytes));
            writeln!(out, "  {}", Vec::from_iter(words.map(|word| escape_name(&word))).join(" "))?;
        }
        writeln!(out, "sections")?;
        for section in &info.sections {
            writeln!(out, "  {:<18}{:>14}", section.name, section.bytes)?;
        }
    }
    out.flush()?;
    Ok(Status::Success)
}
