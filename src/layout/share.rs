//! Shares numbered jobs among threads.

use std::sync::{Mutex, PoisonError};

use crate::error::Result;

/// Calls `work` once for each job, on a thread for each of `states`. The first is the caller's.
/// A failure ends the pass.
pub(super) fn share_out<S: Send>(
    jobs: impl Iterator<Item = u32> + Send,
    states: &mut [S],
    work: impl Fn(&mut S, u32) -> Result<()> + Sync,
) -> Result<()> {
    let jobs = Mutex::new(Some(jobs));
    let jobs = || jobs.lock().unwrap_or_else(PoisonError::into_inner);
    let run = |state: &mut S| {
        let mut taken = std::iter::from_fn(|| jobs().as_mut()?.next());
        taken.try_for_each(|job| crate::stop::check().and_then(|()| work(state, job))).inspect_err(|_| *jobs() = None)
    };
    let Some((own, others)) = states.split_first_mut() else { return Ok(()) };
    std::thread::scope(|scope| {
        // A thread that cannot start leaves its share to the others.
        let spawn = |state| std::thread::Builder::new().spawn_scoped(scope, || run(state)).ok();
        let handles: Vec<_> = others.iter_mut().filter_map(spawn).collect();
        handles.into_iter().fold(run(own), |outcome, handle| {
            outcome.and(handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
