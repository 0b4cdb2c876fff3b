//! Incompressible texts, which lie in the file as they are and are searched by scanning.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memmem::Finder;

use super::base::Base;
use super::near::{NearHit, Outlet, Probe, Scanner};
use super::scan::scan;
use crate::container::{Container, Kind, Region};
use crate::error::Result;
use crate::lazy::Lazy;
use crate::succinct::Packed;

/// The sections of the stored texts, each opened on first use.
pub(super) struct Sections {
    spans: Lazy<Packed>,
    parts: Box<[Lazy<Region>]>,
}

impl Sections {
    pub fn new(container: &Container) -> Sections {
        Sections {
            spans: Lazy::default(),
            parts: (0..container.parts(Kind::Stored)).map(|_| Lazy::default()).collect(),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Segment<'a> {
    pub(super) base: &'a Base,
    pub(super) sections: &'a Sections,
}

impl<'a> Segment<'a> {
    pub fn texts(self) -> Result<Range<u32>> {
        self.base.pieces.stored()
    }

    /// A range of a text. Only the blocks under it are checked.
    pub fn bytes(self, text: u32, range: Range<u32>) -> Result<Cow<'a, [u8]>> {
        crate::stop::check()?;
        let container = &self.base.container;
        let spans = self.sections.spans.get(|| Packed::open(container.section(Kind::StoredSpans, 0)?))?;
        let span = spans.get(text.wrapping_sub(self.texts()?.start))?;
        let (part, start) = ((span >> 32) as u32, span as u32 as usize);
        let section = self.sections.parts.get(part as usize).ok_or_else(|| spans.region.out_of_range())?;
        let section = section.get(|| container.section(Kind::Stored, part))?;
        section.read(start + range.start as usize..start + range.end as usize)
    }

    /// Where the finder's needle starts in the own bytes of a text.
    pub fn offsets(self, text: u32, finder: &Finder) -> Result<Vec<u32>> {
        let bytes = self.bytes(text, 0..self.base.full_len(text)?)?;
        Ok(scan(finder, &bytes, self.base.pieces.text(text)?.len as usize).collect())
    }

    /// Gets ready for a scan of all the texts, which in a distant file means fetching them.
    pub fn before_scan(self) -> Result<Range<u32>> {
        let read = |&text: &u32| self.bytes(text, 0..self.base.full_len(text)?).map(drop);
        self.base.container.rehearse(self.texts()?, read).and(self.texts())
    }

    pub fn count(self, pattern: &[u8]) -> Result<u64> {
        self.before_scan()?.try_fold(0u64, |total, text| {
            let found = self.offsets(text, &Finder::new(pattern))?.len() as u64;
            Ok(total.saturating_add(found * self.base.weight(text)?))
        })
    }

    pub fn near(self, probes: &[Probe], outlet: &Outlet) -> Result<()> {
        if self.texts()?.is_empty() {
            return Ok(());
        }
        let (scanner, mut held) = (Scanner::new(probes, 0..probes.len() as u32)?, Vec::new());
        for text in self.before_scan()?.take_while(|_| outlet.is_open()) {
            let own = self.base.pieces.text(text)?.len;
            scanner.scan(&self.bytes(text, 0..self.base.full_len(text)?)?, |probe, offset, distance| {
                if offset < own {
                    outlet.push(&mut held, NearHit { probe, text, offset, distance })?;
                }
                Ok(outlet.is_open())
            })?;
        }
        outlet.flush(&mut held)
    }

    /// Checks that the texts fill their sections, and returns how many each section has.
    pub fn texts_per_section(self) -> Result<Vec<u32>> {
        let container = &self.base.container;
        let (mut texts, mut spans, mut counts) = (self.texts()?, Vec::new(), Vec::new());
        for part in 0..container.parts(Kind::Stored) {
            let section = container.section(Kind::Stored, part)?;
            let (first, mut end) = (texts.start, 0);
            while end < section.len()
                && let Some(text) = texts.next()
            {
                spans.push(u64::from(part) << 32 | end as u64);
                end += self.base.full_len(text)? as usize;
            }
            if end != section.len() || end == 0 || section.scalars() != [0; 4] {
                return Err(section.malformed("its texts do not fill it"));
            }
            counts.push(texts.start - first);
        }
        container.section(Kind::StoredSpans, 0)?.expect_same(&Packed::build(spans).region)?;
        if texts.is_empty() { Ok(counts) } else { Err(self.base.pieces.disagree()) }
    }

    pub fn verify(self) -> Result<()> {
        self.texts_per_section()?;
        for text in self.texts()? {
            self.base.verify_description(text, &self.bytes(text, 0..self.base.full_len(text)?)?)?;
            self.base.container.release_if_large();
        }
        Ok(())
    }
}
