//! What the verbs that write an index share: reading inputs, showing notices, and the summary.

use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use lyndex::{BuildOptions, Builder, ErrorKind, Index, Info, Metadata, Notice, Summary};

use crate::flags::{GlobFlags, ResourceFlags, is_dash};
use crate::outcome::{Failure, Outcome, Status, say, warn};
use crate::output::{self, counted, size};
use crate::progress::Bar;

/// The flags of `build` and `add`.
#[derive(clap::Args)]
pub struct InputFlags {
    /// Index what symbolic links point to, instead of recording the links
    #[arg(short = 'L', long)]
    follow: bool,
    /// Index what gzip, zstd, xz and bzip2 files hold, and the members of tar and zip archives
    #[arg(short = 'z', long)]
    decompress: bool,
    /// Read FASTA files, compressed or not, and make each record a document FILE/ID
    #[arg(long)]
    fasta: bool,
    /// Index large incompressible files too, instead of storing them to be scanned
    #[arg(long)]
    index_incompressible: bool,
    /// The name of the document that - reads
    #[arg(long, value_name = "NAME", default_value = "stdin")]
    stdin_name: OsString,
    #[command(flatten)]
    globs: GlobFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

impl InputFlags {
    pub fn options(&self) -> Outcome<BuildOptions> {
        let options = self.resources.options().globs(self.globs.compile()?);
        let options = options.follow_links(self.follow).decompress(self.decompress).fasta(self.fasta);
        let options = options.index_incompressible(self.index_incompressible);
        Ok(source_date()?.into_iter().fold(options, BuildOptions::latest_time))
    }
}

fn source_date() -> Outcome<Option<SystemTime>> {
    let Some(value) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|value| !value.is_empty()) else { return Ok(None) };
    let seconds = value.to_str().and_then(|text| text.parse().ok());
    let time = seconds.and_then(|seconds| SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds)));
    time.map(Some).ok_or_else(|| Failure::new("SOURCE_DATE_EPOCH is not a number of seconds; correct or unset it"))
}

/// One run of a builder, from its start to its summary line.
pub struct Session {
    pub builder: Builder,
    path: PathBuf,
    bar: Bar,
    started: Instant,
    left_out: u64,
}

impl Session {
    /// `open` is [`Builder::create`] or [`Builder::update`].
    pub fn start(
        open: impl FnOnce(PathBuf, BuildOptions) -> lyndex::Result<Builder>,
        path: &Path,
        options: BuildOptions,
    ) -> Outcome<Session> {
        if is_dash(path) {
            return Err(Failure::new("an index must be a file; to stream one, write it and use `lyndex pack -o -`"));
        }
        let (bar, started) = (Bar::new(), Instant::now());
        let builder = open(path.to_owned(), bar.follow(options))?;
        Ok(Session { builder, path: path.to_owned(), bar, started, left_out: 0 })
    }

    pub fn add_inputs(&mut self, paths: &[PathBuf], flags: &InputFlags) -> Outcome<()> {
        // A mistyped path should fail now, and not after an hour's work on the others.
        for path in paths.iter().filter(|path| !is_dash(path)) {
            path.symlink_metadata().map_err(|error| Failure::at(path, error))?;
        }
        if paths.iter().filter(|path| is_dash(path)).count() > 1 {
            return Err(Failure::new("standard input can be read only once; give - once"));
        }
        let stdin_name = name_of(Path::new(&flags.stdin_name));
        let holds_stdin_name = |path: &PathBuf| {
            let exists = |rest: &Path| rest == Path::new("") || path.join(rest).symlink_metadata().is_ok();
            !is_dash(path) && stdin_name.strip_prefix(name_of(path)).is_ok_and(exists)
        };
        if paths.iter().any(|path| is_dash(path)) && paths.iter().any(holds_stdin_name) {
            return Err(Failure::at(&stdin_name, "standard input would take this file's name; give --stdin-name"));
        }
        self.bar.measure(paths.to_vec());
        for path in paths {
            if is_dash(path) {
                self.add_stdin(flags.stdin_name.as_encoded_bytes())?;
            } else {
                self.builder.add_path(path)?;
            }
            self.left_out += show(&self.bar, &self.builder.take_notices());
        }
        Ok(())
    }

    fn add_stdin(&mut self, name: &[u8]) -> Outcome<()> {
        if let Err(error) = self.builder.add_reader(name, io::stdin().lock(), Metadata::default()) {
            let ErrorKind::Input { name, source, .. } = error.kind() else { return Err(error.into()) };
            self.bar.warn(format_args!("{name}: left out: {source}"));
            self.left_out += 1;
        }
        Ok(())
    }

    /// As [`finish`](Session::finish), for a new index. One without documents is more likely a mistake
    /// than meant to replace one with some.
    pub fn finish_new(self) -> Outcome {
        if self.builder.document_count() == 0 && Index::open(&self.path).is_ok_and(|old| old.document_count() > 0) {
            return Err(Failure::at(&self.path, "kept, since the new index has no documents; remove it to go on"));
        }
        self.finish(|_| String::new())
    }

    /// Writes the index, and prints a summary that starts with what `changes` says.
    pub fn finish(self, changes: impl FnOnce(&Summary) -> String) -> Outcome {
        let summary = self.builder.finish()?;
        let left_out = self.left_out + show(&self.bar, &summary.notices);
        drop(self.bar);
        let info = &summary.info;
        let mut line = format!("{}: {}", output::path(&self.path), changes(&summary));
        line += &format!(
            "{} of {} in {}",
            counted(info.documents, "document"),
            size(info.text_bytes),
            size(info.index_bytes)
        );
        if info.segments > 1 {
            line += &format!(", {}", counted(info.segments, "segment"));
        }
        line += &format!(", {:.1} s", self.started.elapsed().as_secs_f64());
        if info.index_bytes > info.text_bytes {
            line += &format!("; larger than its input, because {}", why_larger(info));
        }
        if summary.unopened > 0 {
            line += &format!("; {} kept unopened, use -z to look inside", counted(summary.unopened, "compressed file"));
        }
        say(line);
        if summary.fasta_like > 0 {
            let files = counted(summary.fasta_like, "file");
            warn(format_args!("{files} looked like FASTA; use --fasta to match across line wraps and letter case"));
        }
        if left_out > 0 {
            warn(format_args!("{} left out, as reported above", counted(left_out, "input")));
            return Ok(Status::Incomplete);
        }
        Ok(Status::Success)
    }
}

/// The name that `path` gets in an index.
fn name_of(path: &Path) -> PathBuf {
    let mut name = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(part) => name.push(part),
            Component::ParentDir => drop(name.pop()),
            _ => {}
        }
    }
    name
}

/// Shows `notices`, and returns how many of them are errors.
fn show(bar: &Bar, notices: &[Notice]) -> u64 {
    notices.iter().for_each(|notice| bar.warn(notice));
    notices.iter().filter(|notice| notice.is_error()).count() as u64
}

/// About what an index of nothing takes.
const FIXED_BYTES: u64 = 8 << 10;
/// About what one rule takes, with its search structures.
const RULE_BYTES: u64 = 12;

fn why_larger(info: &Info) -> &'static str {
    let rules = RULE_BYTES * info.rules;
    let rest = info.index_bytes.saturating_sub(rules + info.stored_bytes);
    match () {
        () if info.index_bytes < 2 * FIXED_BYTES => "any index takes a few kilobytes",
        () if info.stored_bytes > rules.max(rest) => "most of it is incompressible and is stored as it is",
        () if rules > rest => "the text repeats little, and each new phrase costs a rule",
        () => "the documents are smaller than their names and metadata",
    }
}
