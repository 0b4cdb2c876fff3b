//! Occurrences that start in one piece and run past its overlap. Only a pattern more than a byte
//! longer than the overlap has any, and they are found by reading the text around a seam.
//!
//! Such an occurrence holds the piece's last byte and all its overlap. So the first query samples
//! every seam, and each query reads only those whose sample is in its pattern.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::ops::Range;

use memchr::memmem::Finder;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Index, Reader};
use crate::error::Result;
use crate::layout::{Scratch, scan};

const SAMPLE_BYTES: u32 = 32;

/// The pieces that have an overlap, by the hash of the bytes from their last own one.
pub(super) type Samples = FxHashMap<u64, Vec<u32>>;

impl Index {
    /// Whether an occurrence of `len` bytes can run past an overlap.
    pub(crate) fn may_pass_seams(&self, len: usize) -> bool {
        len > self.shape().overlap as usize + 1
    }

    fn sample_len(&self) -> u32 {
        SAMPLE_BYTES.min(self.shape().overlap + 1)
    }

    fn samples(&self) -> Result<&Samples> {
        self.parts.samples.get(|| {
            let (mut samples, mut scratch, mut bytes) = (Samples::default(), Scratch::default(), Vec::new());
            for piece in self.uses()?.seams.iter() {
                let piece = piece? as u32;
                let text = self.pieces().text_of(piece)?;
                let last = self.pieces().text(text)?.len - 1;
                bytes.clear();
                self.texts().read(text, last..last + self.sample_len(), &mut scratch, &mut bytes)?;
                samples.entry(FxBuildHasher.hash_one(&bytes[..])).or_default().push(piece);
            }
            Ok(samples)
        })
    }

    /// The document of `piece`, and the range of it that holds the occurrences of `len` bytes which start in
    /// the piece and run past its overlap.
    pub(crate) fn around_seam(&self, piece: u32, len: usize) -> Result<(u32, Range<u64>)> {
        let (pieces, document) = (self.pieces(), self.uses()?.document(piece)?);
        let (start, text) = (pieces.start(piece)?, pieces.text(pieces.text_of(piece)?)?);
        let first = start + (u64::from(text.full_len(self.shape().overlap)) + 1).saturating_sub(len as u64);
        Ok((document, first..pieces.document_len(document)?.min(start + u64::from(text.len) + len as u64 - 1)))
    }
}

impl Reader {
    /// The bytes [`around`](Index::around_seam) a seam, and the offsets in `piece` of those that are its own.
    pub(crate) fn read_seam(&mut self, piece: u32, len: usize) -> Result<(Vec<u8>, Range<u32>)> {
        let ((document, range), pieces) = (self.index.around_seam(piece, len)?, self.index.pieces());
        let own = (range.start - pieces.start(piece)?) as u32..pieces.text(pieces.text_of(piece)?)?.len;
        let mut bytes = Vec::new();
        self.copy(document.into(), range, &mut bytes)?;
        Ok((bytes, own))
    }
}

pub(super) struct Seams<'a> {
    index: &'a Index,
    finder: Finder<'static>,
    reader: Reader,
    /// The pieces in which such an occurrence may start, ascending.
    pub pieces: Vec<u32>,
    /// The number of occurrences for each row of texts that has been read, so that a long run
    /// of equal pieces is read once.
    counts: HashMap<Vec<u32>, u64>,
}

impl<'a> Seams<'a> {
    /// None if the pattern runs past no overlap.
    pub fn new(index: &'a Index, pattern: &[u8]) -> Result<Option<Seams<'a>>> {
        if !index.may_pass_seams(pattern.len()) {
            return Ok(None);
        }
        let (samples, starts) = (index.samples()?, pattern.len() - index.shape().overlap as usize - 1);
        let hashes =
            pattern.windows(index.sample_len() as usize).take(starts).map(|bytes| FxBuildHasher.hash_one(bytes));
        let held: FxHashMap<_, _> = hashes.filter_map(|hash| samples.get_key_value(&hash)).collect();
        let mut pieces: Vec<u32> = held.into_values().flatten().copied().collect();
        pieces.sort_unstable();
        Ok((!pieces.is_empty()).then(|| Seams {
            index,
            finder: Finder::new(pattern).into_owned(),
            reader: index.reader(),
            pieces,
            counts: HashMap::new(),
        }))
    }

    pub fn count(mut self) -> Result<u64> {
        let mut total = 0;
        for piece in self.pieces.clone() {
            total += match self.counts.get(&self.texts(piece)?) {
                Some(&count) => count,
                None => self.offsets(piece)?.len() as u64,
            };
        }
        Ok(total)
    }

    /// The texts in which the occurrences from `piece` lie.
    fn texts(&self, piece: u32) -> Result<Vec<u32>> {
        let (pieces, (document, range)) =
            (self.index.pieces(), self.index.around_seam(piece, self.finder.needle().len())?);
        (piece..=pieces.piece_at(document, range.end.saturating_sub(1))?).map(|piece| pieces.text_of(piece)).collect()
    }

    /// The offsets in `piece` at which these occurrences start, ascending.
    pub fn offsets(&mut self, piece: u32) -> Result<Vec<u32>> {
        if self.pieces.binary_search(&piece).is_err() {
            return Ok(Vec::new());
        }
        let texts = self.texts(piece)?;
        if self.counts.get(&texts) == Some(&0) {
            return Ok(Vec::new());
        }
        let (bytes, own) = self.reader.read_seam(piece, self.finder.needle().len())?;
        let offsets: Vec<u32> = scan(&self.finder, &bytes, own.len()).map(|at| own.start + at).collect();
        self.counts.insert(texts, offsets.len() as u64);
        Ok(offsets)
    }
}
