//! All the texts of one file, read and searched as one.

use std::ops::Range;

use super::base::{Base, LastLine, TextHit};
use super::full::search::Pattern;
use super::near::{Outlet, Probe};
use super::scratch::Scratch;
use super::segment::{Hits, Segment};
use super::{Layout, compact, full, stored};
use crate::container::{Container, FEATURE_COMPACT, Kind};
use crate::error::Result;

/// A longer seed would hardly be rarer.
const LONGEST_SEED: usize = 32;

/// Each section opens on first use, so that damage to one does not stand in the way of the others.
/// [`Segment`] says what each question means.
pub(crate) struct Texts {
    pub base: Base,
    full: Box<[full::Sections]>,
    compact: Option<compact::Sections>,
    stored: stored::Sections,
}

impl Texts {
    pub fn open(container: Container) -> Result<Texts> {
        let base = Base::open(container)?;
        let (container, segments) = (&base.container, base.pieces.segment_count());
        let (full, compact) = (container.parts(Kind::Symbols), container.parts(Kind::Geometry));
        let due = if container.features() & FEATURE_COMPACT == 0 { (segments, 0) } else { (0, segments) };
        if (full, compact) != due || compact > 1 {
            return Err(container.section(Kind::SegmentTexts, 0)?.malformed("it disagrees with the section table"));
        }
        let (full, compact) = ((0..full).map(|_| Default::default()).collect(), (compact > 0).then(Default::default));
        Ok(Texts { full, compact, stored: stored::Sections::new(container), base })
    }

    /// The segments in the full layout, for a writer that takes over their rules.
    pub fn full_segments(&self) -> impl Iterator<Item = full::Segment<'_>> {
        self.full.iter().zip(0..).map(|(sections, number)| full::Segment { base: &self.base, number, sections })
    }

    pub fn layout(&self) -> Layout {
        if self.base.container.features() & FEATURE_COMPACT == 0 { Layout::Full } else { Layout::Compact }
    }

    /// The segment in the compact layout. An index of that layout lacks it if all its texts are stored.
    pub fn compact(&self) -> Option<compact::Segment<'_>> {
        self.compact.as_ref().map(|sections| compact::Segment { base: &self.base, sections })
    }

    pub fn stored(&self) -> stored::Segment<'_> {
        stored::Segment { base: &self.base, sections: &self.stored }
    }

    /// The stored texts come after the last segment that the catalog counts.
    fn segment(&self, number: u32) -> Segment<'_> {
        match self.full.get(number as usize) {
            Some(sections) => Segment::Full(full::Segment { base: &self.base, number, sections }),
            None => self.compact().filter(|_| number == 0).map_or(Segment::Stored(self.stored()), Segment::Compact),
        }
    }

    fn segments(&self) -> impl Iterator<Item = Segment<'_>> {
        (0..=self.base.pieces.segment_count()).map(|number| self.segment(number))
    }

    pub(super) fn home(&self, text: u32) -> Result<Segment<'_>> {
        Ok(self.segment(self.base.pieces.segment_of(text)?))
    }

    /// The binary rules of all segments.
    pub fn rules(&self) -> Result<u64> {
        self.full_segments().map(|segment| Ok(u64::from(segment.grammar()?.rules()))).sum()
    }

    pub fn read(&self, text: u32, range: Range<u32>, scratch: &mut Scratch, out: &mut Vec<u8>) -> Result<()> {
        self.home(text)?.read(text, range, scratch, out)
    }

    pub fn view<'s>(&self, text: u32, range: Range<u32>, scratch: &'s mut Scratch) -> Result<&'s [u8]> {
        self.home(text)?.view(text, range, scratch)
    }

    pub fn newlines_before(&self, text: u32, offset: u32, scratch: &mut Scratch) -> Result<u64> {
        self.home(text)?.newlines_before(text, offset, scratch)
    }

    pub fn last_line(&self, text: u32, scratch: &mut Scratch) -> Result<LastLine> {
        self.home(text)?.last_line(text, self.base.pieces.text(text)?.len, scratch)
    }

    pub fn count(&self, pattern: &Pattern, threads: usize) -> Result<u64> {
        self.segments().try_fold(0u64, |total, segment| Ok(total.saturating_add(segment.count(pattern, threads)?)))
    }

    pub fn count_each(&self, patterns: &[Pattern], threads: usize) -> Result<Vec<u64>> {
        let mut totals = vec![0u64; patterns.len()];
        for segment in self.segments() {
            let counts = segment.count_each(patterns, threads)?;
            totals.iter_mut().zip(counts).for_each(|(total, count)| *total = total.saturating_add(count));
        }
        Ok(totals)
    }

    pub fn estimate(&self, pattern: &Pattern) -> Result<u64> {
        self.segments().try_fold(0u64, |total, segment| Ok(total.saturating_add(segment.estimate(pattern)?)))
    }

    pub fn hits(&self, pattern: Pattern, threads: usize) -> TextHits<'_> {
        self.hits_before(self.base.pieces.segment_count() + 1, pattern, threads)
    }

    /// The hits in the segments with numbers below `end`.
    pub(super) fn hits_before(&self, end: u32, pattern: Pattern, threads: usize) -> TextHits<'_> {
        TextHits { texts: self, pattern, threads, segments: 0..end, current: None, found: Vec::with_capacity(32) }
    }

    /// The most bytes that a probe's seed should have here.
    pub fn longest_seed(&self) -> Result<usize> {
        let margin = self.compact().map(|compact| compact.geometry()).transpose()?.map(|geometry| geometry.margin);
        Ok(margin.map_or(LONGEST_SEED, |margin| LONGEST_SEED.min(margin as usize + 1)))
    }

    pub fn near(&self, probes: &[Probe], threads: usize, outlet: &Outlet) -> Result<()> {
        self.segments().take_while(|_| outlet.is_open()).try_for_each(|segment| segment.near(probes, threads, outlet))
    }

    pub fn mark_holders(&self, pattern: &Pattern, threads: usize, holds: &mut [bool]) -> Result<()> {
        self.segments().try_for_each(|segment| segment.mark_holders(pattern, threads, holds))
    }

    pub fn verify(&self, weights: &[u32]) -> Result<()> {
        self.segments().try_for_each(|segment| segment.verify(weights))
    }
}

/// The occurrences that start in the own bytes of a text and end within its overlap, once for each
/// text however many pieces have it.
pub(crate) struct TextHits<'a> {
    texts: &'a Texts,
    pattern: Pattern,
    threads: usize,
    segments: Range<u32>,
    current: Option<Hits<'a>>,
    /// The hits that are found and not yet given. Some may start in an overlap.
    pub found: Vec<TextHit>,
}

impl TextHits<'_> {
    /// The next hit, in no particular order.
    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<TextHit>> {
        loop {
            match self.found.pop() {
                Some(hit) if hit.offset >= self.texts.base.pieces.text(hit.text)?.len => {}
                None if self.find_more()? => {}
                hit => return Ok(hit),
            }
        }
    }

    /// Takes a step once `found` is empty. False if nothing is left to search.
    #[inline(never)]
    pub fn find_more(&mut self) -> Result<bool> {
        if let Some(hits) = &mut self.current {
            hits.fill(&self.pattern, &mut self.found)?;
            if self.found.is_empty() {
                self.current = None;
            }
        } else if let Some(number) = self.segments.next() {
            self.current = Some(self.texts.segment(number).hits(&self.pattern, self.threads)?);
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}
