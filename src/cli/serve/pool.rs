//! Gives each request a worker, and holds it to its bounds.
//!
//! ```text
//!   queue ──► quick lane ── 50 ms of processor time ──► slow lane ── a newer job needs the place ──► "busy"
//!                 │                                         │──────── the deadline ─────────────────► "time"
//!                 └──────────────► reply ◄──────────────────┘
//! ```
//!
//! No job stays long in the quick lane, and a slow one runs at a lower priority, so searches without hope cannot keep others waiting. A job that is told to
//! stop replies with what it has. If it does not do so at once, its worker is killed.

use std::collections::VecDeque;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use http_body_util::Either;
use http_body_util::channel::Channel;
use hyper::header::{CONTENT_LENGTH, RETRY_AFTER};
use tokio::sync::{Notify, Semaphore, SemaphorePermit, oneshot};
use tokio::time::{Instant, sleep, sleep_until, timeout};

use super::api;
use super::process::Process;
use super::reply::{self, Reply};
use super::wire::{Cut, Instruction, Job, ReplyHead, Signal};
use crate::outcome::warn;

/// How long a job has to reply once it is told to stop.
const GRACE: Duration = Duration::from_millis(250);
/// A longer body keeps its worker while the client takes it, and only so many may do that.
const HELD_BYTES: u64 = 1 << 20;
const MOST_SENDING: usize = 16;
/// A client that takes nothing for so long is dropped.
pub const STALL: Duration = Duration::from_secs(60);
/// A worker that has had no job for so long ends, and so lets go of its memory. The last one stays.
const IDLE: Duration = Duration::from_secs(60);

pub struct Pool {
    program: PathBuf,
    cores: usize,
    time: Duration,
    quick: Semaphore,
    /// How to stop each job in the slow lane, the oldest first.
    slow: Mutex<VecDeque<Weak<Notify>>>,
    sending: Semaphore,
    /// Since when each has been idle, the latest last.
    idle: Mutex<Vec<(Instant, Process)>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The reply to a request for which there is no room.
fn busy() -> Reply {
    reply::with_headers(reply::json(503, &Cut::Busy.error()), [(RETRY_AFTER, "1".into())])
}

impl Pool {
    pub fn new(cores: usize, time: Duration) -> io::Result<Pool> {
        // This stays the running program even if an upgrade replaces its file.
        let own = PathBuf::from("/proc/self/exe");
        let program = if own.exists() { own } else { std::env::current_exe()? };
        let (quick, sending) = (Semaphore::new(2 * cores), Semaphore::new(MOST_SENDING));
        Ok(Pool { program, cores, time, quick, slow: Mutex::default(), sending, idle: Mutex::default() })
    }

    /// Starts a worker and has it find the versions, which takes longer than a search for a rare word.
    pub async fn warm_up(self: &Arc<Pool>) {
        let job =
            Job { path: "/api/info".into(), query: String::new(), range: None, if_range: None, wants_body: false };
        self.answer(job).await;
    }

    /// If this future is dropped, the job is stopped.
    pub async fn answer(self: &Arc<Pool>, job: Job) -> Reply {
        let ((client, replied), pool) = (oneshot::channel(), Arc::clone(self));
        tokio::spawn(async move { pool.run(job, client).await });
        replied.await.unwrap_or_else(|_| reply::error(500, "the request was lost"))
    }

    async fn run(&self, job: Job, mut client: oneshot::Sender<Reply>) {
        let deadline = Instant::now() + self.time;
        let place = tokio::select! {
            biased;
            () = client.closed() => return,
            Ok(place) = self.quick.acquire() => place,
            () = sleep_until(deadline) => return drop(client.send(busy())),
        };
        let mut worker = match self.hire() {
            Ok(worker) => worker,
            Err(error) => return drop(client.send(reply::error(503, &format!("cannot start a worker: {error}")))),
        };
        let (path, wants_body) = (job.path.clone(), job.wants_body);
        worker.send(&Instruction::Job(job)).await;
        let cut = match self.watch(&mut worker, place, deadline, &mut client).await {
            Ok(Some(head)) => return self.deliver(worker, head, wants_body, client).await,
            Ok(None) => match worker.last_words().await {
                words if words.contains("out of memory") => Cut::Memory,
                words => {
                    warn(lyndex::escape_name(words.as_bytes()));
                    return drop(client.send(reply::error(500, &words)));
                }
            },
            Err(cut) => cut,
        };
        let (status, body) = api::without_results(&path, cut);
        let _ = client.send(reply::json(status, &body));
    }

