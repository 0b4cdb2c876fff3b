//! Several indexes, less the documents that globs leave out, searched as one.

use std::path::PathBuf;

use lyndex::{Index, MatchOptions, Reader, Result};
use rayon::prelude::*;

use crate::flags::GlobFlags;
use crate::outcome::{Failure, Outcome, warn};
use crate::output::counted;
use crate::patterns::{MANY, NamedPattern};
use crate::place::Place;

/// So much of a record says whether it is DNA or RNA.
const SAMPLED_LETTERS: u64 = 1 << 10;

pub struct SearchedIndex {
    path: PathBuf,
    pub index: Index,
    /// Whether each document lies at the place given and passes the globs, if that is in question.
    admitted: Option<Vec<bool>>,
}

impl SearchedIndex {
    pub fn admits(&self, document: u64) -> bool {
        self.admitted.as_ref().is_none_or(|admitted| admitted[document as usize])
    }

    fn count_each(&self, patterns: &[&[u8]], options: MatchOptions) -> Result<Vec<u64>> {
        let count = |index: &Index, pattern| {
            index.locate(pattern)?.map(|found| Ok(u64::from(self.admits(found?.document)))).sum::<Result<u64>>()
        };
        match self.admitted {
            None => self.index.count_matches(patterns, options),
            Some(_) if options != MatchOptions::default() => {
                let mut counts = vec![0; patterns.len()];
                for found in self.index.matches(patterns, options)? {
                    found.map(|found| counts[found.pattern] += u64::from(self.admits(found.document)))?;
                }
                Ok(counts)
            }
            Some(_) if patterns.len() < MANY => patterns.iter().map(|&pattern| count(&self.index, pattern)).collect(),
            Some(_) => {
                let index = self.index.clone().with_threads(1);
                patterns.par_iter().map(|&pattern| count(&index, pattern)).collect()
            }
        }
    }
}

pub struct Collection {
    pub members: Vec<SearchedIndex>,
}

impl Collection {
    pub fn open(places: &[Place], globs: &GlobFlags, threads: usize) -> Outcome<Collection> {
        let member = |place: &Place| -> Outcome<SearchedIndex> {
            let (index, mut admitted) = (crate::opened::index_to_search(&place.index)?.with_threads(threads), None);
            let (place, globs) = (place.followed(&index)?, globs.compile_for(&index)?);
            if !globs.is_empty() || !place.inside.is_empty() {
                let globs = place.spare(globs, &index.paths()?);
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
            Ok(SearchedIndex { path: place.index, admitted, index })
        };
        Ok(Collection { members: places.iter().map(member).collect::<Outcome<_>>()? })
    }

    /// Whether some documents may be left out.
    pub fn is_partial(&self) -> bool {
        self.members.iter().any(|member| member.admitted.is_some())
    }

    pub fn is_fasta(&self) -> bool {
        self.members.iter().all(|member| member.index.is_fasta())
    }

    /// Refuses `flag` unless every index is one of FASTA records.
    pub fn expect_fasta(&self, flag: &str) -> Outcome<()> {
        let refusal =
            |plain: &SearchedIndex| Failure::at(&plain.path, format!("{flag} needs an index built with --fasta"));
        self.members.iter().find(|member| !member.index.is_fasta()).map(refusal).map_or(Ok(()), Err)
    }

    /// A reader for each index, in order.
    pub fn readers(&self) -> Vec<Reader> {
        self.members.iter().map(|member| member.index.reader()).collect()
    }

    /// Says so if some documents are in an encoding that a typed pattern cannot match.
    pub fn warn_of_utf16(&self) -> Outcome<()> {
        let documents = self.members.iter().map(|member| member.index.utf16_documents()).sum::<Result<u64>>()?;
        if documents > 0 {
            let documents = counted(documents, "UTF-16 document");
            warn(format_args!(
                "bytes are compared, so matches in {documents} may be missed; `lyndex grep` decodes them"
            ));
        }
        Ok(())
    }

    /// Says so if nothing was found because the queries are DNA and the sequences RNA, or the reverse.
    pub fn explain_nothing(&self, queries: &[NamedPattern], options: MatchOptions) -> Result<()> {
        let has = |query: &NamedPattern, letter: u8| query.bytes.iter().any(|byte| byte.to_ascii_uppercase() == letter);
        for member in self.members.iter().filter(|member| member.index.is_fasta() && options != options.iupac(true)) {
            let Some(first) = member.index.documents()?.next().transpose()? else { continue };
            let sample = member.index.read(0, ..first.size().min(SAMPLED_LETTERS))?;
            for (kind, held, lacked) in [("RNA", b'U', b'T'), ("DNA", b'T', b'U')] {
                if sample.contains(&held) && !sample.contains(&lacked) && queries.iter().any(|query| has(query, lacked))
                {
                    let (path, lacked) = (crate::output::path(&member.path), char::from(lacked));
                    warn(format_args!(
                        "{path}: its first record is {kind}, which has no {lacked}; --iupac takes T and U for the same"
                    ));
                }
            }
        }
        Ok(())
    }

    /// The number of matches of each query.
    pub fn count_each(&self, queries: &[NamedPattern], options: MatchOptions) -> Result<Vec<u64>> {
        let (patterns, mut totals) = (Vec::from_iter(NamedPattern::patterns(queries)), vec![0u64; queries.len()]);
        for member in &self.members {
            let searched = totals.iter_mut().zip(queries).filter(|(_, query)| !query.bytes.is_empty());
            for ((total, _), count) in searched.zip(member.count_each(&patterns, options)?) {
                *total = total.saturating_add(count);
            }
        }
        Ok(totals)
    }
}
