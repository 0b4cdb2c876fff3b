//! Chooses strings of which every match holds one, by how often the index has them.
//!
//! A concatenation is multiplied out from left to right. Whenever that gives many strings, those
//! that never occur are dropped, so `(?i)token` costs a few dozen counts and not one for each of
//! its spellings.

use std::collections::HashMap;

use regex_syntax::hir::{Class, Hir, HirKind};

use crate::error::Result;
use crate::index::Index;
use crate::layout::Cover;

/// A part of a regex is spelled out if it matches at most so many strings.
const FEW: usize = 16;
/// No product is larger.
const MOST: usize = 128;
/// Shorter strings are slow to count and seldom absent, so many of them are never counted.
const TELLING_LEN: usize = 3;
const LONGEST: usize = 256;
/// Only so many copies of a repeat are spelled out.
const COPIES: u32 = 32;

type Strings = Vec<Vec<u8>>;

/// The cover with the fewest occurrences that at most `probes` counts can find.
pub(super) fn choose(index: &Index, hir: &Hir, probes: usize) -> Result<Option<Cover>> {
    // A longer string could run past the overlap of a text, where no grammar holds it.
    let longest = LONGEST.min(index.shape().overlap as usize + 1);
    Chooser { index, longest, probes, counts: HashMap::new() }.cover(hir)
}

/// One step of a concatenation.
enum Step<'a> {
    OneOf(Strings),
    Branches(&'a [Hir]),
    Unknown,
}

struct Chooser<'a> {
    index: &'a Index,
    longest: usize,
    probes: usize,
    counts: HashMap<Vec<u8>, u64>,
}

impl Chooser<'_> {
    fn cover(&mut self, hir: &Hir) -> Result<Option<Cover>> {
        let (mut steps, mut covers, mut run) = (Vec::new(), Vec::new(), vec![Vec::new()]);
        flatten(hir, &mut steps);
        for step in steps.into_iter().chain([Step::Unknown]) {
            let mut next = vec![Vec::new()];
            match step {
                Step::OneOf(endings) => {
                    next = self.normal(endings);
                    if run.len() * next.len() > FEW
                        && next.len() > 1
                        && run.iter().all(|string| string.len() >= TELLING_LEN)
                        && let Some(cover) = self.counted(&run)?
                    {
                        run = cover.0.into_iter().map(|(string, _)| string).collect();
                    }
                    if run.len() * next.len() <= MOST && run.iter().all(|string| string.len() < self.longest) {
                        run = self.normal(product(&run, &next));
                        continue;
                    }
                }
                Step::Branches(branches) => covers.extend(self.union(branches)?),
                Step::Unknown => {}
            }
            covers.extend(self.counted(&std::mem::replace(&mut run, next))?);
        }
        Ok(covers.into_iter().min_by_key(Cover::estimate))
    }

    fn union(&mut self, branches: &[Hir]) -> Result<Option<Cover>> {
        if branches.len() > self.probes {
            return Ok(None);
        }
        let mut all = Vec::new();
        if self.index.container().is_distant() {
            self.fetch_ahead(self.normal(branches.iter().filter_map(spelled).flatten().collect()).iter())?;
        }
        for branch in branches {
            let Some(cover) = self.cover(branch)? else { return Ok(None) };
            all.extend(cover.0);
        }
        all.sort_unstable();
        all.dedup();
        Ok(Some(Cover(all)))
    }

    /// `strings` as the index would look for them, each once.
    fn normal(&self, mut strings: Strings) -> Strings {
        for string in &mut strings {
            string.truncate(self.longest);
            if self.index.texts().ignores_ascii_case() {
                string.make_ascii_lowercase();
            } else if self.index.is_fasta() {
                string.make_ascii_uppercase();
            }
        }
        strings.sort_unstable();
        strings.dedup();
        strings
    }

    fn fetch_ahead<'s>(&self, strings: impl Iterator<Item = &'s Vec<u8>>) -> Result<()> {
        let index = self.index;
        index.container().rehearse(strings, |string| index.texts().estimate(&index.pattern(string)?).map(drop))
    }

    /// Those of `strings` that occur, unless counting them is of no use or costs too much.
    fn counted(&mut self, strings: &Strings) -> Result<Option<Cover>> {
        let least = if strings.len() > FEW { TELLING_LEN } else { 1 };
        if strings.len() > self.probes || strings.iter().any(|string| string.len() < least) {
            return Ok(None);
        }
        let mut cover = Cover::default();
        self.fetch_ahead(strings.iter())?;
        for string in strings {
            if !self.counts.contains_key(string) {
                self.probes -= 1;
                self.counts.insert(string.clone(), self.index.texts().estimate(&self.index.pattern(string)?)?);
            }
            cover.0.extend(Some((string.clone(), self.counts[string])).filter(|(_, count)| *count > 0));
        }
        Ok(Some(cover))
    }
}

