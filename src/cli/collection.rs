//! Several indexes, less the documents that globs leave out, searched as one.

use std::cmp::Ordering;
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread;

use lyndex::{Globs, Index, Occurrence, Reader, Result, SortedOccurrences, compare_names};
use rayon::prelude::*;

use crate::outcome::{Failure, Outcome, warn};
use crate::output::counted;
use crate::patterns::{MANY, Query};
use crate::place::Place;

/// One thread prints, so more would only wait. Both numbers bound the memory of searches in waiting.
const MOST_LOCATING_THREADS: usize = 8;
const QUERIES_AHEAD: usize = 4;

struct Member {
    path: PathBuf,
    index: Index,
    /// Whether each document lies at the place given and passes the globs, if that is in question.
    admitted: Option<Vec<bool>>,
}

impl Member {
    fn admits(&self, document: u64) -> bool {
        self.admitted.as_ref().is_none_or(|admitted| admitted[document as usize])
    }

    fn count_each(&self, patterns: &[&Vec<u8>]) -> Result<Vec<u64>> {
        let count = |index: &Index, pattern| {
            index.locate(pattern)?.map(|found| Ok(u64::from(self.admits(found?.document)))).sum::<Result<u64>>()
        };
        match self.admitted {
            None => self.index.count_each(patterns),
            Some(_) if patterns.len() < MANY => patterns.iter().map(|&pattern| count(&self.index, pattern)).collect(),
            Some(_) => {
                let index = self.index.clone().with_threads(1);
                patterns.par_iter().map(|&pattern| count(&index, pattern)).collect()
            }
        }
    }
}

pub struct Collection(Vec<Member>);

impl Collection {
    pub fn open(places: &[Place], globs: &Globs, threads: usize) -> Outcome<Collection> {
        let member = |place: &Place| -> Outcome<Member> {
            let (index, mut admitted) = (Index::open(&place.index)?.with_threads(threads), None);
            let place = place.followed(&index)?;
            if !globs.is_empty() || !place.inside.is_empty() {
                let globs = place.spare(globs.clone(), &index.paths()?).inherited(index.is_fasta());
                let admitted = admitted.insert(vec![false; index.document_count() as usize]);
                for entry in
                    if place.inside.is_empty() { index.documents()? } else { index.entries_under(&place.inside)? }
                {
                    let entry = entry?;
                    entry
                        .document()
                        .into_iter()
                        .for_each(|document| admitted[document as usize] = globs.admits(entry.name()));
                }
            }
            Ok(Member { path: place.index, admitted, index })
        };
        Ok(Collection(places.iter().map(member).collect::<Outcome<_>>()?))
    }

    /// Whether some documents may be left out.
    pub fn is_partial(&self) -> bool {
        self.0.iter().any(|member| member.admitted.is_some())
    }

    pub fn is_fasta(&self) -> bool {
        self.0.iter().all(|member| member.index.is_fasta())
    }

    /// Refuses `flag` unless every index is one of FASTA records.
    pub fn expect_fasta(&self, flag: &str) -> Outcome<()> {
        let refusal = |plain: &Member| Failure::at(&plain.path, format!("{flag} needs an index built with --fasta"));
        self.0.iter().find(|member| !member.index.is_fasta()).map(refusal).map_or(Ok(()), Err)
    }

    /// A reader for each index, as [`Hit::index`] numbers them.
    pub fn readers(&self) -> Vec<Reader> {
        self.0.iter().map(|member| member.index.reader()).collect()
    }

    /// Says so if some documents are in an encoding that a typed pattern cannot match.
    pub fn warn_of_utf16(&self) -> Outcome<()> {
        let documents = self.0.iter().map(|member| member.index.utf16_documents()).sum::<Result<u64>>()?;
        if documents > 0 {
            let documents = counted(documents, "UTF-16 document");
            warn(format_args!(
                "bytes are compared, so matches in {documents} may be missed; `lyndex grep` decodes them"
            ));
        }
        Ok(())
    }

    /// The count of each query, on both its strands.
    pub fn count_each(&self, queries: &[Query]) -> Result<Vec<u64>> {
        let strands = queries.iter().enumerate().flat_map(|(at, query)| {
            std::iter::once(&query.bytes).chain(&query.reverse).map(move |strand| (at, strand))
        });
        let (owners, strands): (Vec<usize>, Vec<&Vec<u8>>) = strands.unzip();
        let mut totals = vec![0u64; queries.len()];
        for member in &self.0 {
            for (&at, count) in owners.iter().zip(member.count_each(&strands)?) {
                totals[at] = totals[at].saturating_add(count);
            }
        }
        Ok(totals)
    }

