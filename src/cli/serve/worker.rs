//! A process that does the server's jobs, one at a time, and ends when the server does.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use super::Args;
use super::api::{self, Answer, Shelf, Stop};
use super::wire::{Instruction, Job, Signal};
use crate::outcome::{Outcome, Status};

/// A job that has used more of the processor is slow. Time on the clock would count the load of other jobs too.
const QUICK: Duration = Duration::from_millis(50);
/// So is one that has waited so long, as for a web server.
const LATE: Duration = Duration::from_secs(1);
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
        say(&Signal::Head(answer.head()))?;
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
    let (started, used, (done, answer)) = (Instant::now(), processor_time(), mpsc::channel());
    let yielder = OnceLock::new();
    thread::scope(|scope| {
        let yielder = &yielder;
        thread::Builder::new().spawn_scoped(scope, move || {
            yielder.get_or_init(way_to_yield);
            done.send(work()).is_ok()
        })?;
        while processor_time() - used < QUICK && started.elapsed() < LATE {
            match answer.recv_timeout(TICK) {
                Err(RecvTimeoutError::Timeout) => {}
                outcome => return outcome.map_err(io::Error::other),
            }
        }
        yielder.get().into_iter().for_each(|lower_priority| lower_priority());
        on_slow()?;
        answer.recv().map_err(io::Error::other)
    })
}

/// What lowers the priority of the calling thread, and of those that it starts after that. Only Linux has a
/// priority for each thread, which ends with the job.
fn way_to_yield() -> impl Fn() + Send + Sync {
    #[cfg(target_os = "linux")]
    let thread = Some(rustix::thread::gettid());
    move || {
        #[cfg(target_os = "linux")]
        let _ = rustix::process::getpriority_process(thread)
            .and_then(|now| rustix::process::setpriority_process(thread, now + 10));
    }
}

#[cfg(unix)]
fn processor_time() -> Duration {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}

#[cfg(not(unix))]
fn processor_time() -> Duration {
    static START: std::sync::LazyLock<Instant> = std::sync::LazyLock::new(Instant::now);
    START.elapsed()
}