fn product(starts: &Strings, endings: &Strings) -> Strings {
    starts.iter().flat_map(|start| endings.iter().map(move |ending| [&start[..], ending].concat())).collect()
}

/// Appends steps that every match of `hir` takes in order.
fn flatten<'a>(hir: &'a Hir, steps: &mut Vec<Step<'a>>) {
    match hir.kind() {
        HirKind::Concat(_) | HirKind::Capture(_) => hir.kind().subs().iter().for_each(|part| flatten(part, steps)),
        HirKind::Repetition(repeat) if repeat.min > 0 => {
            let first = steps.len();
            let mut copies = 0;
            // The second bound keeps nested repeats from multiplying.
            while copies < repeat.min.min(COPIES) && steps.len() - first < LONGEST {
                flatten(&repeat.sub, steps);
                copies += 1;
            }
            if repeat.max != Some(copies) {
                steps.push(Step::Unknown);
                steps.extend(spelled(&repeat.sub).map(Step::OneOf));
            }
        }
        HirKind::Literal(literal) if literal.0.contains(&b'\n') => {
            let lines = literal.0.split(|&byte| byte == b'\n');
            steps.extend(lines.flat_map(|line| [Step::OneOf(vec![line.to_vec()]), Step::Unknown]));
        }
        kind => steps.push(match (spelled(hir), kind) {
            (Some(strings), _) => Step::OneOf(strings),
            (None, HirKind::Alternation(branches)) => Step::Branches(branches),
            (None, _) => Step::Unknown,
        }),
    }
}

/// Every string that `hir` may match, if they are few and each lies within a line.
fn spelled(hir: &Hir) -> Option<Strings> {
    let few = |strings: Strings| {
        (strings.len() <= FEW && !strings.iter().any(|string| string.contains(&b'\n'))).then_some(strings)
    };
    few(match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => vec![Vec::new()],
        HirKind::Literal(literal) => vec![literal.0.to_vec()],
        HirKind::Class(Class::Unicode(class)) => {
            let letters = class.iter().flat_map(|range| range.start()..=range.end());
            letters.take(FEW + 1).map(|letter| letter.to_string().into_bytes()).collect()
        }
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().flat_map(|range| range.start()..=range.end()).take(FEW + 1).map(|byte| vec![byte]).collect()
        }
        HirKind::Capture(group) => spelled(&group.sub)?,
        HirKind::Repetition(repeat) if (repeat.min, repeat.max) == (0, Some(1)) => {
            [vec![Vec::new()], spelled(&repeat.sub)?].concat()
        }
        HirKind::Repetition(_) => return None,
        HirKind::Concat(parts) => {
            parts.iter().try_fold(vec![Vec::new()], |all, part| few(product(&all, &spelled(part)?)))?
        }
        HirKind::Alternation(branches) => {
            branches.iter().try_fold(Vec::new(), |all, branch| few([all, spelled(branch)?].concat()))?
        }
    })
}
