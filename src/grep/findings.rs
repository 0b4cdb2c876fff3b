//! Examines texts in batches, on several threads, and keeps the results in bounded memory.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use super::examine::{Examiner, Shared};
use super::query::Selector;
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
    is_barren: Vec<bool>,
    kept: HashMap<u32, Arc<Found>>,
    memory: usize,
    nothing: Arc<Found>,
    examiners: Vec<Examiner>,
    /// The work that the next batch should hold.
    pub batch: usize,
}

impl Findings {
    pub fn new(texts: u32) -> Findings {
        Findings { is_barren: vec![false; texts as usize], batch: FIRST_BATCH, ..Findings::default() }
    }

    #[inline]
    pub fn get(&self, text: u32) -> Option<&Arc<Found>> {
        if self.is_barren[text as usize] { Some(&self.nothing) } else { self.kept.get(&text) }
    }

    /// Makes room for a batch, first at the cost of the texts that no piece from `piece` on has.
    pub fn make_room(&mut self, shared: &Shared, piece: u32) -> Result<()> {
        let (uses, most) = (shared.index.uses()?, shared.query.options.tuning.kept_bytes);
        if self.memory <= most {
            return Ok(());
        }
        self.memory = 0;
        for (text, found) in std::mem::take(&mut self.kept) {
            let last = uses.of_text(text)?.next_back().map(|last| uses.piece(last)).transpose()?;
            if last >= Some(piece) && self.memory + found.memory() <= most / 4 * 3 {
                self.memory += found.memory();
                self.kept.insert(text, found);
            }
        }
        Ok(())
    }

    /// Examines the first of `texts`, and as many of the others as memory allows.
    pub fn examine(&mut self, shared: &Shared, texts: &[u32], work: usize) -> Result<()> {
        let options = &shared.query.options;
        let threads = match (work / options.tuning.bytes_per_thread).min(texts.len()).min(MOST_THREADS) {
            0 | 1 => 1,
            useful => useful.min(or_all_cores(options.threads)),
        };
        self.examiners.resize_with(threads.max(self.examiners.len()), Examiner::default);
        let (next, memory) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let run = |examiner: &mut Examiner, selector: &Selector| {
            let mut results = Vec::new();
            while memory.load(Relaxed) <= options.tuning.kept_bytes / 2
                && let Some(&text) = texts.get(next.fetch_add(1, Relaxed))
            {
                let found = examiner.examine(shared, selector, text);
                memory.fetch_add(found.as_ref().map_or(0, Found::memory), Relaxed);
                results.push((text, found));
            }
            results
        };
        let (own, others) = self.examiners[..threads].split_at_mut(1);
        let results = thread::scope(|scope| {
            // A thread that cannot start leaves its share to the others.
            let spawn = |examiner| {
                thread::Builder::new().spawn_scoped(scope, || run(examiner, &shared.query.selector.clone())).ok()
            };
            let handles: Vec<_> = others.iter_mut().filter_map(spawn).collect();
            let mut results = run(&mut own[0], &shared.query.selector);
            for handle in handles {
                results.extend(handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        self.batch = LARGEST_BATCH.min(2 * self.batch);
        for (text, found) in results {
            match found {
                Ok(found) if found.is_empty() => self.is_barren[text as usize] = true,
                Ok(found) => {
                    self.memory += found.memory();
                    self.kept.insert(text, Arc::new(found));
                }
                Err(error) if text == texts[0] => return Err(error),
                // Damage further on is reported when the search gets there.
                Err(_) => {}
            }
        }
        Ok(())
    }
}
