//! Lists occurrences in document order, in bounded memory however many there are.
//!
//! Few occurrences are located and sorted. Many are dense enough that reading the pieces in order
//! and scanning them costs less, and gives the first at once.

use std::iter::FusedIterator;

use memchr::memmem::Finder;

use super::seams::Seams;
use super::{Index, Occurrence, Reader};
use crate::error::Result;
use crate::layout::{Pattern, TextHit, scan};

/// So many occurrences are always sorted, and up to `MOST_SORTED` if they are sparse.
const ALWAYS_SORTED: u64 = 1 << 17;
const MOST_SORTED: u64 = 1 << 21;
/// Occurrences are sparse if they lie this many bytes apart.
const SPARSE: u64 = 1 << 10;
/// After scanning this much in vain, it pays to ask the layout which texts hold an occurrence.
const BYTES_IN_VAIN: u64 = 8 << 20;

enum SortedListing {
    /// The texts and offsets, sorted, and the pieces to visit, last first.
    Sorted {
        hits: Vec<TextHit>,
        pieces: Vec<u32>,
    },
    Scanned {
        next_piece: u32,
        reader: Box<Reader>,
        is_ruled_out: Vec<bool>,
        scanned_in_vain: u64,
    },
}

/// The occurrences of a pattern, from [`Index::locate_sorted`]. Nothing follows an error.
pub struct SortedOccurrences<'a> {
    index: &'a Index,
    pattern: Pattern,
    finder: Finder<'static>,
    seams: Option<Seams<'a>>,
    plan: Option<SortedListing>,
    /// The start of the piece being listed, and what is left of its offsets.
    base: Occurrence,
    offsets: std::vec::IntoIter<u32>,
}

impl Index {
    pub(super) fn most_sorted(&self) -> u64 {
        (self.pieces().distinct_bytes() / SPARSE).clamp(ALWAYS_SORTED, MOST_SORTED)
    }

    pub(crate) fn sorting_at_most(&self, most: u64, bytes: &[u8]) -> Result<SortedOccurrences<'_>> {
        let pattern = self.pattern(bytes)?;
        let seams = Seams::new(self, pattern.bytes())?;
        let seamed = seams.as_ref().map_or_else(Vec::new, |seams| seams.pieces.clone());
        let plan = self.sorted_plan(self.pattern(bytes)?, most, seamed)?.unwrap_or_else(|| {
            let is_ruled_out = vec![false; self.pieces().text_count() as usize];
            SortedListing::Scanned { next_piece: 0, reader: Box::new(self.reader()), is_ruled_out, scanned_in_vain: 0 }
        });
        Ok(SortedOccurrences {
            index: self,
            finder: Finder::new(pattern.bytes()).into_owned(),
            pattern,
            seams,
            plan: Some(plan),
            base: Occurrence { document: 0, offset: 0 },
            offsets: Vec::new().into_iter(),
        })
    }

    /// None if there are more than `most` hits.
    fn sorted_plan(&self, pattern: Pattern, most: u64, seamed: Vec<u32>) -> Result<Option<SortedListing>> {
        if self.texts().estimate(&pattern)? > most {
            return Ok(None);
        }
        let (mut found, mut hits) = (self.texts().hits(pattern, self.threads), Vec::new());
        while let Some(hit) = found.next()? {
            if hits.len() as u64 == most {
                return Ok(None);
            }
            hits.push(hit);
        }
        hits.sort_unstable();
        let pieces = self.pieces_to_visit(hits.iter().map(|hit| hit.text), seamed)?;
        Ok(Some(SortedListing::Sorted { hits, pieces }))
    }

    /// The pieces that have one of the sorted `texts`, and `others`, last first.
    pub(crate) fn pieces_to_visit(&self, texts: impl Iterator<Item = u32>, others: Vec<u32>) -> Result<Vec<u32>> {
        let (uses, mut pieces, mut previous) = (self.uses()?, Vec::new(), None);
        let texts: Vec<u32> = texts.filter(|&text| previous.replace(text) != Some(text)).collect();
        self.fetch_holders(&texts, |_| Ok(()))?;
        for text in texts {
            uses.of_text(text)?.try_for_each(|text_use| uses.piece(text_use).map(|piece| pieces.push(piece)))?;
            if pieces.len() > self.pieces().piece_count() as usize {
                return Err(self.pieces().disagree());
            }
        }
        pieces.extend(others);
        pieces.sort_unstable_by(|a, b| b.cmp(a));
        pieces.dedup();
        Ok(pieces)
    }

    /// Marks the texts in which `pattern` cannot occur.
    fn rule_out_texts(&self, pattern: &Pattern, is_ruled_out: &mut [bool]) -> Result<()> {
        let mut holds = vec![false; is_ruled_out.len()];
        self.texts().mark_holders(pattern, self.threads, &mut holds)?;
        is_ruled_out.iter_mut().zip(holds).for_each(|(is_ruled_out, holds)| *is_ruled_out |= !holds);
        Ok(())
    }
}

impl SortedOccurrences<'_> {
    /// Loads the offsets of the next piece that may have any. False if there is none.
    fn load_piece(&mut self) -> Result<bool> {
        crate::stop::check()?;
        let (index, pieces) = (self.index, self.index.pieces());
        let piece = match &mut self.plan {
            Some(SortedListing::Sorted { pieces, .. }) => pieces.pop(),
            Some(SortedListing::Scanned { next_piece, .. }) if *next_piece < pieces.piece_count() => {
                Some(std::mem::replace(next_piece, *next_piece + 1))
            }
            _ => None,
        };
        let (Some(piece), Some(plan)) = (piece, &mut self.plan) else { return Ok(false) };
        let text = pieces.text_of(piece)?;
        let mut offsets: Vec<u32> = match plan {
            SortedListing::Sorted { hits, .. } => {
                let from = hits.partition_point(|hit| hit.text < text);
                hits[from..].iter().take_while(|hit| hit.text == text).map(|hit| hit.offset).collect()
            }
            SortedListing::Scanned { is_ruled_out, .. } if is_ruled_out[text as usize] => Vec::new(),
            SortedListing::Scanned { reader, is_ruled_out, scanned_in_vain, .. } => {
                let len = pieces.text(text)?.len;
                let offsets: Vec<u32> = scan(&self.finder, reader.text(text)?, len as usize).collect();
                if offsets.is_empty() {
                    is_ruled_out[text as usize] = true;
                    *scanned_in_vain += u64::from(len);
                    if (BYTES_IN_VAIN..BYTES_IN_VAIN + u64::from(len)).contains(scanned_in_vain) {
                        index.rule_out_texts(&self.pattern, is_ruled_out)?;
                    }
                }
                offsets
            }
        };
        if let Some(seams) = &mut self.seams {
            offsets.extend(seams.offsets(piece)?);
        }
        (self.base, self.offsets) = (index.occurrence(index.uses()?, piece, 0)?, offsets.into_iter());
        Ok(true)
    }
}

impl Iterator for SortedOccurrences<'_> {
    type Item = Result<Occurrence>;

    #[inline]
    fn next(&mut self) -> Option<Result<Occurrence>> {
        loop {
            if let Some(offset) = self.offsets.next() {
                return Some(Ok(Occurrence { offset: self.base.offset + u64::from(offset), ..self.base }));
            }
            match self.load_piece() {
                Ok(true) => {}
                end => {
                    self.plan = None;
                    return end.err().map(Err);
                }
            }
        }
    }
}

impl FusedIterator for SortedOccurrences<'_> {}

impl std::fmt::Debug for SortedOccurrences<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SortedOccurrences").finish_non_exhaustive()
    }
}
