//! Occurrences that start in one piece and run past its overlap. Only a pattern more than a byte
//! longer than the overlap has any, and they are found by reading the text around each seam.

use std::collections::HashMap;
use std::ops::Range;

use memchr::memmem::{self, Finder};

use super::{Index, Reader};
use crate::catalog::Text;
use crate::error::Result;
use crate::layout::scan;

/// This much of the text at a seam must be in the pattern before more of it is read.
const SAMPLE_BYTES: u32 = 64;

pub(super) struct Seams<'a> {
    index: &'a Index,
    finder: Finder<'static>,
    reader: Reader,
    /// The number of occurrences for each row of texts that has been read, so that a long run
    /// of equal pieces is read once.
    counts: HashMap<Vec<u32>, u64>,
}

impl<'a> Seams<'a> {
    /// None if the pattern is too short to run past an overlap.
    pub fn new(index: &'a Index, pattern: &[u8]) -> Option<Seams<'a>> {
        (pattern.len() > index.shape().overlap as usize + 1).then(|| Seams {
            index,
            finder: Finder::new(pattern).into_owned(),
            reader: index.reader(),
            counts: HashMap::new(),
        })
    }

    pub fn count(&mut self) -> Result<u64> {
        let mut total = 0;
        for piece in self.index.uses()?.seams.iter() {
            let piece = piece? as u32;
            let (_, _, texts) = self.window(piece)?;
            total += match self.counts.get(&texts) {
                Some(&count) => count,
                None => self.offsets(piece)?.len() as u64,
            };
        }
        Ok(total)
    }

    /// The document of `piece`, the range of it in which these occurrences lie, and the texts there.
    fn window(&self, piece: u32) -> Result<(u32, Range<u64>, Vec<u32>)> {
        let (pieces, document) = (self.index.pieces(), self.index.uses()?.document(piece)?);
        let (start, len) = (pieces.start(piece)?, self.finder.needle().len() as u64);
        let text = pieces.text(pieces.text_of(piece)?)?;
        let first = start + (u64::from(text.full_len(self.index.shape().overlap)) + 1).saturating_sub(len);
        let end = pieces.document_len(document)?.min(start + u64::from(text.len) + len - 1);
        let texts = (piece..=pieces.piece_at(document, end.saturating_sub(1))?).map(|piece| pieces.text_of(piece));
        Ok((document, first..end, texts.collect::<Result<_>>()?))
    }

    /// The offsets in `piece` at which these occurrences start, ascending.
    pub fn offsets(&mut self, piece: u32) -> Result<Vec<u32>> {
        let (index, pieces) = (self.index, self.index.pieces());
        let number = pieces.text_of(piece)?;
        let text = pieces.text(number)?;
        if !text.has(Text::HAS_OVERLAP) {
            return Ok(Vec::new());
        }
        let (document, window, texts) = self.window(piece)?;
        if self.counts.get(&texts) == Some(&0) {
            return Ok(Vec::new());
        }
        let (mut bytes, mut offsets) = (Vec::new(), Vec::new());
        let sample = text.len - 1..text.len + SAMPLE_BYTES.min(index.shape().overlap);
        index.texts().read(number, sample, &mut self.reader.scratch, &mut bytes)?;
        if memmem::find(self.finder.needle(), &bytes).is_some() {
            bytes.clear();
            let skipped = (window.start - pieces.start(piece)?) as u32;
            self.reader.for_each_part(document, window, |part| {
                bytes.extend_from_slice(part);
                Ok(())
            })?;
            offsets.extend(scan(&self.finder, &bytes, (text.len - skipped) as usize).map(|at| skipped + at));
        }
        self.counts.insert(texts, offsets.len() as u64);
        Ok(offsets)
    }
}
