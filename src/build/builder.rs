//! What a build holds, and how its plan of entries changes. The public methods are in `src/api/builder.rs`.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::budget::Budget;
use super::intake::Intake;
use super::pipeline::Pipeline;
use super::plan::{Plan, Planned};
use super::recipes::{Recipes, Recorded};
use super::vanished::Walked;
use super::{BuildOptions, Change, ChangeKind, Notice, NoticeKind, Progress, Summary};
use crate::catalog::name;
use crate::catalog::{EntryKind, Globs};
use crate::container::Spool;
use crate::container::{Destination, INDEX_MAGIC};
use crate::error::{Error, Result};
use crate::escape::shown;
use crate::index::{Index, Reader};
use crate::layout::Layout;

/// Writes a new index, or a changed version of an existing one.
///
/// Nothing changes on disk until [`finish`](Builder::finish), which replaces the file atomically.
/// Until then other writers of that file wait, and readers do not. Unless a memory budget forces
/// several segments, the bytes written depend only on the entries, their paths and the options: not on their order,
/// on the number of threads, or on what was added and removed before.
///
/// ```
/// use lyndex::{BuildOptions, Builder, Index};
///
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("notes.ldx");
/// let mut builder = Builder::create(&path, BuildOptions::default())?;
/// builder.add_bytes("monday.txt", "banana bread")?;
/// builder.add_bytes("tuesday.txt", "banana split")?;
/// builder.finish()?;
///
/// let mut builder = Builder::update(&path, BuildOptions::default())?;
/// builder.remove("monday.txt")?;
/// builder.finish()?;
/// assert_eq!(Index::open(&path)?.count("banana")?, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Builder {
    pub(crate) destination: Destination,
    pub(crate) options: BuildOptions,
    pub(crate) summary: Summary,
    /// Whether paths are read with their recorded options, and lose the entries that they no longer give.
    pub(crate) is_syncing: bool,
    pub(crate) recorded: Option<Recorded>,
    pub(super) recipes: Recipes,
    pub(super) walked: Walked,
    /// Whether a pipe that was added held nothing.
    pub(crate) had_empty_pipe: bool,
    pub(super) budget: Budget,
    pub(super) plan: Plan,
    pub(super) pipeline: Pipeline,
    /// The number in the plan of each text that this build has read, by its hash.
    pub(super) seen: HashMap<[u8; 32], u32>,
    /// A reader of one source, to compare new documents with those that they replace.
    pub(super) old: Option<(u32, Reader)>,
    pub(super) buffer: Vec<u8>,
    pub(super) progress: Progress,
    /// The memory of the entries that have been read and are not yet in the plan.
    pub(super) waiting_bytes: u64,
    /// False while the file at the destination already holds the plan.
    pub(super) has_changes: bool,
    /// Whether a failure has left part of an input in the plan.
    pub(super) is_spoiled: bool,
}

impl Builder {
    pub(crate) fn reopen(path: &Path, mut options: BuildOptions, is_syncing: bool) -> Result<Builder> {
        Error::refuse_url(path)?;
        // Opening first gives the reader's reason for a file that is no index.
        Index::open(path)?;
        let destination = Destination::lock(path, INDEX_MAGIC)?;
        let index = Index::open(path)?;
        options.scale.shape = index.shape().clone();
        options.fasta |= index.is_fasta();
        let recorded = index.settings()?;
        options.layout = options.asked_layout()?.or(Some(recorded.layout));
        options.index_incompressible |=
            is_syncing && recorded.index_incompressible && options.layout == Some(Layout::Full);
        let mut builder = Builder::new(destination, options)?;
        builder.merge_admitted(&index, &Globs::default())?;
        (builder.has_changes, builder.is_syncing) = (false, is_syncing);
        Ok(builder)
    }

    pub(crate) fn new(destination: Destination, mut options: BuildOptions) -> Result<Builder> {
        options.layout = options.asked_layout()?;
        let budget = Budget::new(&options)?;
        Ok(Builder {
            pipeline: start_pipeline(&options, budget, &destination),
            destination,
            is_syncing: false,
            recorded: None,
            recipes: Recipes::new(&options),
            walked: Walked::default(),
            had_empty_pipe: false,
            options,
            summary: Summary::default(),
            budget,
            plan: Plan::default(),
            seen: HashMap::new(),
            old: None,
            buffer: Vec::new(),
            progress: Progress::default(),
            waiting_bytes: 0,
            has_changes: true,
            is_spoiled: false,
        })
    }

    pub(crate) fn remove_under(&mut self, name: impl AsRef<[u8]>) -> Result<u64> {
        let top = name::accept(name.as_ref())?;
        let is_record = self.planned(&top).is_some_and(|planned| planned.kind == EntryKind::Record);
        let under = self.plan.under(&top).take(if is_record { 1 } else { usize::MAX });
        let names: Vec<Vec<u8>> = under.map(|(name, _)| name.to_vec()).collect();
        if names.is_empty() {
            return Err(Error::unknown_name(name.as_ref()));
        }
        Ok(self.remove_all(names))
    }