    /// The occurrences by name and then by offset. Equal names come in the order of their indexes.
    fn locate(&self, query: &Query) -> Result<Hits<'_>> {
        let source = |member| Source::new(member, query);
        Ok(Hits { sources: self.0.iter().map(source).collect::<Result<_>>()?, current: None })
    }

    /// Gives `take` each query in order with its occurrences, for as long as it returns true. Other
    /// threads search a few queries ahead.
    pub fn locate_each(
        &self,
        queries: &[Query],
        threads: usize,
        mut take: impl FnMut(&Query, Hits) -> Outcome<bool>,
    ) -> Outcome<()> {
        let threads = if queries.len() < MANY { 1 } else { threads.min(MOST_LOCATING_THREADS) };
        thread::scope(|scope| {
            let spawn = |first: usize| {
                let (sender, receiver) = mpsc::sync_channel(QUERIES_AHEAD);
                let share = queries[first..].iter().step_by(threads);
                let search = move || share.map(|query| self.locate(query)).all(|hits| sender.send(hits).is_ok());
                thread::Builder::new().spawn_scoped(scope, search).ok().map(|_| receiver)
            };
            // This thread does the first share, and that of any thread which the system refuses.
            let helpers: Vec<_> = std::iter::once(None).chain((1..threads).map(spawn)).collect();
            for (query, helper) in queries.iter().zip(helpers.iter().cycle()) {
                let hits = helper.as_ref().and_then(|helper| helper.recv().ok());
                if !take(query, hits.unwrap_or_else(|| self.locate(query))?)? {
                    break;
                }
            }
            Ok(())
        })
    }
}

/// One occurrence.
pub struct Hit<'a> {
    pub name: &'a [u8],
    /// Whether it is the first in its document.
    pub is_first: bool,
    pub index: usize,
    pub document: u64,
    pub offset: u64,
    /// Whether it is the reverse complement that starts there.
    pub is_reverse: bool,
}

/// The occurrences of one pattern, and the next of them.
struct Strand<'a> {
    next: Option<Occurrence>,
    rest: SortedOccurrences<'a>,
}

impl<'a> Strand<'a> {
    fn new(index: &'a Index, pattern: &[u8]) -> Result<Strand<'a>> {
        let mut rest = index.locate_sorted(pattern)?;
        Ok(Strand { next: rest.next().transpose()?, rest })
    }

    #[inline]
    fn take(&mut self) -> Result<Option<Occurrence>> {
        Ok(std::mem::replace(&mut self.next, self.rest.next().transpose()?))
    }
}

/// The occurrences in one index, and the current one.
struct Source<'a> {
    member: &'a Member,
    forward: Strand<'a>,
    reverse: Option<Strand<'a>>,
    document: Option<u64>,
    name: Vec<u8>,
    offset: u64,
    is_reverse: bool,
}

impl<'a> Source<'a> {
    fn new(member: &'a Member, query: &Query) -> Result<Source<'a>> {
        let forward = Strand::new(&member.index, &query.bytes)?;
        let reverse = query.reverse.as_ref().map(|reverse| Strand::new(&member.index, reverse)).transpose()?;
        let mut source =
            Source { member, forward, reverse, document: None, name: Vec::new(), offset: 0, is_reverse: false };
        source.advance()?;
        Ok(source)
    }

    /// Moves to the next occurrence, and returns whether that is in the same document.
    fn advance(&mut self) -> Result<bool> {
        let previous = self.document.take();
        loop {
            let is_earlier = |found| self.forward.next.is_none_or(|forward| found < forward);
            let reverse = self.reverse.as_mut().filter(|reverse| reverse.next.is_some_and(is_earlier));
            self.is_reverse = reverse.is_some();
            let Some(found) = reverse.unwrap_or(&mut self.forward).take()? else { return Ok(false) };
            if self.member.admits(found.document) {
                (self.document, self.offset) = (Some(found.document), found.offset);
                if self.document != previous {
                    self.name = self.member.index.document(found.document)?.name().to_vec();
                }
                return Ok(self.document == previous);
            }
        }
    }

    fn compare(&self, other: &Source) -> Ordering {
        compare_names(&self.name, &other.name)
    }
}

pub struct Hits<'a> {
    sources: Vec<Source<'a>>,
    /// The source of the last hit.
    current: Option<usize>,
}

impl Hits<'_> {
    pub fn next(&mut self) -> Result<Option<Hit<'_>>> {
        let is_first = !self.current.map_or(Ok(false), |at| self.sources[at].advance())?;
        if is_first {
            let open = self.sources.iter().enumerate().filter(|(_, source)| source.document.is_some());
            self.current = open.min_by(|a, b| a.1.compare(b.1)).map(|(at, _)| at);
        }
        Ok(self.current.and_then(|index| {
            let Source { ref name, document, offset, is_reverse, .. } = self.sources[index];
            Some(Hit { name, is_first, index, document: document?, offset, is_reverse })
        }))
    }
}
