//! `lyndex sync`.

use std::io::Write;
use std::path::PathBuf;

use lyndex::{Builder, ChangeKind, Summary};

use crate::flags::is_dash;
use crate::inputs::{ReadingFlags, inner_links_first};
use crate::outcome::{Failure, Outcome};
use crate::output::{self, shown};
use crate::writing::{Session, changes};

/// Add, replace and remove documents until an index holds what the paths do
#[derive(clap::Args)]
#[command(after_help = "\
Each path is read with the options that the index records for it, and with any that are given here. A path that is \
missing or unreadable removes nothing.

Examples:
  lyndex sync logs.ldx /var/log
  lyndex sync --dry-run releases.ldx releases")]
pub struct Args {
    /// The index to change
    index: PathBuf,
    /// A directory or a file, spelled as when it was indexed
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Print what would be added, replaced and removed, and change nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

fn list(summary: &Summary) -> Outcome<()> {
    let mut out = output::stdout();
    for change in &summary.changes {
        let verb = match change.kind {
            ChangeKind::Add => "add",
            ChangeKind::Remove => "remove",
            _ => "replace",
        };
        out.write_all(&[verb.as_bytes(), b"\t", &shown(&change.name), b"\n"].concat())?;
    }
    Ok(out.flush()?)
}

pub fn run(args: Args) -> Outcome {
    if args.paths.iter().any(|path| is_dash(path)) {
        return Err(Failure::new("sync takes directories and files; read standard input with `lyndex add`"));
    }
    let mut session = Session::start(Builder::sync, &args.index, args.reading.options()?.dry_run(args.dry_run))?;
    session.bar.measure(args.paths.clone());
    for path in inner_links_first(&args.paths) {
        session.builder.add_path(path)?;
        session.show_notices();
    }
    session.finish(|summary| {
        list(summary)?;
        Ok(format!("{}{}", changes(summary), if args.dry_run { "; a dry run, so still " } else { "; now " }))
    })
}
