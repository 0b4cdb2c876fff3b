//! Chooses the part of a pattern that is looked for in blocks.

use std::cmp::Reverse;
use std::ops::Range;

use memchr::memmem::Finder;

use super::filter::BlockSet;
use super::geometry::Geometry;
use super::segment::Segment;
use crate::error::Result;

/// Only so many windows of a long pattern are put to the filter.
const MOST_TRIED: usize = 8;
/// A window that leaves this few blocks is not worth bettering.
const FEW_BLOCKS: usize = 4;
/// Windows are taken from this much of a pattern.
const CONSIDERED: usize = 1 << 12;

impl Geometry {
    /// Some windows of a pattern that is not empty, those with the most distinct bytes first.
    pub(super) fn windows(self, pattern: &[u8]) -> Vec<Range<usize>> {
        let (most, mut start, mut windows) = (self.margin as usize + 1, 0, Vec::new());
        for line in pattern[..pattern.len().min(CONSIDERED)].split_inclusive(|&byte| byte == b'\n') {
            let (len, end) = (line.len().min(most), start + line.len());
            windows.extend((start..end).step_by(len).map(|at| at.min(end - len)).map(|at| at..at + len));
            start = end;
        }
        windows.sort_by_cached_key(|window| {
            let mut is_seen = [false; 256];
            let is_new = |&&byte: &&u8| !std::mem::replace(&mut is_seen[usize::from(byte)], true);
            Reverse((pattern[window.clone()].iter().filter(is_new).count(), window.len()))
        });
        windows.truncate(MOST_TRIED);
        windows
    }
}

/// A pattern, and the window by which it is found.
pub(super) struct Sought {
    pub pattern: Finder<'static>,
    pub window: Finder<'static>,
    /// Where the window starts in the pattern.
    pub skip: usize,
}

impl Sought {
    pub fn new(pattern: &[u8], window: Range<usize>) -> Sought {
        let skip = window.start;
        Sought { pattern: Finder::new(pattern).into_owned(), window: Finder::new(&pattern[window]).into_owned(), skip }
    }

    pub fn len(&self) -> usize {
        self.pattern.needle().len()
    }

    pub fn is_one_window(&self) -> bool {
        self.window.needle().len() == self.len()
    }
}

impl Segment<'_> {
    /// The window of a pattern that the fewest blocks may hold, and those blocks.
    pub(super) fn rarest_window(self, pattern: &[u8]) -> Result<(Range<usize>, BlockSet)> {
        let mut windows = self.geometry()?.windows(pattern).into_iter();
        let first = windows.next().unwrap_or_default();
        let mut best = (first.clone(), self.admitted(&pattern[first])?);
        while best.1.len() > FEW_BLOCKS
            && let Some(window) = windows.next()
        {
            let blocks = self.admitted(&pattern[window.clone()])?;
            if blocks.len() < best.1.len() {
                best = (window, blocks);
            }
        }
        Ok(best)
    }

    /// How many blocks a search for the pattern would scan.
    pub fn estimate(self, pattern: &[u8]) -> Result<u64> {
        Ok(self.rarest_window(pattern)?.1.len() as u64)
    }
}
