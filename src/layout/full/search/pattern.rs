//! A pattern, prepared once for all segments.

use crate::error::{ErrorKind, Result};
use crate::limits;
use crate::lyndon::{Order, split_points};

const PADDING: usize = 8;

pub(crate) struct Pattern {
    /// The pattern and then its reverse, each padded so that a word can be read at any byte.
    both: Vec<u8>,
    len: usize,
    pub(super) splits: Vec<usize>,
}

/// The bytes on one side of a split, starting from the split.
#[derive(Clone, Copy)]
pub(super) struct PatternSide<'a> {
    pub padded: &'a [u8],
    pub len: usize,
}

impl<'a> PatternSide<'a> {
    pub fn bytes(self) -> &'a [u8] {
        &self.padded[..self.len]
    }

    pub fn at_most(self, len: usize) -> PatternSide<'a> {
        PatternSide { len: self.len.min(len), ..self }
    }

    pub fn after(self, skip: usize) -> PatternSide<'a> {
        PatternSide { padded: &self.padded[skip..], len: self.len - skip }
    }
}

impl Pattern {
    pub fn new(bytes: &[u8], order: &Order) -> Result<Pattern> {
        if bytes.is_empty() {
            return Err(ErrorKind::EmptyPattern.into());
        }
        limits::PATTERN.check(bytes.len() as u64)?;
        let mut both = Vec::with_capacity(2 * (bytes.len() + PADDING));
        both.extend_from_slice(bytes);
        both.extend_from_slice(&[0; PADDING]);
        both.extend(bytes.iter().rev());
        both.extend_from_slice(&[0; PADDING]);
        Ok(Pattern { both, len: bytes.len(), splits: split_points(bytes, order).collect() })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.both[..self.len]
    }

    /// What lies left of `split`, reversed, and what lies right of it.
    pub(super) fn parts(&self, split: usize) -> (PatternSide<'_>, PatternSide<'_>) {
        let left = PatternSide { padded: &self.both[2 * self.len + PADDING - split..], len: split };
        (left, PatternSide { padded: &self.both[split..], len: self.len - split })
    }
}
