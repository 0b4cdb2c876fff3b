//! Where the layouts meet: every question about the bytes of a text, put to whichever layout has them.

use std::ops::Range;

use memchr::memmem::Finder;

use super::base::{LastLine, TextHit};
use super::full::search::{Climb, Pattern};
use super::near::{Outlet, Probe};
use super::scratch::Scratch;
use super::share::share_out;
use super::{compact, full, stored};
use crate::error::Result;

/// Fewer are counted in less time than a thread takes to start.
const PATTERNS_PER_SHARE: usize = 64;

/// A row of neighbouring texts in one layout. Texts have the numbers that the catalog gives them.
#[derive(Clone, Copy)]
pub(super) enum Segment<'a> {
    Full(full::Segment<'a>),
    Compact(compact::Segment<'a>),
    Stored(stored::Segment<'a>),
}

impl<'a> Segment<'a> {
    /// Appends a range of a text, which may reach into its overlap, to `out`.
    pub fn read(self, text: u32, range: Range<u32>, scratch: &mut Scratch, out: &mut Vec<u8>) -> Result<()> {
        match self {
            Segment::Full(full) => {
                full.grammar()?.read(full.root(text)?, range.start, range.len() as u32, &mut scratch.full.stack, out)
            }
            Segment::Compact(compact) => compact.read(text, range, &mut scratch.compact, out),
            Segment::Stored(stored) => stored.bytes(text, range).map(|bytes| out.extend_from_slice(&bytes)),
        }
    }

    /// As [`read`](Segment::read), by the way that is quickest for a caller who will read much more.
    pub fn view(self, text: u32, range: Range<u32>, scratch: &mut Scratch) -> Result<&[u8]> {
        if let Segment::Full(full) = self
            && range.len() as u32 > full.base.pieces.text(text)?.len / 8
        {
            return Ok(&full.expand(text, &mut scratch.full.arena)?[range.start as usize..range.end as usize]);
        }
        self.read_into(text, range, scratch)
    }

    /// As [`read`](Segment::read), into the scratch itself.
    pub fn read_into(self, text: u32, range: Range<u32>, scratch: &mut Scratch) -> Result<&[u8]> {
        let mut bytes = std::mem::take(&mut scratch.text);
        bytes.clear();
        self.read(text, range, scratch, &mut bytes)?;
        scratch.text = bytes;
        Ok(&scratch.text)
    }

    /// The line feeds in the first `offset` bytes of a text.
    pub fn newlines_before(self, text: u32, offset: u32, scratch: &mut Scratch) -> Result<u64> {
        match self {
            Segment::Full(full) => full.newlines()?.before(full.grammar()?, full.root(text)?, offset),
            _ => Ok(memchr::memchr_iter(b'\n', self.read_into(text, 0..offset, scratch)?).count() as u64),
        }
    }

    pub fn last_line(self, text: u32, own: u32, scratch: &mut Scratch) -> Result<LastLine> {
        if let Segment::Compact(compact) = self {
            return compact.last_line(text);
        }
        let feeds = self.newlines_before(text, own, scratch)? as u32;
        Ok(LastLine { feeds, is_ended: self.read_into(text, own - 1..own, scratch)? == b"\n" })
    }

    /// The occurrences that start in the own bytes of a text and end within its overlap, counted once
    /// for each piece that has the text. Only a scan uses more than the calling thread.
    pub fn count(self, pattern: &Pattern, threads: usize) -> Result<u64> {
        match self {
            Segment::Full(full) => full.searcher()?.count(pattern),
            Segment::Compact(compact) => compact.count(pattern.bytes(), threads),
            Segment::Stored(stored) => stored.count(pattern.bytes()),
        }
    }

    /// As [`count`](Segment::count), for several patterns.
    pub fn count_each(self, patterns: &[Pattern], threads: usize) -> Result<Vec<u64>> {
        match self {
            Segment::Compact(compact) => {
                return compact.count_each(&Vec::from_iter(patterns.iter().map(Pattern::bytes)), threads);
            }
            Segment::Stored(stored) if stored.texts()?.is_empty() => return Ok(vec![0; patterns.len()]),
            _ => {}
        }
        let shares: Vec<&[Pattern]> = patterns.chunks(PATTERNS_PER_SHARE).collect();
        let mut states = vec![Vec::new(); threads.min(shares.len())];
        share_out(0..shares.len() as u32, &mut states, |counted, share| {
            let counts = match self {
                Segment::Full(full) => full.searcher()?.count_each(shares[share as usize]),
                _ => shares[share as usize].iter().map(|pattern| self.count(pattern, 1)).collect(),
            };
            counts.map(|counts| counted.push((share, counts)))
        })?;
        let mut counted = states.concat();
        counted.sort_unstable();
        Ok(counted.into_iter().flat_map(|(_, counts)| counts).collect())
    }

    /// How much work the pattern's occurrences make, found without scanning: their number in the full
    /// layout, and the blocks to scan in the compact one. Zero means that there are
    /// none, except in stored texts, which are scanned whatever the pattern.
    pub fn estimate(self, pattern: &Pattern) -> Result<u64> {
        match self {
            Segment::Full(_) => self.count(pattern, 1),
            Segment::Compact(compact) => compact.estimate(pattern.bytes()),
            Segment::Stored(_) => Ok(0),
        }
    }

    pub fn hits(self, pattern: &Pattern, threads: usize) -> Result<Hits<'a>> {
        Ok(match self {
            Segment::Full(full) => Hits::Full(Box::new(full.searcher()?.climb(pattern)?), full.texts()?.start),
            Segment::Compact(compact) => {
                Hits::Compact(Box::new(compact::Hits::new(compact, pattern.bytes(), threads)?))
            }
            Segment::Stored(stored) => Hits::Stored(stored, stored.before_scan()?),
        })
    }

    /// Gives `outlet` the places near each probe that start in the own bytes of a text and end within its
    /// overlap, in no order.
    pub fn near(self, probes: &[Probe], threads: usize, outlet: &Outlet) -> Result<()> {
        match self {
            Segment::Full(full) => full.near(probes, outlet),
            Segment::Compact(compact) => compact.near(probes, threads, outlet),
            Segment::Stored(stored) => stored.near(probes, outlet),
        }
    }

    /// Marks each text in which the pattern occurs, and perhaps some others.
    pub fn mark_holders(self, pattern: &Pattern, threads: usize, holds: &mut [bool]) -> Result<()> {
        match self {
            Segment::Full(full) => {
                let texts = full.texts()?;
                full.searcher()?.climb(pattern)?.mark_texts(&mut holds[texts.start as usize..texts.end as usize])?;
            }
            Segment::Compact(compact) => {
                compact.holders(pattern.bytes(), threads)?.into_iter().for_each(|text| holds[text as usize] = true);
            }
            Segment::Stored(stored) => stored.texts()?.for_each(|text| holds[text as usize] = true),
        }
        Ok(())
    }

    /// `weights` says how many pieces have each text of the index.
    pub fn verify(self, weights: &[u32]) -> Result<()> {
        match self {
            Segment::Full(full) => full.verify(weights),
            Segment::Compact(compact) => compact.verify(),
            Segment::Stored(stored) => stored.verify(),
        }
    }
}

/// What is left to list of a pattern's occurrences in one segment.
pub(super) enum Hits<'a> {
    /// With the number of the segment's first text.
    Full(Box<Climb<'a>>, u32),
    Compact(Box<compact::Hits<'a>>),
    /// With the texts that are still to be scanned.
    Stored(stored::Segment<'a>, Range<u32>),
}

impl Hits<'_> {
    /// Puts some more into `found`, which must be empty and stays so if there are none. They come in no
    /// order, and some may start in an overlap.
    pub fn fill(&mut self, pattern: &Pattern, found: &mut Vec<TextHit>) -> Result<()> {
        match self {
            Hits::Full(climb, first) => {
                climb.fill(found)?;
                found.iter_mut().for_each(|hit| hit.text = first.saturating_add(hit.text));
            }
            Hits::Compact(hits) => hits.fill(found)?,
            Hits::Stored(stored, texts) => {
                while found.is_empty()
                    && let Some(text) = texts.next()
                {
                    let offsets = stored.offsets(text, &Finder::new(pattern.bytes()))?;
                    found.extend(offsets.into_iter().map(|offset| TextHit { text, offset }));
                }
            }
        }
        Ok(())
    }
}
