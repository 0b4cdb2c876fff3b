//! Secondary occurrences: carries each primary one up through every use of its symbol to the roots.
//!
//! In `banana`, with X = `n a` and T = `b a X X`, the pattern `na` has one primary occurrence:
//!
//! ```text
//!   at 0 in X ──┬─ X is at 2 in T ──► at 2 in T ──► text 0, offset 2
//!               └─ X is at 4 in T ──► at 4 in T ──► text 0, offset 4
//! ```
//!
//! The uses of a symbol below 24 bytes come from [`Parents`]. A *wave* of up to 256 places moves up together, so that
//! their cache misses overlap. Once a place has reached a symbol with links, an [`Ascent`] takes it the rest of the
//! way.
//!
//! Every symbol but a root has two uses or more, so an occurrence costs O(1) steps on average. The climb is lazy and
//! depth first. It holds 24 bytes for each primary occurrence and 16 for each place that waits, and never all the hits.

use super::ascent::Ascent;
use super::parents::{Parents, Places};
use super::primary::Primary;
use super::{Pattern, Searcher};
use crate::error::Result;
use crate::layout::base::TextHit;
use crate::succinct::accelerated;

/// The most places that move up together, and about the most that they may turn into.
const WAVE: usize = 256;
const GROWTH: usize = 1 << 14;

/// A lazy listing of a pattern's occurrences in the texts of one segment, in no particular order.
pub(crate) struct Climb<'a> {
    searcher: &'a Searcher,
    primaries: Vec<Primary>,
    pending: Vec<Places>,
    /// The places that are moving up, each with its symbol's number in `parents`.
    wave: Vec<(Places, u32)>,
    parents: Parents,
    ascent: Option<Ascent<'a>>,
    /// A sound segment never uses these up: an occurrence takes two steps, and as many again in repeats.
    steps_left: u64,
}

impl Searcher {
    pub fn climb(&self, pattern: &Pattern) -> Result<Climb<'_>> {
        let mut climb = self.climb_from(Vec::new());
        climb.primaries = self.primaries(pattern)?;
        if let [byte] = *pattern.bytes() {
            climb.pending.push(Places { symbol: byte.into(), offset: 0, copies: 1, period: 0 });
        }
        Ok(climb)
    }

    /// Lists every copy of some places in symbols. No offset of a text may be among them twice.
    pub(super) fn climb_from(&self, pending: Vec<Places>) -> Climb<'_> {
        Climb {
            searcher: self,
            primaries: Vec::new(),
            pending,
            wave: Vec::new(),
            parents: Parents::default(),
            ascent: self.links.as_ref().map(|links| Ascent::new(links, self.texts)),
            steps_left: 4 * self.text_bytes + 2,
        }
    }
}

impl Climb<'_> {
    /// Appends some occurrences, each as a text of the segment and an offset in it. It appends none
    /// only when all have been given.
    pub fn fill(&mut self, found: &mut Vec<TextHit>) -> Result<()> {
        accelerated(
            #[inline(always)]
            || {
                let before = found.len();
                while found.len() < before + WAVE {
                    if let Some(ascent) = self.ascent.as_mut().filter(|ascent| !ascent.is_done()) {
                        let steps = ascent.advance(WAVE, found)?;
                        self.spend(steps)?;
                    } else if self.pending.is_empty() && self.primaries.is_empty() {
                        break;
                    } else {
                        self.start_wave()?;
                        self.lift_wave(found)?;
                    }
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or_else(|| self.searcher.uses_disagree())?;
        Ok(())
    }

    /// Whether the ascent has taken over `places`.
    #[inline(always)]
    fn hand_over(&mut self, places: Places) -> Result<bool> {
        self.ascent.as_mut().map_or(Ok(false), |ascent| ascent.adopt(places))
    }

    /// Takes the next places, and looks up the symbols of those that have no links.
    #[inline(always)]
    fn start_wave(&mut self) -> Result<()> {
        if self.pending.is_empty() {
            let next = self.primaries.drain(self.primaries.len().saturating_sub(WAVE)..);
            self.pending.reserve(next.len());
            for primary in next {
                self.pending.push(self.searcher.places(primary)?);
            }
        }
        self.parents.forget_if_large();
        let mut taken = 0;
        while taken < WAVE
            && self.parents.undecoded() < GROWTH
            && let Some(places) = self.pending.pop()
        {
            taken += 1;
            if self.hand_over(places)? {
                continue;
            }
            if places.copies > 1 {
                let offset = places.offset.wrapping_add(places.period);
                self.pending.push(Places { offset, copies: places.copies - 1, ..places });
            }
            self.wave.push((places, self.parents.ask(self.searcher, places.symbol)?));
        }
        if !self.wave.is_empty() {
            self.parents.decode(self.searcher)?;
        }
        self.spend(self.wave.len())
    }

    #[inline(always)]
    fn lift_wave(&mut self, found: &mut Vec<TextHit>) -> Result<()> {
        let most = self.pending.len() + GROWTH;
        while let Some((places, number)) = self.wave.pop() {
            let (parents, texts) = self.parents.get(number);
            let offset = places.offset;
            self.pending
                .extend(parents.iter().map(|above| Places { offset: above.offset.wrapping_add(offset), ..*above }));
            found.extend(texts.map(|text| TextHit { text, offset }));
            if self.pending.len() > most {
                // The rest go under what has just been added, which keeps the climb depth first.
                let rest = self.wave.drain(..).map(|(places, _)| Places { copies: 1, ..places });
                self.pending.splice(most - GROWTH..most - GROWTH, rest);
                self.steps_left += WAVE as u64;
            }
        }
        Ok(())
    }

    /// Marks the texts of the segment that hold an occurrence. Each symbol is visited at most once.
    pub fn mark_texts(mut self, holds: &mut [bool]) -> Result<()> {
        let searcher = self.searcher;
        let mut seen = vec![false; searcher.grammar.symbol_count() as usize];
        let mut is_new = |symbol: u32| seen.get_mut(symbol as usize).is_none_or(|seen| !std::mem::replace(seen, true));
        let owners = self.primaries.iter().map(|primary| searcher.owner(primary.slot));
        let mut symbols =
            owners.chain(self.pending.iter().map(|places| Ok(places.symbol))).collect::<Result<Vec<_>>>()?;
        symbols.retain(|&symbol| is_new(symbol));
        let mut numbers = Vec::new();
        accelerated(
            #[inline(always)]
            || {
                while !symbols.is_empty() {
                    self.parents.forget();
                    while self.parents.undecoded() < GROWTH
                        && numbers.len() < WAVE
                        && let Some(symbol) = symbols.pop()
                    {
                        if !self.hand_over(Places { symbol, offset: 0, copies: 1, period: 0 })? {
                            numbers.push(self.parents.ask(searcher, symbol)?);
                        }
                    }
                    self.parents.decode(searcher)?;
                    for (parents, roots) in numbers.drain(..).map(|number| self.parents.get(number)) {
                        symbols.extend(parents.iter().map(|above| above.symbol).filter(|&symbol| is_new(symbol)));
                        let roots = holds.get_mut(roots.start as usize..roots.end as usize);
                        roots.ok_or_else(|| searcher.uses_disagree())?.fill(true);
                    }
                    if symbols.len() as u64 > self.steps_left {
                        return Err(searcher.uses_disagree());
                    }
                }
                Ok(())
            },
        )?;
        self.ascent.map_or(Ok(()), |ascent| ascent.mark_texts(holds))
    }
}