    /// Waits for the head of the reply. None if the worker dies, and an error if it does not stop when told to.
    async fn watch(
        &self,
        worker: &mut Process,
        place: SemaphorePermit<'_>,
        deadline: Instant,
        client: &mut oneshot::Sender<Reply>,
    ) -> Result<Option<ReplyHead>, Cut> {
        let (mut place, displaced) = (Some(place), Arc::new(Notify::new()));
        let cut = loop {
            tokio::select! {
                biased;
                report = worker.report() => match report {
                    Some(Signal::Slow) => {
                        drop(place.take());
                        self.enter_slow_lane(&displaced);
                    }
                    Some(Signal::Head(head)) => return Ok(Some(head)),
                    None => return Ok(None),
                },
                () = displaced.notified() => break Cut::Busy,
                () = client.closed() => break Cut::Time,
                () = sleep_until(deadline) => break Cut::Time,
            }
        };
        worker.send(&Instruction::Stop(cut)).await;
        let head = async {
            loop {
                if let Signal::Head(head) = worker.report().await? {
                    return Some(head);
                }
            }
        };
        timeout(GRACE, head).await.map_err(|_| cut)
    }

    fn enter_slow_lane(&self, displaced: &Arc<Notify>) {
        let mut lane = locked(&self.slow);
        lane.retain(|job| job.strong_count() > 0);
        lane.push_back(Arc::downgrade(displaced));
        if lane.len() > 4 * self.cores.max(2) {
            lane.pop_front().and_then(|oldest| oldest.upgrade()).inspect(|oldest| oldest.notify_one());
        }
    }

    async fn deliver(&self, mut worker: Process, head: ReplyHead, wants_body: bool, client: oneshot::Sender<Reply>) {
        let headers = head.headers.into_iter().chain([(CONTENT_LENGTH.to_string(), head.len.to_string())]);
        let start = reply::with_headers(reply::of(head.status, reply::JSON, ""), headers);
        let mut left = if wants_body { head.len } else { 0 };
        if left <= HELD_BYTES {
            let Ok(Ok(body)) = timeout(self.time + GRACE, worker.read(left as usize)).await else {
                return drop(client.send(reply::error(500, &worker.last_words().await)));
            };
            self.release(worker);
            return drop(client.send(start.map(|_| Either::Left(body.into()))));
        }
        let Ok(_place) = self.sending.try_acquire() else { return drop(client.send(busy())) };
        let (mut sender, body) = Channel::new(1);
        let _ = client.send(start.map(|_| Either::Right(body)));
        while left > 0 {
            let len = left.min(128 << 10);
            let pass_on = async { sender.send_data(worker.read(len as usize).await.ok()?.into()).await.ok() };
            if !matches!(timeout(STALL, pass_on).await, Ok(Some(()))) {
                // The client then gets less than the stated length, and so knows.
                return sender.abort(io::ErrorKind::UnexpectedEof.into());
            }
            left -= len;
        }
        self.release(worker);
    }

    fn hire(&self) -> io::Result<Process> {
        let mut idle = locked(&self.idle);
        idle.retain_mut(|(_, worker)| worker.is_alive());
        idle.pop().map_or_else(|| Process::start(&self.program), |(_, worker)| Ok(worker))
    }

    fn release(&self, worker: Process) {
        let mut idle = locked(&self.idle);
        if idle.len() < 3 * self.cores {
            idle.push((Instant::now(), worker));
        }
    }

    pub async fn dismiss_idle_workers(self: Arc<Pool>) {
        loop {
            sleep(IDLE / 2).await;
            let mut idle = locked(&self.idle);
            let unwanted = idle.partition_point(|(since, _)| since.elapsed() >= IDLE).min(idle.len().saturating_sub(1));
            idle.drain(..unwanted);
        }
    }
}
