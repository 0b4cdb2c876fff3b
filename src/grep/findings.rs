//! Examines texts in batches, on several threads, and keeps the results in bounded memory.

use std::collections::HashMap;
use std::sync::Arc;

use super::batch::{Batch, LARGE, Task};
use super::examine::{Examiner, SearchContext};
use crate::error::Result;
use crate::layout::Found;
use crate::threads::or_all_cores;

/// Batches start small, so that the first lines come at once, and double up to the largest.
const FIRST_BATCH: usize = 64 << 10;
const LARGEST_BATCH: usize = 16 << 20;
/// More threads than this would only wait for the one that reports the lines.
const MOST_THREADS: usize = 8;

#[derive(Default)]
pub(super) struct Findings {
    /// Whether each text is known to hold nothing of interest.
    has_nothing: Vec<bool>,
    kept: HashMap<u32, Arc<Found>>,
    memory: usize,
    /// The texts in `kept` whose findings are large, and the memory of earlier such findings.
    large: Vec<u32>,
    spare: Vec<Found>,
    nothing: Arc<Found>,
    /// Room for the calling thread, and for the others.
    own: Examiner,
    examiners: Vec<Examiner>,
    threads: Option<usize>,
    started: Option<Batch>,
    /// The work that the next batch should hold.
    pub batch: usize,
}

impl Findings {
    pub fn new(texts: u32) -> Findings {
        Findings { has_nothing: vec![false; texts as usize], batch: FIRST_BATCH, ..Findings::default() }
    }

    #[inline]
    pub fn get(&self, text: u32) -> Option<&Arc<Found>> {
        if self.has_nothing[text as usize] { Some(&self.nothing) } else { self.kept.get(&text) }
    }

    /// Makes room for a batch, first at the cost of the texts that no piece from `piece` on has.
    pub fn make_room(&mut self, shared: &SearchContext, piece: u32) -> Result<()> {
        let (uses, most) = (shared.index.uses()?, shared.query.options.tuning.kept_bytes);
        let is_wanted = |text| -> Result<bool> {
            Ok(uses.of_text(text)?.next_back().map(|last| uses.piece(last)).transpose()? >= Some(piece))
        };
        self.spare.clear();
        for text in std::mem::take(&mut self.large) {
            if is_wanted(text)? {
                self.large.push(text);
            } else if let Some(found) = self.kept.remove(&text) {
                self.memory -= found.memory();
                self.spare.extend(Arc::into_inner(found));
            }
        }
        if self.memory <= most {
            return Ok(());
        }
        self.memory = 0;
        for (text, found) in std::mem::take(&mut self.kept) {
            if is_wanted(text)? && self.memory + found.memory() <= most / 4 * 3 {
                self.memory += found.memory();
                self.kept.insert(text, found);
            }
        }
        self.large.retain(|text| self.kept.contains_key(text));
        Ok(())
    }

    /// Whether a batch of so much work would go on while the caller does something else.
    pub fn can_work_ahead(&mut self, shared: &SearchContext, work: usize) -> bool {
        work >= 2 * shared.query.options.tuning.bytes_per_thread && self.threads(shared) > 1
    }

    fn threads(&mut self, shared: &SearchContext) -> usize {
        *self.threads.get_or_insert_with(|| or_all_cores(shared.query.options.threads).min(MOST_THREADS))
    }

    /// Starts a batch. Any earlier one must be finished.
    pub fn start(&mut self, shared: &Arc<SearchContext>, tasks: &[Task], work: usize) {
        let threads = if self.can_work_ahead(shared, work) { self.threads(shared) } else { 1 };
        self.started = Some(Batch::start(shared, tasks, std::mem::take(&mut self.spare), threads, &mut self.examiners));
        self.batch = LARGEST_BATCH.min(2 * self.batch);
    }

    /// Finishes the batch that was started, if there is one. It is an error if that fails on `needed`.
    pub fn finish(&mut self, needed: u32) -> Result<()> {
        let results = self.started.take().map(|batch| batch.finish(&mut self.own, &mut self.examiners));
        for (text, found) in results.unwrap_or_default() {
            match found {
                Ok(found) if found.is_empty() => self.has_nothing[text as usize] = true,
                Ok(found) => {
                    self.memory += found.memory();
                    self.large.extend((found.memory() >= LARGE).then_some(text));
                    self.kept.insert(text, Arc::new(found));
                }
                Err(error) if text == needed => return Err(error),
                // Damage further on is reported when the search gets there.
                Err(_) => {}
            }
        }
        Ok(())
    }
}
