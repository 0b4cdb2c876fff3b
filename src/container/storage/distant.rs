//! Saves round trips to a source that is far away, where one costs as much as half a megabyte.
//!
//! A query that knows what it will read *rehearses* those reads. In a rehearsal, a page that is not in the cache
//! is noted and the read fails at once. All the noted pages are then fetched together, and the reads that failed
//! are tried again:
//!
//! ```text
//!                     round 1        round 2         round 3
//!   block 7           its start ✗    its frame ✗     done
//!   block 90          its start ✗    its frame ✗     done
//!   block 91          its start ✗    its frame ✗     done
//!   fetched           2 pages        3 frames
//! ```
//!
//! So any number of reads cost as many fetches as the longest chain among them, and a rehearsal is only the code
//! that reads. A read that was not rehearsed fetches a *stretch* around its page. The stretch doubles with each
//! miss in a section, which serves both a scan and the scattered reads of the full layout.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::cache::{PageCache, PageKey};
use crate::container::blocks::Blocks;
use crate::error::{ErrorKind, Result};

/// The first stretch and the longest, in bytes.
const STRETCHES: (usize, usize) = (8 << 10, 4 << 20);
/// No chain of reads is longer. A cache that is too small could otherwise keep a rehearsal going.
const MOST_ROUNDS: usize = 12;

thread_local! {
    /// The pages that the rehearsal on this thread has missed, if there is one.
    static MISSED: RefCell<Option<Vec<PageKey>>> = const { RefCell::new(None) };
}

/// What the misses in one section have led to.
#[derive(Default)]
struct History {
    /// The pages of the last stretch.
    last: Range<usize>,
    fetched_pages: usize,
}

pub(super) struct Distant {
    /// The most pages to fetch at once. More would push one another out of the cache.
    pub most_pages: usize,
    /// By the offset of the section. Each is locked while its stretch is fetched, so that threads do not repeat that.
    histories: Mutex<HashMap<u64, Arc<Mutex<History>>>>,
}

impl Distant {
    pub fn new(cache_pages: usize) -> Distant {
        Distant { most_pages: (cache_pages / 4).max(1), histories: Mutex::default() }
    }

    /// Fails if this thread is rehearsing, which it does only to have `pages` noted.
    pub fn note(pages: impl Iterator<Item = PageKey>) -> Result<()> {
        let is_rehearsal =
            MISSED.with_borrow_mut(|missed| missed.as_mut().map(|missed| missed.extend(pages)).is_some());
        if is_rehearsal { Err(ErrorKind::Stopped.into()) } else { Ok(()) }
    }

    /// Gets the `wanted` pages of a section into the cache, which lacks the first of them.
    pub fn fill(&self, cache: &PageCache, section: Blocks, wanted: Range<usize>) -> Result<()> {
        let keys = |pages: Range<usize>| pages.map(|number| (section, number));
        Distant::note(keys(wanted.clone()))?;
        let histories = || self.histories.lock().unwrap_or_else(PoisonError::into_inner);
        let history = Arc::clone(histories().entry(section.offset).or_default());
        let mut history = history.lock().unwrap_or_else(PoisonError::into_inner);
        if cache.has((section, wanted.start)) {
            return Ok(());
        }
        let History { last, fetched_pages } = &*history;
        // Once a section has filled the cache, scattered reads would only fetch the same stretches again.
        let pays = *fetched_pages < 2 * self.most_pages || wanted.start.abs_diff(last.end) <= 2 * last.len();
        let [least, most] =
            [STRETCHES.0, STRETCHES.1].map(|bytes| (bytes / cache.page_len()).clamp(1, self.most_pages));
        let len = if pays { 2 * last.len() } else { last.len() / 4 }.clamp(least, most);
        // A scan goes on from where it is. Any other read is as likely to go back.
        let start = if wanted.start == last.end { wanted.start } else { wanted.start - wanted.start % len };
        history.last = start..start + len;
        let stretch = start..wanted.end.max(start + len).min(section.len.div_ceil(cache.page_len()));
        history.fetched_pages += cache.load(keys(stretch).collect())?;
        Ok(())
    }

    /// Fetches what `read` needs for each item, or for as many as the cache can hold. Only a failed fetch is an error.
    pub fn rehearse<T>(
        &self,
        cache: &PageCache,
        mut items: Vec<T>,
        mut read: impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        /// Ends the noting, after a panic too.
        struct Noting;
        impl Drop for Noting {
            fn drop(&mut self) {
                MISSED.set(None);
            }
        }
        if MISSED.with_borrow(Option::is_some) {
            // Within another rehearsal, that one does the fetching.
            items.iter().for_each(|item| drop(read(item)));
            return Ok(());
        }
        let mut room = self.most_pages;
        for _ in 0..MOST_ROUNDS {
            let (noting, mut pages) = (Noting, rustc_hash::FxHashSet::default());
            items.retain(|item| {
                MISSED.set(Some(Vec::new()));
                let _ = (pages.len() < room).then(|| read(item));
                let missed = MISSED.take().unwrap_or_default();
                pages.extend(missed.iter().copied().filter(|&key| !cache.has(key)).take(room - pages.len()));
                !missed.is_empty()
            });
            drop(noting);
            if pages.is_empty() {
                break;
            }
            room -= cache.load(pages.into_iter().collect())?;
        }
        Ok(())
    }
}
