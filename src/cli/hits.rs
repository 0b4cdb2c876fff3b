//! The matches of queries in several indexes, as one listing by query, name and offset.

use std::ops::Range;
use std::sync::mpsc;
use std::thread;

use lyndex::{Layout, Match, MatchOptions, Matches, Result, compare_names};

use crate::collection::{Collection, SearchedIndex};
use crate::outcome::Outcome;
use crate::patterns::{MANY, NamedPattern};

/// One thread prints, so more would only wait. Both numbers bound the memory of searches in waiting.
const MOST_LOCATING_THREADS: usize = 8;
const QUERIES_AHEAD: usize = 4;

impl Collection {
    /// Gives `take` each query in order with its matches. It must read them all, or else return false, which
    /// ends the listing. Where queries gain nothing from being searched together, other threads search a few ahead.
    pub fn locate_each(
        &self,
        queries: &[NamedPattern],
        options: MatchOptions,
        threads: usize,
        mut take: impl FnMut(&NamedPattern, &mut MergedHits) -> Outcome<bool>,
    ) -> Outcome<()> {
        let is_exact = options.both_strands(false) == MatchOptions::default();
        let are_apart = is_exact && self.members.iter().all(|member| member.index.layout() == Layout::Full);
        let groups = Vec::from_iter(queries.chunks(if are_apart { 1 } else { queries.len().max(1) }));
        let threads = if groups.len() < MANY { 1 } else { threads.min(MOST_LOCATING_THREADS) };
        let locate = |group: &[NamedPattern]| {
            let sources = self.members.iter().map(|member| IndexHits::new(member, group, options));
            Ok(MergedHits { sources: sources.collect::<Result<_>>()?, patterns: 0..0, current: None })
        };
        thread::scope(|scope| {
            let spawn = |first: usize| {
                let (sender, receiver) = mpsc::sync_channel::<Result<MergedHits>>(QUERIES_AHEAD);
                let share = groups[first..].iter().step_by(threads);
                let search = move || share.map(|group| locate(group)).all(|hits| sender.send(hits).is_ok());
                thread::Builder::new().spawn_scoped(scope, search).ok().map(|_| receiver)
            };
            // This thread does the first share, and that of any thread which the system refuses.
            let helpers: Vec<_> = std::iter::once(None).chain((1..threads).map(spawn)).collect();
            for (group, helper) in groups.iter().zip(helpers.iter().cycle()) {
                let mut hits =
                    helper.as_ref().and_then(|helper| helper.recv().ok()).unwrap_or_else(|| locate(group))?;
                for query in *group {
                    hits.patterns = hits.patterns.end..hits.patterns.end + usize::from(!query.bytes.is_empty());
                    if !take(query, &mut hits)? {
                        return Ok(());
                    }
                }
            }
            Ok(())
        })
    }
}

/// One match.
pub struct Hit<'a> {
    pub name: &'a [u8],
    /// Whether it is the first in its document.
    pub is_first: bool,
    /// The number of its index in the collection.
    pub index: usize,
    pub found: Match,
}

/// The matches in one index: the current one, its document's name, and the rest.
struct IndexHits<'a> {
    member: &'a SearchedIndex,
    found: Option<Match>,
    name: Vec<u8>,
    rest: Matches<'a>,
}

impl<'a> IndexHits<'a> {
    fn new(member: &'a SearchedIndex, queries: &[NamedPattern], options: MatchOptions) -> Result<IndexHits<'a>> {
        let rest = member.index.matches(NamedPattern::patterns(queries), options)?;
        let mut source = IndexHits { member, found: None, name: Vec::new(), rest };
        source.advance()?;
        Ok(source)
    }

    /// Moves to the next match, and returns whether that is of the same pattern in the same document.
    fn advance(&mut self) -> Result<bool> {
        let previous = self.found.take().map(|found| (found.pattern, found.document));
        while let Some(found) = self.rest.next().transpose()? {
            if self.member.admits(found.document) {
                self.found = Some(found);
                let is_same = previous == Some((found.pattern, found.document));
                if !is_same {
                    self.name = self.member.index.document(found.document)?.name().to_vec();
                }
                return Ok(is_same);
            }
        }
        Ok(false)
    }
}

/// The matches of one query by name and then by offset. Equal names come in the order of their indexes.
pub struct MergedHits<'a> {
    sources: Vec<IndexHits<'a>>,
    /// The query's number among the patterns of the sources. An empty query has none.
    patterns: Range<usize>,
    /// The source of the last hit.
    current: Option<usize>,
}

impl MergedHits<'_> {
    /// Whether a match of this query or a later one is waiting.
    pub fn is_any(&self) -> bool {
        self.sources.iter().any(|source| source.found.is_some())
    }

    pub fn next(&mut self) -> Result<Option<Hit<'_>>> {
        let is_first = !self.current.map_or(Ok(false), |at| self.sources[at].advance())?;
        if is_first {
            let is_open = |source: &IndexHits| source.found.is_some_and(|found| self.patterns.contains(&found.pattern));
            let open = self.sources.iter().enumerate().filter(|(_, source)| is_open(source));
            self.current = open.min_by(|a, b| compare_names(&a.1.name, &b.1.name)).map(|(at, _)| at);
        }
        Ok(self.current.and_then(|index| {
            let source = &self.sources[index];
            Some(Hit { name: &source.name, is_first, index, found: source.found? })
        }))
    }
}
