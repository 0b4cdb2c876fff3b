//! Finds the places that are *near* a pattern: they differ from it in at most K bytes.
//!
//! A [`Probe`] is such a pattern, cut into K + 1 parts. K mismatches leave a part untouched, so
//! each part has a *seed* that is looked for exactly, and the bytes around a seed are then compared.
//!
//! ```text
//!   pattern, K = 2   GATTACA GGCTTAC CGATTGC
//!   text             GATcACA GGCTTAC CGtTTGC     the second seed is intact: a hit at distance 2
//! ```
//!
//! A place is reported for the first seed that is intact there, and so only once. The [`Scanner`]
//! does all this in plain bytes. Each layout has a `near.rs`, which checks a place once for all its copies.

mod probe;
mod scanner;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(crate) use probe::{Letter, Probe};
pub(crate) use scanner::{Candidate, Scanner};

use crate::error::Result;

/// So many hits are passed on at a time.
const BATCH: usize = 1 << 10;

/// Where a place starts in a text, and the number of the probe that it is near.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NearHit {
    pub probe: u32,
    pub text: u32,
    pub offset: u32,
    pub distance: u32,
}

/// Takes the hits of one search from all its threads, until `take` returns false.
pub(crate) struct Outlet<'a> {
    take: &'a (dyn Fn(&[NearHit]) -> Result<bool> + Sync),
    is_open: AtomicBool,
}

impl<'a> Outlet<'a> {
    pub fn new(take: &'a (dyn Fn(&[NearHit]) -> Result<bool> + Sync)) -> Outlet<'a> {
        Outlet { take, is_open: AtomicBool::new(true) }
    }

    /// Whether more hits are wanted.
    pub fn is_open(&self) -> bool {
        self.is_open.load(Relaxed)
    }

    /// Adds a hit to those that a thread holds, and passes them on if they are many.
    #[inline]
    pub(super) fn push(&self, held: &mut Vec<NearHit>, hit: NearHit) -> Result<()> {
        held.push(hit);
        if held.len() < BATCH { Ok(()) } else { self.flush(held) }
    }

    pub(super) fn flush(&self, held: &mut Vec<NearHit>) -> Result<()> {
        crate::stop::check()?;
        if self.is_open() && !(self.take)(held)? {
            self.is_open.store(false, Relaxed);
        }
        held.clear();
        Ok(())
    }
}
