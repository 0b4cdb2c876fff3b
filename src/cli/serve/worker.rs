//! A process that does the server's jobs, one at a time, and ends when the server does.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use super::Args;
use super::api::{self, Answer, Shelf, Stop};
use super::wire::{Instruction, Job, Signal};
use crate::outcome::{Outcome, Status};

/// A job that has used more of the processor is slow. Time on the clock would count the load of other jobs too.
const QUICK: Duration = Duration::from_millis(50);
const TICK: Duration = Duration::from_millis(10);
/// More threads for one search would only take them from other searches.
const MOST_THREADS: usize = 4;

pub fn run(args: &Args) -> Outcome {
    crate::heap::limit(args.memory);
    let mut shelf = Shelf::new(&args.served, args.threads.count().min(MOST_THREADS));
    let (orders, jobs) = mpsc::channel();
    thread::Builder::new().spawn(move || take_orders(&orders))?;
    for (job, stop) in jobs {
        let answer = watched(|| api::answer(&mut shelf, &job, stop), || say(&Signal::Slow))?;
        say(&Signal::ReplyHead(answer.head()))?;
        if job.wants_body {
            let mut out = io::BufWriter::with_capacity(64 << 10, io::stdout().lock());
            answer.body.write_to(&mut out)?;
            out.flush()?;
        }
    }
    Ok(Status::Success)
}

fn say(report: &Signal) -> io::Result<()> {
    io::stdout().write_all(report.encode().as_bytes())
}

fn take_orders(jobs: &mpsc::Sender<(Job, Stop)>) -> ! {
    let mut stop = Stop::default();
    for order in io::stdin().lines().map_while(|line| Instruction::decode(&line.ok()?)) {
        match order {
            Instruction::Job(job) => {
                stop = Arc::new(OnceLock::new());
                let _ = jobs.send((job, Arc::clone(&stop)));
            }
            Instruction::Stop(cut) => drop(stop.set(cut)),
        }
    }
    // The server has gone, and a job may be running.
    std::process::exit(0)
}

/// Does `work` on another thread, and calls `on_slow` if that turns out slow.
fn watched(work: impl FnOnce() -> Answer + Send, on_slow: impl FnOnce() -> io::Result<()>) -> io::Result<Answer> {
    let (started, mut on_slow, (done, answer)) = (processor_time(), Some(on_slow), mpsc::channel());
    thread::scope(|scope| {
        thread::Builder::new().spawn_scoped(scope, move || done.send(work()).is_ok())?;
        loop {
            match answer.recv_timeout(TICK) {
                Err(RecvTimeoutError::Timeout) if processor_time() - started < QUICK => {}
                Err(RecvTimeoutError::Timeout) => on_slow.take().map_or(Ok(()), |on_slow| on_slow())?,
                outcome => return outcome.map_err(io::Error::other),
            }
        }
    })
}

#[cfg(unix)]
fn processor_time() -> Duration {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}

#[cfg(not(unix))]
fn processor_time() -> Duration {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed()
}
