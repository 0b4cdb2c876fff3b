//! The inputs of `build`, `add` and `sync`: their flags, reading them, and advice on them.

mod list;

use std::collections::HashSet;
use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use lyndex::{BuildOptions, ErrorKind, Metadata, Summary};

use crate::flags::{GlobFlags, WritingFlags, is_dash};
use crate::outcome::{Failure, Outcome, warn};
use crate::output::counted;
use crate::writing::Session;

/// The flags of `build`, `add` and `sync`.
#[derive(clap::Args)]
pub struct ReadingFlags {
    /// Index what symbolic links point to, instead of recording the links
    #[arg(short = 'L', long)]
    follow: bool,
    /// Index what gzip, zstd, xz and bzip2 files hold, and the members of tar and zip archives; with -zz also
    /// deb, rpm, cpio, 7z, lz4, lzma, lzip, Z, brotli, and a zip after a prefix
    #[arg(short = 'z', long, action = clap::ArgAction::Count)]
    decompress: u8,
    /// Leave out .git, and what git's and ripgrep's ignore files name
    #[arg(long)]
    gitignore: bool,
    /// Let an input that holds nothing replace data in the index
    #[arg(long)]
    pub allow_empty: bool,
    /// Index large incompressible files too, instead of storing them to be scanned
    #[arg(long)]
    index_incompressible: bool,
    #[command(flatten)]
    globs: GlobFlags,
    #[command(flatten)]
    resources: WritingFlags,
}

/// The flags of `build` and `add`.
#[derive(clap::Args)]
pub struct InputFlags {
    /// Also take the paths in FILE, one a line; - is standard input
    #[arg(long, value_name = "FILE")]
    files_from: Vec<PathBuf>,
    /// The paths of --files-from each end with a NUL byte, as those of `find -print0` do
    #[arg(short = '0', long, requires = "files_from")]
    null: bool,
    /// Read FASTA files, compressed or not, and make each record a document FILE/ID
    #[arg(long)]
    fasta: bool,
    /// The name of the document that - reads
    #[arg(long, value_name = "NAME", default_value = "stdin")]
    stdin_name: OsString,
    #[command(flatten)]
    pub reading: ReadingFlags,
}

impl InputFlags {
    pub fn options(&self) -> Outcome<BuildOptions> {
        Ok(self.reading.options()?.fasta(self.fasta))
    }
}

impl ReadingFlags {
    pub fn options(&self) -> Outcome<BuildOptions> {
        let options = self.resources.options().globs(self.globs.compile()?);
        let options = options.follow_links(self.follow).gitignore(self.gitignore);
        let options = options.decompress(self.decompress > 0).decompress_all(self.decompress > 1);
        let options = options.index_incompressible(self.index_incompressible).allow_empty(self.allow_empty);
        Ok(source_date()?.into_iter().fold(options, BuildOptions::latest_time))
    }

    /// Points to the flags that may be why no file was taken.
    pub fn advise_on_nothing(&self) {
        if self.globs.compile().is_ok_and(|globs| !globs.is_empty()) {
            warn(
                "no file was taken; check the globs of -g: one with a / must match a name from its start, as `ls` prints it",
            );
        } else if self.gitignore {
            warn("no file was taken; check what --gitignore leaves out");
        }
    }
}

fn source_date() -> Outcome<Option<SystemTime>> {
    let Some(value) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|value| !value.is_empty()) else { return Ok(None) };
    let seconds = value.to_str().and_then(|text| text.parse().ok());
    let time = seconds.and_then(|seconds| SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds)));
    time.map(Some).ok_or_else(|| Failure::new("SOURCE_DATE_EPOCH is not a number of seconds; correct or unset it"))
}

impl Session {
    pub fn add_inputs(&mut self, paths: &[PathBuf], flags: &InputFlags) -> Outcome<()> {
        // A mistyped path should fail now, and not after an hour's work on the others.
        for path in paths.iter().filter(|path| !is_dash(path)) {
            // The library reaches a path that is too long for this call.
            if let Some(error) =
                path.symlink_metadata().err().filter(|error| error.kind() != io::ErrorKind::InvalidFilename)
            {
                let is_forbidden = error.kind() == io::ErrorKind::PermissionDenied;
                let remedy = if is_forbidden { "run as a user who may enter its directory" } else { "check the path" };
                return Err(Failure::at(path, format_args!("{error} while looking it up; {remedy}")));
            }
        }
        if paths.iter().chain(&flags.files_from).filter(|path| is_dash(path)).count() > 1 {
            return Err(Failure::new("standard input can be read only once; give - once"));
        }
        let mut listed = Vec::new();
        for file in &flags.files_from {
            listed.append(&mut list::read(file, flags.null)?);
        }
        let stdin_name = name_of(Path::new(&flags.stdin_name));
        let holds_stdin_name = |path: &PathBuf| {
            let exists = |rest: &Path| rest == Path::new("") || path.join(rest).symlink_metadata().is_ok();
            !is_dash(path) && stdin_name.strip_prefix(name_of(path)).is_ok_and(exists)
        };
        if paths.iter().any(|path| is_dash(path)) && paths.iter().chain(&listed).any(holds_stdin_name) {
            return Err(Failure::at(&stdin_name, "standard input would take this file's name; give --stdin-name"));
        }
        // A list may name both a directory and all that is in it.
        if listed.is_empty() {
            self.bar.measure(paths.to_vec());
        }
        for path in inner_links_first(paths) {
            if is_dash(path) {
                self.add_stdin(flags.stdin_name.as_encoded_bytes())?;
            } else {
                self.builder.add_path(path)?;
            }
            self.show_notices();
        }
        for path in listed {
            self.builder.add_listed(path)?;
            self.show_notices();
        }
        Ok(())
    }

    fn add_stdin(&mut self, name: &[u8]) -> Outcome<()> {
        if let Err(error) = self.builder.add_pipe(name, io::stdin().lock(), Metadata::default()) {
            let ErrorKind::Input { name, source, .. } = error.kind() else { return Err(error.into()) };
            self.bar.warn(format_args!("{name}: left out: {source}"));
            self.left_out += 1;
        }
        Ok(())
    }
}

/// A named link is followed. If the walk of a named directory met it first, `add` would try to put the link
/// itself in the place of what it led to the last time.
pub fn inner_links_first(paths: &[PathBuf]) -> Vec<&PathBuf> {
    let names: HashSet<_> = paths.iter().map(|path| name_of(path)).collect();
    let mut paths: Vec<_> = paths.iter().collect();
    let is_inner = |path: &Path| name_of(path).ancestors().skip(1).any(|above| names.contains(above));
    paths.sort_by_cached_key(|path| !(is_inner(path) && path.components().as_path().is_symlink()));
    paths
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

/// What the summary line says of the inputs.
pub fn remark(summary: &Summary) -> String {
    match summary.unopened {
        0 => String::new(),
        files => format!("; {} kept unopened, use -z to look inside", counted(files, "compressed file")),
    }
}

/// Warns of inputs that another flag would have read better.
pub fn advise(summary: &Summary) {
    if summary.unopened_packages > 0 {
        let files = counted(summary.unopened_packages, "file");
        warn(format_args!("{files} kept whole in a format that -z does not open; use -zz to look inside"));
    }
    if summary.unfollowed > 0 {
        let links = counted(summary.unfollowed, "symbolic link");
        warn(format_args!("{links} not followed, so no records were read there; use -L to follow links"));
    }
    if summary.fasta_like > 0 {
        let files = counted(summary.fasta_like, "file");
        warn(format_args!("{files} looked like FASTA; use --fasta to match across line wraps and letter case"));
    }
}
