//! The indexes that a worker has open, kept level with their files.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use lyndex::{Entry, Index, Result};

use super::versions::Versions;
use super::{Asked, Call, Refusal};

/// An index on a web server is asked so often whether it has changed.
const URL_CHECKS: Duration = Duration::from_secs(2);

pub struct Shelf {
    paths: Vec<PathBuf>,
    pub(super) threads: usize,
    /// One for each path, or none.
    open: Vec<Served>,
    versions: OnceLock<Arc<Versions>>,
}

pub(super) struct Served {
    pub number: usize,
    pub path: PathBuf,
    pub index: Index,
    /// What tells its file from the next one at that path. A URL has none.
    pub stamp: Option<String>,
    checked: Instant,
}

fn stamp(path: &PathBuf) -> Option<String> {
    let file = std::fs::metadata(path).ok()?;
    #[cfg(unix)]
    let identity = {
        use std::os::unix::fs::MetadataExt;
        (file.dev(), file.ino(), file.ctime(), file.ctime_nsec())
    };
    #[cfg(not(unix))]
    let identity = file.created().ok();
    Some(blake3::hash(format!("{:?}", (identity, file.len(), file.modified().ok())).as_bytes()).to_hex()[..24].into())
}

impl Served {
    fn is_current(&mut self) -> bool {
        if self.index.transfer().is_none() {
            return self.stamp.is_some() && self.stamp == stamp(&self.path);
        }
        let is_due = self.checked.elapsed() > URL_CHECKS;
        if is_due {
            self.checked = Instant::now();
        }
        !is_due || self.index.check_unchanged().is_ok()
    }
}

impl Shelf {
    pub fn new(paths: &[PathBuf], threads: usize) -> Shelf {
        Shelf { paths: paths.into(), threads, open: Vec::new(), versions: OnceLock::new() }
    }

    pub(super) fn close(&mut self) {
        (self.open, self.versions) = Default::default();
    }

    /// Opens the indexes, unless each is open and is still what its path leads to.
    pub(super) fn refresh(&mut self) -> Result<()> {
        if self.open.is_empty() || !self.open.iter_mut().all(Served::is_current) {
            self.close();
            let open = |(number, path): (usize, &PathBuf)| {
                // If the file is replaced between these two, the next request opens it again.
                let (stamp, index) = (stamp(path), Index::open(path)?.with_threads(self.threads));
                Ok(Served { number, path: path.clone(), index, stamp, checked: Instant::now() })
            };
            self.open = self.paths.iter().enumerate().map(open).collect::<Result<_>>()?;
        }
        Ok(())
    }

    pub(super) fn check_unchanged(&self) -> Result<()> {
        self.open.iter().try_for_each(|served| served.index.check_local_file())
    }

    pub(super) fn versions(&self) -> Result<Arc<Versions>> {
        if self.versions.get().is_none() {
            let _ = self.versions.set(Versions::find(&self.open)?.into());
        }
        Ok(self.versions.get().cloned().unwrap_or_default())
    }
}

impl Call<'_> {
    /// The one index that `index` names, or else all.
    pub(super) fn indexes(&self) -> Asked<&[Served]> {
        let all = &self.shelf.open[..];
        let chosen = self.params.number("index", 0..=all.len() as u64 - 1)?;
        Ok(chosen.map_or(all, |number| &all[number as usize..][..1]))
    }

    /// The document or FASTA file of this name, in the first index that has one.
    pub(super) fn file(&self, name: &[u8]) -> Asked<(&Served, Entry)> {
        for served in self.indexes()? {
            let is_file = |entry: &Entry| entry.kind().is_document() || entry.kind() == lyndex::EntryKind::FastaFile;
            if let Some(entry) = served.index.entry(name)?.filter(|entry| entry.name() == name && is_file(entry)) {
                return Ok((served, entry));
            }
        }
        Err(Refusal::Because(404, format!("no document is named '{}'", lyndex::escape_name(name))))
    }
}
