//! Lists occurrences in the order that is quickest.
//!
//! A layout finds *hits*: offsets in distinct texts. Each stands for one occurrence in every piece that has its text.
//!
//! ```text
//!   hit (text 4, offset 10) ──► uses of text 4 ──► piece 2:  document 1, from 0      ──► (1, 10)
//!                                             └──► piece 9:  document 6, from 2^20   ──► (6, 2^20 + 10)
//! ```
//!
//! That is three reads of arrays for each occurrence. Hits tend to come in the same few texts, so the first use of
//! each recent text is remembered, and most then need none. A pattern longer than an overlap can also run from one
//! piece into the next, where no text holds it. Those occurrences come last, from the [seams](super::seams).

use std::iter::FusedIterator;
use std::ops::Range;

use super::Index;
use super::seams::Seams;
use crate::catalog::TextUses;
use crate::error::Result;
use crate::layout::{Pattern, TextHit, TextHits};
use crate::succinct::accelerated;

/// This bounds the memory of the prepared patterns, and of a sieve for them.
pub(crate) const COUNTED_TOGETHER: usize = 1 << 16;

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
    /// `count`, and the occurrences that run past an overlap.
    pub(super) fn with_seams(&self, pattern: &Pattern, count: u64) -> Result<u64> {
        Ok(count.saturating_add(Seams::new(self, pattern.bytes())?.map_or(Ok(0), Seams::count)?))
    }

    pub(crate) fn occurrences(&self, pattern: impl AsRef<[u8]>) -> Result<Occurrences<'_>> {
        let pattern = self.pattern(pattern.as_ref())?;
        Ok(Occurrences {
            index: self,
            uses: self.uses()?,
            seams: Seams::new(self, pattern.bytes())?.map(Box::new),
            hits: Some(self.texts().hits(pattern, self.threads)),
            other_uses: 0..0,
            offset: 0,
            next_seam: 0,
            recent: vec![None],
            ready: Vec::with_capacity(32),
        })
    }

    pub(crate) fn pattern(&self, bytes: &[u8]) -> Result<Pattern> {
        // Sequences are indexed in upper case.
        let folded = self.is_fasta().then(|| bytes.to_ascii_uppercase());
        Pattern::new(folded.as_deref().unwrap_or(bytes), &self.shape().order)
    }

    #[inline(always)]
    pub(crate) fn occurrence(&self, uses: &TextUses, piece: u32, offset: u32) -> Result<Occurrence> {
        Ok(Occurrence {
            document: uses.document(piece)?.into(),
            offset: self.pieces().start(piece)? + u64::from(offset),
        })
    }
}

/// The most texts whose first piece a listing remembers, and the most occurrences that it finds ahead.
const REMEMBERED: usize = 128;
const AHEAD: usize = 256;

/// A text, its own length, where its first use starts, and its other uses.
#[derive(Clone)]
struct Recent {
    text: u32,
    len: u32,
    first: Occurrence,
    others: Range<u32>,
}

impl Recent {
    #[inline(always)]
    fn new(index: &Index, uses: &TextUses, text: u32) -> Result<Recent> {
        let mut others = uses.of_text(text)?;
        let first = others.next().ok_or_else(|| index.pieces().disagree())?;
        let first = index.occurrence(uses, uses.piece(first)?, 0)?;
        Ok(Recent { text, len: index.pieces().text(text)?.len, first, others })
    }
}

/// The occurrences of a pattern, from [`Index::locate`]. Nothing follows an error.
pub struct Occurrences<'a> {
    index: &'a Index,
    uses: &'a TextUses,
    hits: Option<TextHits<'a>>,
    /// One cell, until there are enough hits to pay for more.
    recent: Vec<Option<Recent>>,
    /// What is left of the uses of the last hit's text, and the hit's offset.
    other_uses: Range<u32>,
    offset: u32,
    seams: Option<Box<Seams<'a>>>,
    next_seam: usize,
    ready: Vec<Occurrence>,
}

impl Occurrences<'_> {
    /// Finds some more occurrences, unless there are none.
    #[inline(always)]
    fn find_more(&mut self) -> Result<()> {
        self.find_in_texts()?;
        if self.hits.is_none() { self.find_at_seams() } else { Ok(()) }
    }

    /// Fills `ready` from the hits at hand, and asks the layout for more only if that gives nothing.
    #[inline(always)]
    fn find_in_texts(&mut self) -> Result<()> {
        while let Some(hits) = &mut self.hits
            && self.ready.len() < AHEAD
        {
            if let Some(text_use) = self.other_uses.next() {
                self.ready.push(self.index.occurrence(self.uses, self.uses.piece(text_use)?, self.offset)?);
            } else if !hits.found.is_empty() {
                self.take_first_uses()?;
            } else if !self.ready.is_empty() {
                break;
            } else if !hits.find_more()? {
                self.hits = None;
            }
        }
        Ok(())
    }

    /// Turns each hit at hand into the occurrence in the first use of its text, up to one whose text has other uses.
    #[inline(always)]
    fn take_first_uses(&mut self) -> Result<()> {
        let Some(TextHits { found, .. }) = &mut self.hits else { return Ok(()) };
        self.ready.reserve(found.len().min(AHEAD));
        if found.len() > REMEMBERED / 4 {
            self.recent.resize(REMEMBERED, None);
        }
        let mask = self.recent.len() - 1;
        while let Some(TextHit { text, offset }) = found.pop() {
            let recent = match &mut self.recent[text as usize & mask] {
                Some(recent) if recent.text == text => recent,
                other => other.insert(Recent::new(self.index, self.uses, text)?),
            };
            // A hit in the overlap belongs to the next piece, whose text has it too.
            if offset < recent.len {
                self.ready.push(Occurrence { offset: recent.first.offset + u64::from(offset), ..recent.first });
                if !recent.others.is_empty() || self.ready.len() >= AHEAD {
                    (self.other_uses, self.offset) = (recent.others.clone(), offset);
                    break;
                }
            }
        }
        Ok(())
    }

    fn find_at_seams(&mut self) -> Result<()> {
        while let Some(seams) = &mut self.seams
            && self.ready.is_empty()
            && let Some(&piece) = seams.pieces.get(self.next_seam)
        {
            self.next_seam += 1;
            for offset in seams.offsets(piece)? {
                self.ready.push(self.index.occurrence(self.uses, piece, offset)?);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn refill(&mut self) -> Option<Result<Occurrence>> {
        if let Err(error) = accelerated(
            #[inline(always)]
            || self.find_more(),
        ) {
            (self.hits, self.seams, self.ready) = (None, None, Vec::new());
            return Some(Err(error));
        }
        self.ready.pop().map(Ok)
    }
}

impl Iterator for Occurrences<'_> {
    type Item = Result<Occurrence>;

    #[inline]
    fn next(&mut self) -> Option<Result<Occurrence>> {
        self.ready.pop().map(Ok).or_else(|| self.refill())
    }
}

impl FusedIterator for Occurrences<'_> {}

impl std::fmt::Debug for Occurrences<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Occurrences").finish_non_exhaustive()
    }
}
