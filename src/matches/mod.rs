//! Patterns with mismatches and IUPAC codes, on one strand or both, many at a time.

mod listing;
mod options;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use listing::Matches;
pub use options::MatchOptions;

use self::options::CheckedPattern;
use crate::error::Result;
use crate::index::{COUNTED_TOGETHER, Index, Reader};
use crate::layout::near::{NearHit, Outlet, Scanner};

/// The most patterns whose probes are made and searched together.
const TOGETHER: usize = 1 << 14;

/// A place that matches a pattern. Matches are ordered as their fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Match {
    /// The pattern's number among those given, from zero.
    pub pattern: usize,
    /// The document's number.
    pub document: u64,
    /// The offset in the document of the place's first byte, whichever the strand.
    pub offset: u64,
    /// Whether it is the pattern's reverse complement that matches.
    pub is_reverse: bool,
    /// The number of bytes that differ.
    pub distance: u32,
}

impl Index {
    pub(crate) fn count_in_batches(
        &self,
        patterns: impl IntoIterator<Item = impl AsRef<[u8]>>,
        options: MatchOptions,
    ) -> Result<Vec<u64>> {
        let (mut patterns, mut totals) = (patterns.into_iter().peekable(), Vec::new());
        let together = if options.is_exact() { COUNTED_TOGETHER } else { TOGETHER };
        while patterns.peek().is_some() {
            let batch = patterns.by_ref().take(together).map(|pattern| options.prepare(self, pattern.as_ref()));
            let batch = batch.collect::<Result<Vec<_>>>()?;
            if options.is_exact() {
                let mut counts = self.count_each(batch.iter().flat_map(CheckedPattern::strings))?.into_iter();
                totals.extend(
                    batch
                        .iter()
                        .map(|sought| counts.by_ref().take(sought.strings().count()).fold(0, u64::saturating_add)),
                );
            } else {
                let counts = self.count_near(&batch, options)?;
                totals.extend(counts.chunks(options.strands()).map(|counts| counts.iter().sum::<u64>()));
            }
        }
        Ok(totals)
    }

    /// The count of each strand of each pattern.
    fn count_near(&self, batch: &[CheckedPattern], options: MatchOptions) -> Result<Vec<u64>> {
        let probes = options.probes(self, batch)?;
        let counts: Vec<AtomicU64> = bytemuck::zeroed_vec(probes.len());
        let take = |hits: &[NearHit]| {
            for hit in hits {
                counts[hit.probe as usize].fetch_add(self.base().weight(hit.text)?, Relaxed);
            }
            Ok(true)
        };
        self.texts().near(&probes, self.threads(), &Outlet::new(&take))?;
        let (mut counts, mut reader) = (Vec::from_iter(counts.into_iter().map(AtomicU64::into_inner)), self.reader());
        for (number, probe) in probes.iter().enumerate().filter(|(_, probe)| self.may_pass_seams(probe.len())) {
            let scanner = Scanner::new(&probes, [number as u32])?;
            for piece in self.uses()?.seams.iter() {
                reader.scan_seam(piece? as u32, &scanner, probe.len(), |_, _, _| counts[number] += 1)?;
            }
        }
        Ok(counts)
    }
}

impl Reader {
    /// Gives `take` the probe, offset and distance of each hit that starts in `piece` and runs past its overlap.
    /// The scanner's probes have `len` bytes.
    fn scan_seam(
        &mut self,
        piece: u32,
        scanner: &Scanner,
        len: usize,
        mut take: impl FnMut(u32, u32, u32),
    ) -> Result<()> {
        let (bytes, own) = self.read_seam(piece, len)?;
        scanner.scan(&bytes, |probe, at, distance| {
            if own.contains(&(own.start + at)) {
                take(probe, own.start + at, distance);
            }
            Ok(true)
        })
    }
}
