//! Counting, and listing occurrences in the order that is quickest.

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
    /// The number of occurrences of `pattern`, overlapping ones included. They are not listed. In the
    /// full layout a frequent pattern costs little more than a rare one, and in the compact layout
    /// the cost is that of the blocks which may hold it.
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> Result<u64> {
        let pattern = self.pattern(pattern.as_ref())?;
        self.with_seams(&pattern, self.texts().count(&pattern, self.threads)?)
    }

    /// The [`count`](Index::count) of each pattern, in order. A compact index is read once for each 65,536.
    pub fn count_each(&self, patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Vec<u64>> {
        let (mut patterns, mut totals) = (patterns.into_iter().peekable(), Vec::new());
        while patterns.peek().is_some() {
            let batch = patterns.by_ref().take(COUNTED_TOGETHER).map(|pattern| self.pattern(pattern.as_ref()));
            let batch = batch.collect::<Result<Vec<_>>>()?;
            for (pattern, count) in batch.iter().zip(self.texts().count_each(&batch, self.threads)?) {
                totals.push(self.with_seams(pattern, count)?);
            }
        }
        Ok(totals)
    }

    /// `count`, and the occurrences that run past an overlap.
    fn with_seams(&self, pattern: &Pattern, count: u64) -> Result<u64> {
        Ok(count.saturating_add(Seams::new(self, pattern.bytes())?.map_or(Ok(0), Seams::count)?))
    }

    /// The occurrences of `pattern`, in no particular order. They are found as they are asked for.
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
            seams: Seams::new(self, pattern.bytes())?.map(Box::new),
            hits: Some(self.texts().hits(pattern, self.threads)),
            current: (0..0, 0),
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
    current: (Range<u32>, u32),
    seams: Option<Box<Seams<'a>>>,
    next_seam: usize,
    ready: Vec<Occurrence>,
}

impl Occurrences<'_> {
    /// Finds some more occurrences, unless there are none.
    #[inline(always)]
    fn find_more(&mut self) -> Result<()> {
        let (index, uses) = (self.index, self.uses);
        while let Some(hits) = &mut self.hits {
            if self.ready.len() >= AHEAD {
                return Ok(());
            } else if let Some(text_use) = self.current.0.next() {
                self.ready.push(index.occurrence(uses, uses.piece(text_use)?, self.current.1)?);
            } else if !hits.found.is_empty() {
                self.ready.reserve(hits.found.len().min(AHEAD));
                if hits.found.len() > REMEMBERED / 4 {
                    self.recent.resize(REMEMBERED, None);
                }
                let mask = self.recent.len() - 1;
                while let Some(TextHit { text, offset }) = hits.found.pop() {
                    let recent = match &mut self.recent[text as usize & mask] {
                        Some(recent) if recent.text == text => recent,
                        other => other.insert(Recent::new(index, uses, text)?),
                    };
                    if offset < recent.len {
                        self.ready.push(Occurrence { offset: recent.first.offset + u64::from(offset), ..recent.first });
                        if !recent.others.is_empty() || self.ready.len() >= AHEAD {
                            self.current = (recent.others.clone(), offset);
                            break;
                        }
                    }
                }
            } else if !self.ready.is_empty() {
                return Ok(());
            } else if !hits.find_more()? {
                self.hits = None;
            }
        }
        while let Some(seams) = &mut self.seams
            && self.ready.is_empty()
            && let Some(&piece) = seams.pieces.get(self.next_seam)
        {
            self.next_seam += 1;
            for offset in seams.offsets(piece)? {
                self.ready.push(index.occurrence(uses, piece, offset)?);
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
