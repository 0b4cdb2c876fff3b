//! A mapped file, and the advice that the system gets about it.
//!
//! A long pass lets go of the pages that it has read. memmap2 counts that as a write, which must
//! not meet a borrow. So a slice of the mapping exists only within [`Mapping::view`], which holds
//! off a release, or in a range that is *pinned*, which a release leaves out.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{PoisonError, RwLock, RwLockWriteGuard};

use memmap2::{MmapOptions, MmapRaw};

/// A query that has touched this many blocks is no point query, and gains from read-ahead.
const TOUCHES_BEFORE_READ_AHEAD: usize = 2048;
/// A multiple of the size of a page on any system.
#[cfg(unix)]
const PAGES: usize = 1 << 18;

pub(in crate::container) struct Mapping {
    map: MmapRaw,
    pinned: RwLock<Vec<Range<usize>>>,
    touched: AtomicUsize,
    is_sparing: AtomicBool,
}

impl Mapping {
    pub fn new(file: &File) -> io::Result<Mapping> {
        let map = MmapOptions::new().map_raw_read_only(file)?;
        // Read-ahead can turn one fault into megabytes of reading. The advice is only a hint.
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Random);
        Ok(Mapping { map, pinned: RwLock::default(), touched: AtomicUsize::new(0), is_sparing: AtomicBool::new(false) })
    }

    pub fn len(&self) -> usize {
        self.map.len()
    }

    pub fn address(&self) -> *const u8 {
        self.map.as_ptr()
    }

    pub fn view<T>(&self, look: impl FnOnce(&[u8]) -> T) -> T {
        let _no_release = self.pinned.read().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: these are the mapped bytes. Lyndex replaces an index only by rename, so they never
        // change. What another program does to them in place is beyond any reader's control, and is documented.
        look(unsafe { std::slice::from_raw_parts(self.address(), self.len()) })
    }

    /// Counts a block that has been checked, and returns how many were before it.
    pub fn count_touch(&self) -> usize {
        let touches = self.touched.fetch_add(1, Relaxed);
        if touches == TOUCHES_BEFORE_READ_AHEAD {
            self.read_ahead();
        }
        touches
    }

    /// Tells the system that much of the file will be read.
    pub fn read_ahead(&self) {
        #[cfg(unix)]
        let _ = self.map.advise(memmap2::Advice::Normal);
    }

    fn pins(&self) -> RwLockWriteGuard<'_, Vec<Range<usize>>> {
        self.pinned.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn pin(&self, range: Range<usize>) {
        self.pins().push(range);
    }

    /// Undoes one call of [`pin`](Mapping::pin).
    pub fn unpin(&self, range: Range<usize>) {
        let mut pinned = self.pins();
        if let Some(at) = pinned.iter().rposition(|other| *other == range) {
            pinned.swap_remove(at);
        }
    }

    /// Whether pages have been released, so that a copy is better than a pin.
    pub fn is_sparing(&self) -> bool {
        self.is_sparing.load(Relaxed)
    }

    /// Lets the pages read so far leave the process's resident set, but for those that are pinned.
    pub fn release(&self) {
        self.is_sparing.store(true, Relaxed);
        #[cfg(unix)]
        {
            let mut pinned = self.pins();
            for Range { start, end } in gaps(&mut pinned, self.len()) {
                // SAFETY: no slice of these pages exists while the lock is held. The mapping is
                // shared and read-only, so a dropped page comes back unchanged.
                let _ =
                    unsafe { self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, start, end - start) };
            }
        }
    }
}

/// The runs of whole pages below `len` that hold nothing of `pinned`.
#[cfg(unix)]
fn gaps(pinned: &mut [Range<usize>], len: usize) -> Vec<Range<usize>> {
    pinned.sort_unstable_by_key(|range| range.start);
    let (mut gaps, mut start) = (Vec::new(), 0);
    for range in pinned {
        gaps.push(start..range.start - range.start % PAGES);
        start = start.max(range.end.next_multiple_of(PAGES));
    }
    gaps.push(start..len);
    gaps.retain(|gap| !gap.is_empty());
    gaps
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_page_is_released_if_and_only_if_nothing_in_it_is_pinned() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let len = rng.usize(1..20 * PAGES);
            let range = |_| {
                let start = rng.usize(..len) & !rng.choice([0, PAGES - 1]).unwrap();
                start..len.min(start + rng.choice([1, PAGES, PAGES + 1, 5 * PAGES]).unwrap())
            };
            let mut pinned: Vec<_> = (0..len % 5).map(range).collect();
            let gaps = gaps(&mut pinned, len);
            for page in (0..len).step_by(PAGES) {
                let meets = |range: &Range<usize>| range.start < page + PAGES && page < range.end;
                assert_ne!(gaps.iter().any(meets), pinned.iter().any(meets), "{pinned:?} {gaps:?}");
            }
        }
    }
}
