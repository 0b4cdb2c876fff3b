//! Restores entries as files, directories and links.
//!
//! Threads take batches of neighbouring entries from a [`Selection`](selection::Selection), and each
//! writes them with a [`Restorer`](restore::Restorer). Every step goes from an open directory to one
//! name in it and follows no link, so nothing can lead out of the target.

#[cfg_attr(not(unix), path = "directory_by_path.rs")]
mod directory;
mod options;
mod place;
mod restore;
mod selection;
mod sparse;
mod tree;

use std::path::Path;
use std::sync::{Mutex, PoisonError};

pub use options::{ExtractOptions, Extracted, Unrestored};

use self::directory::Directory;
use self::restore::Restorer;
use self::selection::Selection;
use self::tree::Tree;
use crate::catalog::name::compare_names;
use crate::error::{Error, Result};
use crate::index::Index;
use crate::threads::or_all_cores;

/// More threads than this only queue in the file system, and each holds directories open.
const MOST_THREADS: usize = 16;

impl Index {
    pub(crate) fn restore(&self, target: impl AsRef<Path>, options: &ExtractOptions) -> Result<Extracted> {
        let target = target.as_ref();
        Error::refuse_url(target)?;
        let selection = Mutex::new(Selection::new(self, options)?);
        std::fs::create_dir_all(target).map_err(|error| Error::io(target, error).during("making the directory"))?;
        let root = Directory::open(target).map_err(|error| Error::io(target, error).during("opening the directory"))?;
        let (threads, most_open) = tree::share_descriptors(&root, or_all_cores(options.threads).min(MOST_THREADS));
        let restorer = || Restorer::new(self, options, Tree::new(&root, options.overwrite, most_open), target);
        let selection = || selection.lock().unwrap_or_else(PoisonError::into_inner);
        let work = || {
            let mut restorer = restorer();
            for batch in std::iter::from_fn(|| selection().next_batch()) {
                if !restorer.restore(batch) || crate::stop::check().is_err() {
                    selection().stop();
                }
            }
            restorer.finish()
        };

        let (mut extracted, mut directories) = std::thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let workers: Vec<_> = (1..threads).map_while(spawn).collect();
            let (mut extracted, mut directories) = work();
            for worker in workers {
                let (more, made) = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                extracted.absorb(more);
                directories.extend(made);
            }
            (extracted, directories)
        });

        // Directories get their modes and times once they are full, the innermost first.
        directories.sort_unstable_by(|a, b| compare_names(&b.entry.name, &a.entry.name));
        directories.dedup_by(|a, b| a.entry.name == b.entry.name);
        let mut closer = restorer();
        directories.iter().for_each(|opened| closer.close_directory(opened));
        extracted.absorb(closer.finish().0);
        crate::stop::check()?;
        extracted.nameless = selection().nameless;
        extracted.sort_failures();
        if options.keep_going || extracted.unrestored.is_empty() {
            return Ok(extracted);
        }
        Err(extracted.unrestored.swap_remove(0).error)
    }
}
