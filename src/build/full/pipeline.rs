//! Parses new texts on all threads into one shared dictionary, the *draft* of a segment.
//!
//! The thread that submits texts parses too whenever the queue is full. A draft that reaches the
//! memory budget is moved to the spool, and a new one is started.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, LockResult, Mutex, PoisonError, RwLock};
use std::thread::JoinHandle;

use crate::build::BuildOptions;
use crate::build::budget::Budget;
use crate::build::plan::Home;
use crate::catalog::Text;
use crate::container::Spool;
use crate::error::{Error, Result};
use crate::layout::Shape;
use crate::layout::full::grammar::{Dictionary, LineCache, Parser};
use crate::layout::full::parse_text;

const QUEUED_BYTES_PER_THREAD: usize = 1 << 20;
const FIRST_LINE_CACHE_BYTES: usize = 16 << 20;

/// A text, of which the first `len` bytes are its own, and its number in the plan.
pub(in crate::build) struct Job {
    pub number: u32,
    pub bytes: Vec<u8>,
    pub len: usize,
}

/// A draft in the spool: where its nodes start, and how many there are.
#[derive(Clone, Copy)]
pub(in crate::build) struct Spilled {
    pub offset: u64,
    pub nodes: usize,
}

impl Spilled {
    pub fn new(dictionary: Dictionary, spool: &Spool) -> Result<Spilled> {
        let nodes = dictionary.into_nodes();
        Ok(Spilled { offset: spool.push(bytemuck::cast_slice(&nodes))?.start, nodes: nodes.len() })
    }
}

/// What became of the texts. The draft still in memory is numbered after the spilled ones.
pub(in crate::build) struct Outcome {
    pub texts: Vec<(u32, Text, Home)>,
    pub spilled: Vec<Spilled>,
    pub spool: Spool,
}

struct Draft {
    dictionary: Dictionary,
    lines: LineCache,
    number: u32,
}

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    bytes: usize,
    is_closed: bool,
    /// The first failure. Nothing is parsed after it.
    error: Option<Error>,
    has_failed: bool,
}

impl Queue {
    fn pop(&mut self) -> Option<Job> {
        self.jobs.pop_front().inspect(|job| self.bytes -= job.weight())
    }
}

impl Job {
    fn weight(&self) -> usize {
        self.bytes.len() + 64
    }
}

struct Shared {
    queue: Mutex<Queue>,
    wake: Condvar,
    draft: RwLock<Draft>,
    outcome: Mutex<Outcome>,
    most_rules: AtomicU32,
    budget: Budget,
    shape: Shape,
    least_stored: usize,
}

/// A lock is poisoned only by a panic, which joining the thread passes on.
fn held<T>(lock: LockResult<T>) -> T {
    lock.unwrap_or_else(PoisonError::into_inner)
}

/// Whether neither a byte histogram nor a quick compression finds a tenth to save.
fn is_incompressible(bytes: &[u8]) -> bool {
    let mut counts = [0u64; 256];
    let sample = bytes.iter().step_by((bytes.len() / 4096) | 1);
    sample.for_each(|&byte| counts[usize::from(byte)] += 1);
    let (total, squares) = (counts.iter().sum::<u64>(), counts.iter().map(|count| count * count).sum::<u64>());
    // Two bytes of noise are equal one time in 256, and two of text one time in 30 or oftener.
    squares * 48 < total * total
        && zstd::bulk::compress(bytes, 1).is_ok_and(|packed| packed.len() > bytes.len() - bytes.len() / 10)
}

impl Shared {
    fn work(&self) {
        loop {
            let idle = |queue: &mut Queue| queue.jobs.is_empty() && !queue.is_closed;
            let Some(job) = held(self.wake.wait_while(held(self.queue.lock()), idle)).pop() else { return };
            self.run(&job);
        }
    }

