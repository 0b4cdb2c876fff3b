//! Examines texts in batches, on several threads, and keeps the results in bounded memory.

use std::collections::HashMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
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
/// Fresh memory for findings this large costs as much as filling it, so theirs is used again.
const LARGE: usize = 128 << 10;

#[derive(Default)]
pub(super) struct Findings {
    /// Whether each text is known to hold nothing of interest.
    is_barren: Vec<bool>,
    kept: HashMap<u32, Arc<Found>>,
    memory: usize,
    /// The texts in `kept` whose findings are large, and the memory of earlier such findings.
    large: Vec<u32>,
    spare: Vec<Found>,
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

    /// Examines the first of `texts`, and as many of the others as memory allows.
    /// Each comes with the work that it takes.
    pub fn examine(&mut self, shared: &Shared, texts: &[(u32, usize)]) -> Result<()> {
        let (options, mut work) = (&shared.query.options, 0);
        // Neighbouring texts tend to lie together, so a thread takes a run of them at a time.
        let runs: Vec<_> = texts
            .split_inclusive(|&(_, more)| {
                work += more;
                let is_enough = work >= options.tuning.bytes_per_thread;
                work *= usize::from(!is_enough);
                is_enough
            })
            .collect();
        let threads = match runs.len().min(MOST_THREADS) {
            0 | 1 => 1,
            useful => useful.min(or_all_cores(options.threads)),
        };
        self.examiners.resize_with(threads.max(self.examiners.len()), Examiner::default);
        let (next, memory) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let spare = Mutex::new(&mut self.spare);
        let run = |examiner: &mut Examiner, selector: &Selector| {
            let mut results = Vec::new();
            let mut taken = std::iter::from_fn(|| runs.get(next.fetch_add(1, Relaxed)).copied()).flatten();
            while memory.load(Relaxed) <= options.tuning.kept_bytes / 2
                && let Some(&(text, work)) = taken.next()
            {
                let room = (work >= LARGE).then(|| spare.lock().ok()?.pop()).flatten();
                let mut room = room.unwrap_or_default();
                room.clear();
                let found = examiner.examine(shared, selector, text, room);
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
                    self.large.extend((found.memory() >= LARGE).then_some(text));
                    self.kept.insert(text, Arc::new(found));
                }
                Err(error) if text == texts[0].0 => return Err(error),
                // Damage further on is reported when the search gets there.
                Err(_) => {}
            }
        }
        Ok(())
    }
}
