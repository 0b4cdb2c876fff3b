//! A search for lines, as far as it depends on the layout: which texts to look at, where in them, and how.

use std::ops::Range;

use super::base::TextHit;
use super::full::search::Pattern;
use super::full::{self, RuleWalk};
use super::lines::{Found, Select, for_each_selected};
use super::scratch::Scratch;
use super::segment::Segment;
use super::texts::Texts;
use crate::error::Result;

/// A small index is planned as if it had this many rules, since any plan is quick there.
const LEAST_RULES: u64 = 1 << 16;
/// Planning makes at most one estimate for so many rules, which keeps it cheaper than reading them.
const RULES_PER_PROBE: u64 = 256;
const MOST_LOCATED: u64 = 1 << 21;

/// Strings, each with its [estimate](Texts::estimate). Any match outside the stored texts holds one of them.
#[derive(Default)]
pub(crate) struct Cover(pub Vec<(Vec<u8>, u64)>);

impl Cover {
    pub fn estimate(&self) -> u64 {
        self.0.iter().fold(0, |total, (_, estimate)| total.saturating_add(*estimate))
    }
}

/// When a cover is worth using. They change only the time of a search.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// Literals are worth locating if they occur at most once for so many rules.
    pub rules_per_located: u64,
    /// They are worth narrowing the texts by if they occur at most once for so many.
    pub rules_per_narrowing: u64,
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds { rules_per_located: 32, rules_per_narrowing: 4 }
    }
}

enum Leads {
    /// Where the literals occur, sorted.
    Offsets(Vec<TextHit>),
    /// The texts in which they may occur, sorted.
    Texts(Vec<u32>),
    Everywhere,
}

/// Where the selected lines of one text can be.
pub(crate) enum Lead<'a> {
    Nowhere,
    At(&'a [TextHit]),
    Anywhere,
}

/// What the threads of one search share.
pub(crate) struct LineSearch {
    leads: Leads,
    stored: Range<u32>,
    verdicts: Box<[full::Verdicts]>,
}

impl Texts {
    /// How many estimates choosing a cover may ask for.
    pub fn probes(&self) -> Result<usize> {
        Ok((self.rules()?.max(LEAST_RULES) / RULES_PER_PROBE) as usize)
    }

    fn locate(&self, literals: impl Iterator<Item = Result<Pattern>>) -> Result<Leads> {
        let mut hits = Vec::new();
        for literal in literals {
            let mut found = self.hits_before(self.base.pieces.segment_count(), literal?);
            while let Some(hit) = found.next()? {
                hits.push(hit);
                if hits.len() as u64 > MOST_LOCATED {
                    return Err(self.base.pieces.disagree());
                }
            }
        }
        hits.sort_unstable();
        Ok(Leads::Offsets(hits))
    }

    fn narrow(&self, mut literals: impl Iterator<Item = Result<Pattern>>) -> Result<Leads> {
        let mut holds = vec![false; self.base.pieces.text_count() as usize];
        literals.try_for_each(|literal| self.mark_holders(&literal?, &mut holds))?;
        Ok(Leads::Texts((0..self.base.pieces.stored()?.start).filter(|&text| holds[text as usize]).collect()))
    }
}

impl LineSearch {
    pub fn new(texts: &Texts, cover: Option<&Cover>, thresholds: Thresholds) -> Result<LineSearch> {
        let rules = texts.rules()?.max(LEAST_RULES);
        let literals = cover.iter().flat_map(|cover| &cover.0);
        let literals = literals.map(|(literal, _)| Pattern::new(literal, &texts.base.shape.order));
        let leads = match cover.map(Cover::estimate) {
            Some(count) if count <= MOST_LOCATED.min(rules / thresholds.rules_per_located) => texts.locate(literals)?,
            Some(count) if count <= rules / thresholds.rules_per_narrowing => texts.narrow(literals)?,
            _ => Leads::Everywhere,
        };
        let verdicts = texts.full_segments().map(|_| Default::default()).collect();
        Ok(LineSearch { leads, stored: texts.base.pieces.stored()?, verdicts })
    }

    pub fn lead(&self, text: u32) -> Lead<'_> {
        match &self.leads {
            _ if self.stored.contains(&text) => Lead::Anywhere,
            Leads::Offsets(hits) => {
                let rest = &hits[hits.partition_point(|hit| hit.text < text)..];
                match &rest[..rest.partition_point(|hit| hit.text == text)] {
                    [] => Lead::Nowhere,
                    here => Lead::At(here),
                }
            }
            Leads::Texts(texts) if texts.binary_search(&text).is_err() => Lead::Nowhere,
            _ => Lead::Anywhere,
        }
    }

    /// The texts that may have a selected line, or `None` if any may.
    pub fn candidates(&self) -> Option<Vec<u32>> {
        let mut texts = match &self.leads {
            Leads::Offsets(hits) => hits.chunk_by(|a, b| a.text == b.text).map(|run| run[0].text).collect(),
            Leads::Texts(texts) => texts.clone(),
            Leads::Everywhere => return None,
        };
        texts.extend(self.stored.clone());
        Some(texts)
    }

    /// Adds to `found` the selected lines that start in the own bytes of a text.
    pub fn select(
        &self,
        texts: &Texts,
        text: u32,
        selector: &impl Select,
        scratch: &mut Scratch,
        found: &mut Found,
    ) -> Result<()> {
        let (own, home) = (texts.base.pieces.text(text)?.len, texts.home(text)?);
        if let Segment::Full(full) = home
            && let root = full.root(text)?
            && RuleWalk::suits(full, root)
        {
            return scratch.full.walk.run(full, root, own, selector, &self.verdicts[full.number as usize], found);
        }
        let bytes = home.read_into(text, 0..own, scratch)?;
        for_each_selected(bytes, selector, |line, feeds| found.push(line.start as u32, feeds, &bytes[line], own));
        Ok(())
    }

    /// What the search will do, in words. `has_cover` is whether it was given one.
    pub fn describe(&self, has_cover: bool) -> String {
        let texts = self.stored.start;
        match &self.leads {
            Leads::Offsets(hits) => format!("check the lines at {} places in distinct texts", hits.len()),
            Leads::Texts(holders) => {
                format!("check each distinct line of the {} of {texts} texts that hold a literal", holders.len())
            }
            _ if has_cover => format!("check each distinct line of all {texts} texts; the literals are too common"),
            _ => format!("check each distinct line of all {texts} texts; there is no usable literal"),
        }
    }
}
