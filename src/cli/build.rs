//! `lyndex build`.

use std::path::PathBuf;

use lyndex::Builder;

use crate::inputs::InputFlags;
use crate::outcome::Outcome;
use crate::writing::Session;

/// Make an index of directories, files or standard input
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex build releases -o releases.ldx
  lyndex build -g '*.log' --memory 2G /var/log -o logs.ldx
  lyndex build -z tarballs -o releases.ldx
  git ls-files -z | lyndex build -0 --files-from - -o code.ldx
  lyndex build --fasta genomes.fa.gz -o genomes.ldx
  journalctl | lyndex build - --stdin-name journal -o journal.ldx")]
pub struct Args {
    /// A directory, a file, or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,
    /// The index to write; one that is already there is replaced
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    #[command(flatten)]
    input: InputFlags,
}

pub fn run(args: Args) -> Outcome {
    let mut session = Session::start(Builder::create, &args.output, args.input.options()?)?;
    session.add_inputs(&args.paths, &args.input)?;
    if session.builder.document_count() == 0 {
        args.input.reading.advise_on_nothing();
    }
    if args.input.reading.allow_empty { session.finish(|_| Ok(String::new())) } else { session.finish_new() }
}
