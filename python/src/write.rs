//! One run of a builder.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, UNIX_EPOCH};

use lyndex::{BuildOptions, Builder, Globs, Layout, Notice, Progress, Summary};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::raised;
use crate::waiting::run_with;

#[derive(FromPyObject)]
pub struct Options {
    layout: Option<String>,
    memory: Option<u64>,
    threads: usize,
    fasta: bool,
    globs: Vec<String>,
    decompress: bool,
    decompress_all: bool,
    follow_links: bool,
    gitignore: bool,
    index_incompressible: bool,
    allow_empty: bool,
    latest_time: Option<u32>,
    strict: bool,
}

impl Options {
    fn compile(&self) -> PyResult<BuildOptions> {
        let layout = self.layout.as_ref().map(|name| {
            let named =
                [Layout::Auto, Layout::Full, Layout::Compact].into_iter().find(|layout| layout.to_string() == *name);
            named.ok_or_else(|| {
                PyValueError::new_err(format!("the layout is 'auto', 'full' or 'compact', not '{name}'"))
            })
        });
        let mut options =
            BuildOptions::default().threads(self.threads.min(256)).fasta(self.fasta).follow_links(self.follow_links);
        options = options
            .gitignore(self.gitignore)
            .index_incompressible(self.index_incompressible)
            .allow_empty(self.allow_empty);
        options = if self.decompress_all { options.decompress_all(true) } else { options.decompress(self.decompress) };
        options = layout.transpose()?.into_iter().fold(options, BuildOptions::layout);
        options = self.memory.into_iter().fold(options, BuildOptions::memory);
        let latest = self.latest_time.map(|seconds| UNIX_EPOCH + Duration::from_secs(seconds.into()));
        Ok(latest.into_iter().fold(options, BuildOptions::latest_time).globs(Globs::new(&self.globs).map_err(raised)?))
    }
}

/// What to do to the index at `path`.
#[derive(FromPyObject)]
pub struct Job {
    /// `create`, `update` or `sync`.
    mode: String,
    path: PathBuf,
    removed: Vec<Vec<u8>>,
    named: Vec<PathBuf>,
    listed: Vec<PathBuf>,
}

#[derive(IntoPyObject)]
pub struct Outcome {
    /// Why nothing was written, if it was not: `left out` or `empty`.
    refusal: Option<&'static str>,
    left_out: Vec<String>,
    notices: Vec<String>,
    layout: String,
    documents: u64,
    text_bytes: u64,
    index_bytes: u64,
    added: u64,
    unchanged: u64,
    removed: u64,
}

impl Outcome {
    fn new(refusal: Option<&'static str>, mut notices: Vec<Notice>, summary: Summary) -> Outcome {
        notices.extend(summary.notices);
        let messages = |are_errors| notices.iter().filter(move |it| it.is_error() == are_errors).map(Notice::to_string);
        let advice = [
            (summary.unopened, "compressed files were kept unopened; decompress=True looks inside"),
            (summary.fasta_like, "files looked like FASTA; fasta=True matches across line wraps and letter case"),
            (summary.unfollowed, "symbolic links were not followed; follow_links=True reads their records"),
        ];
        let advice = advice.iter().filter(|(count, _)| *count > 0).map(|(count, text)| format!("{count} {text}"));
        let Summary { info, added, unchanged, removed, .. } = summary;
        let lyndex::Info { documents, text_bytes, index_bytes, .. } = info;
        let (left_out, notices, layout) =
            (messages(true).collect(), messages(false).chain(advice).collect(), info.layout.to_string());
        Outcome { refusal, left_out, notices, layout, documents, text_bytes, index_bytes, added, unchanged, removed }
    }
}

/// `progress` is called now and then with the documents and bytes read, and the bytes indexed and to index.
#[pyfunction]
pub fn write(py: Python, job: Job, options: Options, progress: Option<Py<PyAny>>) -> PyResult<Outcome> {
    let latest = Arc::new(Mutex::new(Progress::default()));
    let noted = Arc::clone(&latest);
    let settings =
        options.compile()?.on_progress(move |now| *noted.lock().unwrap_or_else(PoisonError::into_inner) = now);
    let tick = move |py: Python| {
        let now = *latest.lock().unwrap_or_else(PoisonError::into_inner);
        progress.iter().try_for_each(|show| {
            show.call1(py, (now.documents, now.bytes, now.bytes_indexed, now.bytes_to_index)).map(drop)
        })
    };
    run_with(py, tick, || {
        let mut builder = match &job.mode[..] {
            "create" => Builder::create(&job.path, settings),
            "sync" => Builder::sync(&job.path, settings),
            _ => Builder::update(&job.path, settings),
        }?;
        job.removed.iter().try_for_each(|name| builder.remove(name).map(drop))?;
        job.named.iter().try_for_each(|path| builder.add_path(path))?;
        job.listed.iter().try_for_each(|path| builder.add_listed(path))?;
        let notices = builder.take_notices();
        let old = || lyndex::Index::open(&job.path).and_then(|old| old.info()).unwrap_or_default();
        let would_lose_all = || {
            builder.document_count() == 0 && old().documents > 0
                || builder.has_only_empty_pipes() && old().text_bytes > 0
        };
        Ok(if options.strict && notices.iter().any(Notice::is_error) {
            Outcome::new(Some("left out"), notices, Summary::default())
        } else if job.mode == "create" && !options.allow_empty && would_lose_all() {
            Outcome::new(Some("empty"), notices, Summary::default())
        } else {
            Outcome::new(None, notices, builder.finish()?)
        })
    })
}

/// Whether `globs` admit the file of each name, when they never exclude the `roots`.
#[pyfunction]
pub fn admitted(globs: Vec<String>, roots: Vec<Vec<u8>>, names: Vec<Vec<u8>>) -> PyResult<Vec<bool>> {
    let globs = Globs::new(globs).map_err(raised)?.sparing(roots);
    Ok(names.iter().map(|name| globs.admits(name)).collect())
}