    pub(super) fn remove_all(&mut self, names: Vec<Vec<u8>>) -> u64 {
        self.has_changes |= !names.is_empty();
        let before = self.summary.removed;
        for name in names {
            if let Some(gone) = self.plan.remove(&name) {
                *if gone.kind.is_document() { &mut self.summary.removed } else { &mut self.summary.removed_others } +=
                    1;
                self.note_change(&name, ChangeKind::Remove);
            }
        }
        self.summary.removed - before
    }

    fn note_change(&mut self, name: &[u8], kind: ChangeKind) {
        if self.options.dry_run {
            self.summary.changes.push(Change { name: name.to_vec(), kind });
        }
    }

    pub(crate) fn merge_index(&mut self, index: &Index) -> Result<()> {
        if self.plan.entries.is_empty() && self.plan.texts.is_empty() && self.plan.sources.is_empty() {
            self.options.fasta |= index.is_fasta();
            if *index.shape() != self.options.scale.shape {
                self.options.scale.shape = index.shape().clone();
                self.pipeline = start_pipeline(&self.options, self.budget, &self.destination);
            }
        }
        self.merge_admitted(index, &self.options.globs.clone().inherited(index.is_fasta()))
    }

    fn merge_admitted(&mut self, index: &Index, globs: &Globs) -> Result<()> {
        let refusal = |reason| Err(Error::invalid(format!("{}: {reason}", shown(index.container().path()))));
        if index.is_fasta() != self.options.fasta {
            return refusal("FASTA records and plain documents cannot share an index; keep them in two");
        }
        if *index.shape() != self.options.scale.shape {
            return refusal("its rules were made in another way than the others'; extract it and add the files");
        }
        self.destination.derive_from(index.container());
        self.note_overlap(index, globs)?;
        self.recipes.merge(index.settings()?, globs.patterns(), self.plan.sources.is_empty());
        self.has_changes = true;
        let budget = self.budget;
        let made_way = if index.is_fasta() { self.make_way_for_records(index) } else { Ok(()) };
        let merged = made_way.and_then(|()| self.plan.merge(index, globs, |plan| budget.rules(plan.bytes()).map(drop)));
        merged.inspect_err(|_| self.is_spoiled = true)
    }

    pub(crate) fn notice(&mut self, path: &[u8], kind: NoticeKind) {
        self.summary.notices.push(Notice { path: path.to_vec(), kind });
    }

    pub(crate) fn planned_documents(&self) -> impl Iterator<Item = &Planned> {
        self.plan.entries.values().filter(|planned| planned.kind.is_document())
    }

    /// The entry that has this name so far.
    pub(crate) fn planned(&self, name: &[u8]) -> Option<&Planned> {
        self.plan.get(name)
    }

    /// Adds an entry under a valid name, in place of any with that name.
    pub(crate) fn insert(&mut self, name: &[u8], mut planned: Planned) -> Result<()> {
        if let (Some(time), Some(latest)) = (&mut planned.metadata.time, self.options.latest_time) {
            *time = latest.min(*time);
        }
        let new = planned.clone();
        let old = self.plan.insert(name, planned)?;
        let old_kind = old.as_ref().map(|old| old.kind);
        let is_unchanged = old.is_some_and(|old| {
            self.plan.texts_of(&old) == self.plan.texts_of(&new)
                && Planned { pieces: new.pieces.clone(), origin: new.origin, ..old } == new
        });
        self.has_changes |= !is_unchanged;
        let is_read_link = new.kind == EntryKind::Symlink && new.origin != 0;
        self.summary.unfollowed += u64::from(is_read_link && self.options.fasta && !self.options.reading.follow_links);
        if new.kind.is_document() {
            *if is_unchanged { &mut self.summary.unchanged } else { &mut self.summary.added } += 1;
        }
        if old_kind.is_some_and(EntryKind::is_document) && !is_unchanged {
            *if new.kind.is_document() { &mut self.summary.replaced } else { &mut self.summary.removed } += 1;
        }
        match old_kind {
            None => self.note_change(name, ChangeKind::Add),
            Some(kind) if is_unchanged || [kind, new.kind] == [EntryKind::Directory; 2] => {}
            Some(_) => self.note_change(name, ChangeKind::Replace),
        }
        self.most_rules().map(drop)
    }

    /// The most rules in a segment, or an error if the entries leave too little memory for one.
    pub(super) fn most_rules(&self) -> Result<u32> {
        self.budget.rules(self.plan.bytes() + self.waiting_bytes)
    }

    /// A share of the budget that is free while input is read, since nothing is being sorted.
    pub(crate) fn spare_bytes(&self) -> usize {
        self.budget.cache_bytes()
    }

    pub(super) fn report(&self) {
        self.options.progress.iter().for_each(|report| report(self.progress));
    }
}

fn start_pipeline(options: &BuildOptions, budget: Budget, destination: &Destination) -> Pipeline {
    let spool = Arc::new(Spool::new(destination.directory(), destination.path()));
    Pipeline::new(Intake::new(options, options.layout.unwrap_or(Layout::Auto), budget, spool), budget.threads)
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder").field("path", &self.destination.path()).finish_non_exhaustive()
    }
}
