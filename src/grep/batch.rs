//! Some texts that other threads examine while the caller goes on, and that it helps to finish.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use super::examine::{Examiner, SearchContext};
use super::selector::Selector;
use crate::error::Result;
use crate::layout::Found;

/// Fresh memory for findings this large costs as much as filling it, so theirs is used again.
pub(super) const LARGE: usize = 128 << 10;

/// A text, and the work that it takes.
pub(super) type Task = (u32, usize);
type Results = Vec<(u32, Result<Found>)>;

struct Work {
    shared: Arc<SearchContext>,
    /// Neighbouring texts tend to lie together, so a thread takes a run of them at a time.
    runs: Vec<Vec<Task>>,
    next: AtomicUsize,
    /// What has been found takes so much. Past a bound, the remaining texts are left for a later batch.
    memory: AtomicUsize,
    spare: Mutex<Vec<Found>>,
}

impl Work {
    fn run(&self, examiner: &mut Examiner, selector: &Selector) -> Results {
        let mut results = Vec::new();
        let mut taken = std::iter::from_fn(|| self.runs.get(self.next.fetch_add(1, Relaxed))).flatten();
        while self.memory.load(Relaxed) <= self.shared.query.options.tuning.kept_bytes / 2
            && let Some(&(text, work)) = taken.next()
        {
            let mut room = (work >= LARGE).then(|| self.spare.lock().ok()?.pop()).flatten().unwrap_or_default();
            room.clear();
            if let Err(error) = crate::stop::check() {
                self.next.store(self.runs.len(), Relaxed);
                results.push((text, Err(error)));
                break;
            }
            let found = examiner.examine(&self.shared, selector, text, room);
            self.memory.fetch_add(found.as_ref().map_or(0, Found::memory), Relaxed);
            results.push((text, found));
        }
        results
    }
}

pub(super) struct Batch {
    work: Arc<Work>,
    threads: Vec<JoinHandle<(Examiner, Results)>>,
}

impl Batch {
    /// Starts as many threads as pay, of `most` that include the caller. Each takes one of `examiners`.
    pub fn start(
        shared: &Arc<SearchContext>,
        tasks: &[Task],
        spare: Vec<Found>,
        most: usize,
        examiners: &mut Vec<Examiner>,
    ) -> Batch {
        let mut work = 0;
        let runs = tasks.split_inclusive(|&(_, more)| {
            work += more;
            let is_enough = work >= shared.query.options.tuning.bytes_per_thread;
            work *= usize::from(!is_enough);
            is_enough
        });
        let (runs, shared) = (runs.map(Vec::from).collect(), Arc::clone(shared));
        let work = Arc::new(Work { shared, runs, next: 0.into(), memory: 0.into(), spare: spare.into() });
        // A thread that cannot start leaves its share to the others.
        let spawn = |_| {
            let (work, mut examiner) = (Arc::clone(&work), examiners.pop().unwrap_or_default());
            let run = move || {
                let results = work.run(&mut examiner, &work.shared.query.selector.clone());
                (examiner, results)
            };
            thread::Builder::new().spawn(run).ok()
        };
        Batch { threads: (1..most.min(work.runs.len())).map_while(spawn).collect(), work }
    }

    /// Examines what is left. The results have the first text, and as many others as memory allowed.
    pub fn finish(mut self, own: &mut Examiner, examiners: &mut Vec<Examiner>) -> Results {
        let mut results = self.work.run(own, &self.work.shared.query.selector);
        while let Some(thread) = self.threads.pop() {
            let (examiner, more) = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            examiners.push(examiner);
            results.extend(more);
        }
        results
    }
}

/// Stops the threads when a search is dropped unfinished.
impl Drop for Batch {
    fn drop(&mut self) {
        self.work.next.store(self.work.runs.len(), Relaxed);
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}
