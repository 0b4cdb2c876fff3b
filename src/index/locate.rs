//! Counting, and listing occurrences in the order that is quickest.

use std::iter::FusedIterator;
use std::ops::Range;

use memchr::memmem::Finder;

use super::Index;
use super::scan::scan;
use super::seams::Seams;
use crate::catalog::TextUses;
use crate::error::Result;
use crate::search::{Climb, Pattern};
use crate::succinct::accelerated;

/// Where a pattern starts. Occurrences are ordered by document, then by offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Occurrence {
    /// The document's number.
    pub document: u64,
    /// The offset in the document of the pattern's first byte.
    pub offset: u64,
}

impl Index {
    /// The number of occurrences of `pattern`, overlapping ones included. They are not listed, so
    /// a frequent pattern costs little more than a rare one.
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> Result<u64> {
        let pattern = self.pattern(pattern.as_ref())?;
        let mut total = self.count_in_segments(&pattern)?;
        for text in self.pieces().stored()? {
            let found = self.scan_stored(text, &Finder::new(pattern.bytes()))?.len() as u64;
            total = total.saturating_add(found * self.uses()?.of_text(text)?.len() as u64);
        }
        Ok(total.saturating_add(Seams::new(self, pattern.bytes()).map_or(Ok(0), |mut seams| seams.count())?))
    }

    /// The occurrences of `pattern`, in no particular order. Each is found when it is asked for.
    ///
    /// ```
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("notes.ldx");
    /// # let mut builder = lyndex::Builder::create(&path, lyndex::BuildOptions::default())?;
    /// # builder.add_bytes("monday.txt", "banana bread")?;
    /// # builder.finish()?;
    /// # let index = lyndex::Index::open(&path)?;
    /// let first = index.locate("bread")?.next().expect("there is one")?;
    /// assert_eq!(index.document(first.document)?.name(), b"monday.txt");
    /// assert_eq!(first.offset, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Result<Occurrences<'_>> {
        let pattern = self.pattern(pattern.as_ref())?;
        Ok(Occurrences {
            index: self,
            uses: self.uses()?,
            seams: Seams::new(self, pattern.bytes()).map(Box::new),
            hits: Some(self.text_hits(pattern, true)?),
            current: (0..0, 0),
            next_seam: 0,
            at_seam: (0, Vec::new()),
        })
    }

    pub(crate) fn pattern(&self, bytes: &[u8]) -> Result<Pattern> {
        // Sequences are indexed in upper case.
        let folded = self.is_fasta().then(|| bytes.to_ascii_uppercase());
        Pattern::new(folded.as_deref().unwrap_or(bytes), &self.shape().order)
    }

    /// The occurrences that need no scanning: all but those in stored texts and across seams.
    pub(crate) fn count_in_segments(&self, pattern: &Pattern) -> Result<u64> {
        self.segments().try_fold(0u64, |total, segment| Ok(total.saturating_add(segment.searcher()?.count(pattern)?)))
    }

    pub(super) fn scan_stored(&self, text: u32, finder: &Finder) -> Result<Vec<u32>> {
        let bytes = self.stored(text - self.pieces().stored()?.start, 0..self.full_len(text)?)?;
        Ok(scan(finder, bytes, self.pieces().text(text)?.len as usize).collect())
    }

    pub(crate) fn text_hits(&self, pattern: Pattern, with_stored: bool) -> Result<TextHits<'_>> {
        let stored = if with_stored { self.pieces().stored()? } else { 0..0 };
        Ok(TextHits { index: self, pattern, next_segment: 0, climb: None, stored, found: Vec::with_capacity(32) })
    }

    #[inline(always)]
    pub(super) fn occurrence(&self, uses: &TextUses, piece: u32, offset: u32) -> Result<Occurrence> {
        Ok(Occurrence {
            document: uses.document(piece)?.into(),
            offset: self.pieces().start(piece)? + u64::from(offset),
        })
    }
}

/// The occurrences that start in the own bytes of a text and end within its overlap, once for each
/// text however many pieces have it.
pub(crate) struct TextHits<'a> {
    index: &'a Index,
    pattern: Pattern,
    next_segment: u32,
    /// The segment being listed, and its first text.
    climb: Option<(Climb<'a>, u32)>,
    stored: Range<u32>,
    /// The hits that are found and not yet given.
    found: Vec<(u32, u32)>,
}

impl TextHits<'_> {
    /// The next text and offset, in no particular order.
    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<(u32, u32)>> {
        while self.found.is_empty() && self.find_more()? {}
        Ok(self.found.pop())
    }

    /// False if nothing is left to search.
    #[inline(never)]
    fn find_more(&mut self) -> Result<bool> {
        if let Some((climb, first)) = &mut self.climb {
            climb.fill(&mut self.found)?;
            let (first, mut kept) = (*first, 0);
            if self.found.is_empty() {
                self.climb = None;
            }
            for at in 0..self.found.len() {
                let (text, offset) = (first.saturating_add(self.found[at].0), self.found[at].1);
                self.found[kept] = (text, offset);
                kept += usize::from(offset < self.index.pieces().text(text)?.len);
            }
            self.found.truncate(kept);
        } else if let Some(segment) = self.index.segment(self.next_segment) {
            self.climb = Some((segment.searcher()?.climb(&self.pattern)?, segment.texts()?.start));
            self.next_segment += 1;
        } else if let Some(text) = self.stored.next() {
            let offsets = self.index.scan_stored(text, &Finder::new(self.pattern.bytes()))?;
            self.found.extend(offsets.into_iter().map(|offset| (text, offset)));
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

/// The occurrences of a pattern, from [`Index::locate`]. Nothing follows an error.
pub struct Occurrences<'a> {
    index: &'a Index,
    uses: &'a TextUses,
    hits: Option<TextHits<'a>>,
    /// What is left of the uses of the last hit's text, and the hit's offset.
    current: (Range<u32>, u32),
    seams: Option<Box<Seams<'a>>>,
    next_seam: u32,
    at_seam: (u32, Vec<u32>),
}

impl Occurrences<'_> {
    #[inline(always)]
    fn advance(&mut self) -> Result<Option<Occurrence>> {
        while let Some(hits) = &mut self.hits {
            if let Some(text_use) = self.current.0.next() {
                return self.index.occurrence(self.uses, self.uses.piece(text_use)?, self.current.1).map(Some);
            }
            match hits.next()? {
                Some((text, offset)) => self.current = (self.uses.of_text(text)?, offset),
                None => self.hits = None,
            }
        }
        while let Some(seams) = &mut self.seams {
            if let Some(offset) = self.at_seam.1.pop() {
                return self.index.occurrence(self.uses, self.at_seam.0, offset).map(Some);
            }
            if self.next_seam == self.uses.seams.len() {
                break;
            }
            let piece = self.uses.seams.get32(self.next_seam)?;
            (self.at_seam, self.next_seam) = ((piece, seams.offsets(piece)?), self.next_seam + 1);
        }
        Ok(None)
    }
}

impl Iterator for Occurrences<'_> {
    type Item = Result<Occurrence>;

    fn next(&mut self) -> Option<Result<Occurrence>> {
        let next = accelerated(
            #[inline(always)]
            || self.advance(),
        );
        next.inspect_err(|_| (self.hits, self.seams) = (None, None)).transpose()
    }
}

impl FusedIterator for Occurrences<'_> {}

impl std::fmt::Debug for Occurrences<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Occurrences").finish_non_exhaustive()
    }
}