    fn run(&self, job: &Job) {
        let home = if job.len >= self.least_stored && is_incompressible(&job.bytes) {
            held(self.outcome.lock()).spool.push(&job.bytes).map(|place| Home::Spooled(place.start))
        } else {
            self.parse(job)
        };
        match home {
            Ok(home) => {
                let text = Text::describe(&job.bytes, job.len);
                held(self.outcome.lock()).texts.push((job.number, text, home));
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

    fn parse(&self, job: &Job) -> Result<Home> {
        let attempt = |draft: &Draft| {
            let roots = parse_text(&Parser::new(&draft.dictionary, &self.shape, &draft.lines), &job.bytes, job.len);
            roots.ok().map(|roots| Home::Draft { draft: draft.number, root: roots.root, overlap: roots.overlap })
        };
        let shared = held(self.draft.read());
        let (mut home, lines_are_full) = (attempt(&shared), shared.lines.is_full());
        drop(shared);
        if let Some(home) = home.filter(|_| !lines_are_full) {
            return Ok(home);
        }
        // Parsing alone from here on means that this text gets in, however small the draft.
        let mut draft = held(self.draft.write());
        let mut is_fresh = false;
        loop {
            if draft.lines.is_full() {
                draft.lines = LineCache::new((4 * draft.lines.bytes()).min(self.budget.cache_bytes()));
            }
            home = home.or_else(|| attempt(&draft));
            if let Some(home) = home {
                return Ok(home);
            }
            let most_rules = self.most_rules.load(Relaxed);
            if !draft.dictionary.grow(most_rules) {
                if std::mem::replace(&mut is_fresh, true) {
                    return Err(self.budget.too_small(0, 2 * u64::from(most_rules)));
                }
                draft.lines = LineCache::new(draft.lines.bytes());
                let full = std::mem::replace(&mut draft.dictionary, Dictionary::new());
                let mut outcome = held(self.outcome.lock());
                let spilled = Spilled::new(full, &outcome.spool)?;
                outcome.spilled.push(spilled);
                draft.number += 1;
            }
        }
    }
}

pub(in crate::build) struct Pipeline {
    shared: Arc<Shared>,
    workers: Workers,
}

/// Stops the threads when a builder is dropped unfinished.
struct Workers(Arc<Shared>, Vec<JoinHandle<()>>);

impl Drop for Workers {
    fn drop(&mut self) {
        *held(self.0.queue.lock()) = Queue { is_closed: true, ..Queue::default() };
        self.0.wake.notify_all();
        self.1.drain(..).for_each(|worker| drop(worker.join()));
    }
}

impl Pipeline {
    pub fn new(options: &BuildOptions, budget: Budget, spool: Spool) -> Pipeline {
        let lines = LineCache::new(FIRST_LINE_CACHE_BYTES.min(budget.cache_bytes()));
        let shared = Arc::new(Shared {
            queue: Mutex::default(),
            wake: Condvar::new(),
            draft: RwLock::new(Draft { dictionary: Dictionary::new(), lines, number: 0 }),
            outcome: Mutex::new(Outcome { texts: Vec::new(), spilled: Vec::new(), spool }),
            most_rules: AtomicU32::new(0),
            budget,
            shape: options.scale.shape.clone(),
            least_stored: if options.index_incompressible { usize::MAX } else { options.scale.least_stored },
        });
        // If the system refuses a thread, the others do its share.
        let spawn = |_| {
            let shared = Arc::clone(&shared);
            std::thread::Builder::new().spawn(move || shared.work()).ok()
        };
        let workers = Workers(Arc::clone(&shared), (1..budget.threads).map_while(spawn).collect());
        Pipeline { shared, workers }
    }

    /// Queues a text for a draft of at most `most_rules`.
    pub fn submit(&self, job: Job, most_rules: u32) -> Result<()> {
        self.shared.most_rules.store(most_rules, Relaxed);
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

    /// Waits for every text, and returns the last draft with the outcome.
    pub fn finish(mut self) -> Result<(Dictionary, Outcome)> {
        self.help_until(0)?;
        held(self.shared.queue.lock()).is_closed = true;
        self.shared.wake.notify_all();
        for worker in std::mem::take(&mut self.workers.1) {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        self.help_until(0)?;
        drop(self.workers);
        let shared = Arc::into_inner(self.shared).expect("the threads that shared it have ended");
        Ok((held(shared.draft.into_inner()).dictionary, held(shared.outcome.into_inner())))
    }
}
