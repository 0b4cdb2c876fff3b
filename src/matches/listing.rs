//! Lists matches in order, in bounded memory however many there are.
//!
//! The hits of many patterns are collected in one search and sorted. If they are too many, fewer patterns
//! are searched together. One that has too many by itself is dense enough to scan the pieces in order.

use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::options::CheckedPattern;
use super::{Match, MatchOptions, TOGETHER};
use crate::catalog::Text;
use crate::error::Result;
use crate::index::{Index, Occurrence, Reader, SortedOccurrences};
use crate::layout::Layout;
use crate::layout::near::{NearHit, Outlet, Probe, Scanner};

/// The most hits that are held for sorting.
const MOST_SORTED: usize = 1 << 21;
/// With fewer exact patterns, a search of the compact layout for each costs less than one pass for all.
const WORTH_A_PASS: usize = 16;

/// The matches of some patterns, from [`Index::matches`]. Nothing follows an error.
pub struct Matches<'a> {
    index: &'a Index,
    options: MatchOptions,
    patterns: Vec<CheckedPattern>,
    /// The pattern after the one being listed.
    next: usize,
    current: Option<Current<'a>>,
    batch: PatternBatch,
    most_sorted: usize,
}

/// What is left of the matches of one pattern.
enum Current<'a> {
    /// For each of its strings, the next occurrence and the rest.
    Exact(Vec<(Option<Occurrence>, SortedOccurrences<'a>)>),
    Near(Box<PieceListing>),
}

/// The patterns that were last searched together.
#[derive(Default)]
struct PatternBatch {
    patterns: Range<usize>,
    probes: Vec<Probe>,
    /// In order. None if one pattern has too many.
    hits: Option<Vec<NearHit>>,
}

struct PieceListing {
    /// The numbers in the batch of the pattern's probes.
    probes: Range<u32>,
    /// The pieces to visit, last first.
    pieces: Vec<u32>,
    reader: Reader,
    /// The matches in the piece at hand, last first.
    ready: Vec<Match>,
}

impl Index {
    pub(crate) fn list_matches(
        &self,
        patterns: impl IntoIterator<Item = impl AsRef<[u8]>>,
        options: MatchOptions,
    ) -> Result<Matches<'_>> {
        let patterns =
            patterns.into_iter().map(|pattern| options.prepare(self, pattern.as_ref())).collect::<Result<_>>()?;
        Ok(Matches {
            index: self,
            options,
            patterns,
            next: 0,
            current: None,
            batch: PatternBatch::default(),
            most_sorted: MOST_SORTED,
        })
    }
}

impl<'a> Matches<'a> {
    #[cfg(test)]
    pub(crate) fn sorting_at_most(self, most_sorted: usize) -> Self {
        Matches { most_sorted, ..self }
    }

