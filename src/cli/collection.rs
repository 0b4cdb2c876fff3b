//! Several indexes, less the documents that globs leave out, searched as one.

use std::cmp::Ordering;
use std::path::PathBuf;

use lyndex::{Globs, Index, Result, SortedOccurrences, compare_names};

use crate::outcome::{Outcome, warn};
use crate::output::counted;

struct Member {
    index: Index,
    /// Whether the globs admit each document, if there are any.
    admitted: Option<Vec<bool>>,
}

impl Member {
    fn admits(&self, document: u64) -> bool {
        self.admitted.as_ref().is_none_or(|admitted| admitted[document as usize])
    }
}

pub struct Collection(Vec<Member>);

impl Collection {
    pub fn open(paths: &[PathBuf], globs: &Globs) -> Outcome<Collection> {
        let member = |path| {
            let index = Index::open(path)?;
            let admitted = || index.documents()?.map(|entry| Ok(globs.admits(entry?.name()))).collect::<Result<_>>();
            Ok(Member { admitted: (!globs.is_empty()).then(admitted).transpose()?, index })
        };
        Ok(Collection(paths.iter().map(member).collect::<Result<_>>()?))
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

    pub fn count(&self, pattern: &[u8]) -> Result<u64> {
        let count = |member: &Member| match member.admitted {
            None => member.index.count(pattern),
            Some(_) => member.index.locate(pattern)?.map(|found| Ok(u64::from(member.admits(found?.document)))).sum(),
        };
        self.0.iter().try_fold(0u64, |total, member| Ok(total.saturating_add(count(member)?)))
    }

    /// The occurrences by name and then by offset. Equal names come in the order of their indexes.
    pub fn locate(&self, pattern: &[u8]) -> Result<Hits<'_>> {
        let source = |member| Source::new(member, pattern);
        Ok(Hits { sources: self.0.iter().map(source).collect::<Result<_>>()?, current: None })
    }
}

/// One occurrence.
pub struct Hit<'a> {
    pub name: &'a [u8],
    /// Whether it is the first in its document.
    pub is_first: bool,
    pub offset: u64,
}

/// The occurrences in one index, and the next of them.
struct Source<'a> {
    member: &'a Member,
    occurrences: SortedOccurrences<'a>,
    document: Option<u64>,
    name: Vec<u8>,
    offset: u64,
}

impl<'a> Source<'a> {
    fn new(member: &'a Member, pattern: &[u8]) -> Result<Source<'a>> {
        let occurrences = member.index.locate_sorted(pattern)?;
        let mut source = Source { member, occurrences, document: None, name: Vec::new(), offset: 0 };
        source.advance()?;
        Ok(source)
    }

    /// Moves to the next occurrence, and returns whether that is in the same document.
    fn advance(&mut self) -> Result<bool> {
        let previous = self.document.take();
        for found in &mut self.occurrences {
            let found = found?;
            if self.member.admits(found.document) {
                (self.document, self.offset) = (Some(found.document), found.offset);
                if self.document != previous {
                    self.name = self.member.index.document(found.document)?.name().to_vec();
                }
                return Ok(self.document == previous);
            }
        }
        Ok(false)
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
        Ok(self.current.map(|at| Hit { name: &self.sources[at].name, is_first, offset: self.sources[at].offset }))
    }
}
