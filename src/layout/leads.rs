//! A search for lines, as far as it depends on the layout: which texts to look at, where in them, and how.

use std::ops::Range;

use super::base::TextHit;
use super::compact;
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
/// Scanning so few blocks at once is quick, even if they are all there are.
const FEW_BLOCKS: usize = 32;
/// An estimate of the compact layout reads some rows of its filter, which costs as much as a few blocks.
const MOST_FILTER_PROBES: u32 = 512;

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
    /// So many blocks are scanned at once, to narrow the texts. More are scanned as the search gets to them.
    pub narrowing_blocks: usize,
    /// The memory for the selected lines of blocks.
    pub kept_bytes: usize,
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds { rules_per_located: 32, rules_per_narrowing: 4, narrowing_blocks: 4096, kept_bytes: 64 << 20 }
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
    of_rules: Box<[full::Verdicts]>,
    of_blocks: Option<compact::Verdicts>,
}

impl Texts {
    /// How many estimates choosing a cover may ask for.
    pub fn probes(&self) -> Result<usize> {
        Ok(match self.compact() {
            Some(compact) => compact.block_count()?.clamp(MOST_FILTER_PROBES / 4, MOST_FILTER_PROBES) as usize,
            None => (self.rules()?.max(LEAST_RULES) / RULES_PER_PROBE) as usize,
        })
    }

    /// Whether estimates and leads hold for a literal in any case of its ASCII letters.
    pub fn ignores_ascii_case(&self) -> bool {
        self.compact().is_some()
    }

    /// What an estimate counts, for people to read.
    pub fn estimate_unit(&self) -> &'static str {
        if self.compact().is_some() { "blocks" } else { "count" }
    }

    /// Reads what selecting the lines of a text will need beyond the blocks that were scanned, for a rehearsal.
    /// Of a text that is passed over as binary, that is only the start.
    pub fn touch_for_lines(&self, text: u32, is_binary: bool) -> Result<()> {
        let own = self.base.pieces.text(text)?.len;
        match self.home(text)? {
            Segment::Full(_) => Ok(()),
            Segment::Compact(compact) => compact.last_line(text).and(compact.extent_bytes(text)).map(drop),
            Segment::Stored(stored) => stored.bytes(text, 0..if is_binary { own.min(256) } else { own }).map(drop),
        }
    }

    fn locate(&self, literals: impl Iterator<Item = Result<Pattern>>) -> Result<Leads> {
        let mut hits = Vec::new();
        for literal in literals {
            let mut found = self.hits_before(self.base.pieces.segment_count(), literal?, 1);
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
        literals.try_for_each(|literal| self.mark_holders(&literal?, 1, &mut holds))?;
        Ok(Leads::Texts((0..self.base.pieces.stored()?.start).filter(|&text| holds[text as usize]).collect()))
    }
}

impl LineSearch {
    /// Follows `cover` as far as that pays, on up to so many threads.
    pub fn new(
        texts: &Texts,
        cover: Option<&Cover>,
        selector: &impl Select,
        thresholds: Thresholds,
        threads: usize,
    ) -> Result<LineSearch> {
        let stored = texts.base.pieces.stored()?;
        if let Some(compact) = texts.compact() {
            let literals = cover.map(|cover| Vec::from_iter(cover.0.iter().map(|(literal, _)| &literal[..])));
            let verdicts = compact::Verdicts::new(compact, literals.as_deref(), thresholds.kept_bytes)?;
            let (admitted, all) = verdicts.blocks();
            let is_rare = cover.is_some() && admitted <= thresholds.narrowing_blocks.min((all / 2).max(FEW_BLOCKS));
            let leads =
                if is_rare { Leads::Texts(verdicts.narrow(compact, selector, threads)?) } else { Leads::Everywhere };
            return Ok(LineSearch { leads, stored, of_rules: Box::default(), of_blocks: Some(verdicts) });
        }
        let rules = texts.rules()?.max(LEAST_RULES);
        let literals = cover.iter().flat_map(|cover| &cover.0);
        let literals = literals.map(|(literal, _)| Pattern::new(literal, &texts.base.shape.order));
        let leads = match cover.map(Cover::estimate) {
            Some(count) if count <= MOST_LOCATED.min(rules / thresholds.rules_per_located) => texts.locate(literals)?,
            Some(count) if count <= rules / thresholds.rules_per_narrowing => texts.narrow(literals)?,
            _ => Leads::Everywhere,
        };
        let of_rules = texts.full_segments().map(|_| Default::default()).collect();
        Ok(LineSearch { leads, stored, of_rules, of_blocks: None })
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
            return scratch.full.walk.run(full, root, own, selector, &self.of_rules[full.number as usize], found);
        }
        if let (Segment::Compact(compact), Some(verdicts)) = (home, &self.of_blocks) {
            return verdicts.select(compact, text, selector, &mut scratch.compact, found);
        }
        let bytes = home.read_into(text, 0..own, scratch)?;
        for_each_selected(bytes, selector, |line, feeds| found.push(line.start as u32, feeds, &bytes[line], own));
        Ok(())
    }

    /// What the search will do, in words. `has_cover` is whether it was given one.
    pub fn describe(&self, has_cover: bool) -> String {
        if let Some((admitted, all)) = self.of_blocks.as_ref().map(compact::Verdicts::blocks) {
            return match has_cover {
                true => format!("scan the {admitted} of {all} blocks that may hold a literal"),
                false => format!("scan all {all} blocks; there is no usable literal"),
            };
        }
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