    fn start_pattern(&mut self) -> Result<Current<'a>> {
        let (index, sought) = (self.index, &self.patterns[self.next]);
        let is_alone = index.layout() == Layout::Full || self.patterns.len() < WORTH_A_PASS;
        if self.options.is_exact() && (is_alone || index.may_pass_seams(sought.forward.len())) {
            let start = |string| index.locate_sorted(string).and_then(|mut rest| Ok((rest.next().transpose()?, rest)));
            return sought.strings().map(start).collect::<Result<_>>().map(Current::Exact);
        }
        let len = sought.forward.len();
        if !self.batch.patterns.contains(&self.next) {
            self.search_batch()?;
        }
        let first = ((self.next - self.batch.patterns.start) * self.options.strands()) as u32;
        let probes = first..first + self.options.strands() as u32;
        let pieces = match &self.batch.hits {
            Some(hits) => {
                let mut texts =
                    Vec::from_iter(probes.clone().flat_map(|probe| of(hits, probe, 0..u32::MAX)).map(|hit| hit.text));
                texts.sort_unstable();
                let seams = index.uses()?.seams.iter().take_while(|_| index.may_pass_seams(len));
                index
                    .pieces_to_visit(texts.into_iter(), seams.map(|piece| Ok(piece? as u32)).collect::<Result<_>>()?)?
            }
            None => (0..index.pieces().piece_count()).rev().collect(),
        };
        Ok(Current::Near(Box::new(PieceListing { probes, pieces, reader: index.reader(), ready: Vec::new() })))
    }

    /// Searches for the next pattern, and for as many after it as there is room for.
    fn search_batch(&mut self) -> Result<()> {
        let mut len =
            if self.batch.patterns.is_empty() { TOGETHER } else { TOGETHER.min(2 * self.batch.patterns.len()) };
        self.batch = PatternBatch::default();
        loop {
            let has_own_search =
                |sought: &CheckedPattern| self.options.is_exact() && self.index.may_pass_seams(sought.forward.len());
            len = self.patterns[self.next..].iter().take(len).take_while(|sought| !has_own_search(sought)).count();
            let patterns = self.next..self.next + len;
            let probes = self.options.probes(self.index, &self.patterns[patterns.clone()])?;
            let hits = Mutex::new(Vec::new());
            let take = |more: &[NearHit]| {
                let mut hits = hits.lock().unwrap_or_else(PoisonError::into_inner);
                hits.extend_from_slice(more);
                Ok(hits.len() <= self.most_sorted)
            };
            let outlet = Outlet::new(&take);
            self.index.texts().near(&probes, self.index.threads(), &outlet)?;
            let is_whole = outlet.is_open();
            if is_whole || len == 1 {
                let mut hits = is_whole.then(|| hits.into_inner().unwrap_or_else(PoisonError::into_inner));
                hits.iter_mut().for_each(|hits| hits.sort_unstable());
                self.batch = PatternBatch { patterns, probes, hits };
                return Ok(());
            }
            len = len.div_ceil(4);
        }
    }

    #[inline]
    fn find_next(&mut self) -> Result<Option<Match>> {
        loop {
            let pattern = self.next.wrapping_sub(1);
            match &mut self.current {
                Some(Current::Exact(strings)) => {
                    let open = strings
                        .iter_mut()
                        .enumerate()
                        .filter_map(|(at, (next, rest))| Some(((*next)?, at, next, rest)));
                    if let Some((Occurrence { document, offset }, at, next, rest)) = open.min_by_key(|string| string.0)
                    {
                        *next = rest.next().transpose()?;
                        return Ok(Some(Match { pattern, document, offset, is_reverse: at > 0, distance: 0 }));
                    }
                }
                Some(Current::Near(pieces)) => {
                    while pieces.ready.is_empty()
                        && let Some(piece) = pieces.pieces.pop()
                    {
                        pieces.load(self.index, &self.batch, pattern, piece)?;
                    }
                    if let Some(found) = pieces.ready.pop() {
                        return Ok(Some(found));
                    }
                }
                None => {}
            }
            if self.next >= self.patterns.len() {
                return Ok(None);
            }
            self.current = Some(self.start_pattern()?);
            self.next += 1;
        }
    }
}

/// Those of the sorted `hits` that are of `probe` and lie in `texts`.
fn of(hits: &[NearHit], probe: u32, texts: Range<u32>) -> &[NearHit] {
    let before = |text: u32| hits.partition_point(|hit| (hit.probe, hit.text) < (probe, text));
    &hits[before(texts.start)..before(texts.end)]
}

impl PieceListing {
    fn load(&mut self, index: &Index, batch: &PatternBatch, pattern: usize, piece: u32) -> Result<()> {
        let (number, start) = (index.pieces().text_of(piece)?, index.occurrence(index.uses()?, piece, 0)?);
        let (text, len) = (index.pieces().text(number)?, batch.probes[self.probes.start as usize].len());
        let mut add = |probe: u32, offset: u32, distance: u32| {
            let (document, offset) = (start.document, start.offset + u64::from(offset));
            self.ready.push(Match { pattern, document, offset, is_reverse: probe > self.probes.start, distance });
        };
        let scanner = || Scanner::new(&batch.probes, self.probes.clone());
        match &batch.hits {
            Some(hits) => {
                let hits = self.probes.clone().flat_map(|probe| of(hits, probe, number..number + 1));
                hits.for_each(|hit| add(hit.probe, hit.offset, hit.distance));
            }
            None => scanner()?.scan(self.reader.text(number)?, |probe, offset, distance| {
                if offset < text.len {
                    add(probe, offset, distance);
                }
                Ok(true)
            })?,
        }
        if index.may_pass_seams(len) && text.has(Text::HAS_OVERLAP) {
            self.reader.scan_seam(piece, &scanner()?, len, add)?;
        }
        self.ready.sort_unstable_by(|a, b| b.cmp(a));
        Ok(())
    }
}

impl Iterator for Matches<'_> {
    type Item = Result<Match>;

    #[inline]
    fn next(&mut self) -> Option<Result<Match>> {
        self.find_next().inspect_err(|_| (self.current, self.next) = (None, self.patterns.len())).transpose()
    }
}

impl FusedIterator for Matches<'_> {}

impl std::fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Matches").field("options", &self.options).finish_non_exhaustive()
    }
}
