//! Hands new texts to the [`Intake`] on all threads.
//!
//! The thread that submits texts works on them too whenever the queue is full.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};
use std::thread::JoinHandle;

use super::held;
use super::intake::Intake;
use super::plan::Home;
use crate::catalog::Text;
use crate::error::{Error, Result};

const QUEUED_BYTES_PER_THREAD: usize = 1 << 20;

/// A text, of which the first `len` bytes are its own, and its number in the plan.
pub(super) struct TextJob {
    pub number: u32,
    pub bytes: Vec<u8>,
    pub len: usize,
}

/// Texts by their numbers in the plan, each with its description and its home.
pub(super) type Homes = Vec<(u32, Text, Home)>;

#[derive(Default)]
struct Queue {
    jobs: VecDeque<TextJob>,
    bytes: usize,
    is_closed: bool,
    /// The first failure. Nothing is taken after it.
    error: Option<Error>,
    has_failed: bool,
}

impl Queue {
    fn pop(&mut self) -> Option<TextJob> {
        self.jobs.pop_front().inspect(|job| self.bytes -= job.weight())
    }
}

impl TextJob {
    fn weight(&self) -> usize {
        self.bytes.len() + 64
    }
}

struct Workload {
    queue: Mutex<Queue>,
    wake: Condvar,
    intake: Intake,
    homes: Mutex<Homes>,
}

impl Workload {
    fn work(&self) {
        loop {
            let idle = |queue: &mut Queue| queue.jobs.is_empty() && !queue.is_closed;
            let Some(job) = held(self.wake.wait_while(held(self.queue.lock()), idle)).pop() else { return };
            self.run(&job);
        }
    }

    fn run(&self, job: &TextJob) {
        match self.intake.take(&job.bytes, job.len) {
            Ok(home) => {
                let text = Text::describe(&job.bytes, job.len);
                held(self.homes.lock()).push((job.number, text, home));
            }
            Err(error) => {
                let mut queue = held(self.queue.lock());
                *queue = Queue {
                    error: queue.error.take().or(Some(error)),
                    has_failed: true,
                    is_closed: queue.is_closed,
                    ..Queue::default()
                };
            }
        }
    }
}

pub(super) struct Pipeline {
    shared: Arc<Workload>,
    workers: Workers,
}

/// Stops the threads when a builder is dropped unfinished.
struct Workers(Arc<Workload>, Vec<JoinHandle<()>>);

impl Drop for Workers {
    fn drop(&mut self) {
        *held(self.0.queue.lock()) = Queue { is_closed: true, ..Queue::default() };
        self.0.wake.notify_all();
        self.1.drain(..).for_each(|worker| drop(worker.join()));
    }
}

impl Pipeline {
    pub fn new(intake: Intake, threads: usize) -> Pipeline {
        let shared =
            Arc::new(Workload { queue: Mutex::default(), wake: Condvar::new(), intake, homes: Mutex::default() });
        // If the system refuses a thread, the others do its share.
        let spawn = |_| {
            let shared = Arc::clone(&shared);
            std::thread::Builder::new().spawn(move || shared.work()).ok()
        };
        let workers = Workers(Arc::clone(&shared), (1..threads).map_while(spawn).collect());
        Pipeline { shared, workers }
    }

    /// Queues a text. A draft may have at most `most_rules`.
    pub fn submit(&self, job: TextJob, most_rules: u32) -> Result<()> {
        self.shared.intake.drafts.iter().for_each(|drafts| drafts.allow(most_rules));
        let mut queue = held(self.shared.queue.lock());
        if !queue.has_failed {
            queue.bytes += job.weight();
            queue.jobs.push_back(job);
        }
        drop(queue);
        self.shared.wake.notify_one();
        self.help_until(self.workers.1.len() * (QUEUED_BYTES_PER_THREAD + (1 << 16)))
    }

    fn help_until(&self, queued_bytes: usize) -> Result<()> {
        loop {
            let mut queue = held(self.shared.queue.lock());
            if queue.has_failed {
                return Err(queue.error.take().unwrap_or_else(|| Error::invalid("the build has already failed")));
            }
            let Some(job) = (queue.bytes > queued_bytes).then(|| queue.pop()).flatten() else { return Ok(()) };
            drop(queue);
            self.shared.run(&job);
        }
    }

    /// Waits for every text, and says what became of each.
    pub fn finish(mut self) -> Result<(Intake, Homes)> {
        self.help_until(0)?;
        held(self.shared.queue.lock()).is_closed = true;
        self.shared.wake.notify_all();
        for worker in std::mem::take(&mut self.workers.1) {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        self.help_until(0)?;
        drop(self.workers);
        let shared = Arc::into_inner(self.shared).expect("the threads that shared it have ended");
        Ok((shared.intake, held(shared.homes.into_inner())))
    }
}
