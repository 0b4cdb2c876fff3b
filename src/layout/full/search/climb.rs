//! Secondary occurrences: carries each primary one up through every use of its symbol to the roots.
//!
//! Every symbol but a root has two uses or more, so an occurrence costs O(1) steps on average.
//! Steps are taken many at a time, so that their cache misses overlap.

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
    /// A sound segment never uses these up.
    steps_left: u64,
}

impl Searcher {
    pub fn climb(&self, pattern: &Pattern) -> Result<Climb<'_>> {
        let mut pending = Vec::with_capacity(32);
        if let [byte] = *pattern.bytes() {
            pending.push(Places { symbol: byte.into(), offset: 0, copies: 1, period: 0 });
        }
        Ok(Climb {
            searcher: self,
            primaries: self.primaries(pattern)?,
            pending,
            wave: Vec::with_capacity(32),
            parents: Parents::new(),
            steps_left: 2 * self.text_bytes + 2,
        })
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
                while found.len() < before + WAVE && self.start_wave()? {
                    self.lift_wave(found)?;
                }
                Ok(())
            },
        )
    }

    /// Takes the next places and looks up their symbols. False if there are none.
    #[inline(always)]
    fn start_wave(&mut self) -> Result<bool> {
        if self.pending.is_empty() {
            for primary in self.primaries.drain(self.primaries.len().saturating_sub(WAVE)..) {
                self.pending.push(self.searcher.places(primary)?);
            }
        }
        self.parents.forget_if_large();
        while self.wave.len() < WAVE
            && self.parents.undecoded() < GROWTH
            && let Some(places) = self.pending.pop()
        {
            if places.copies > 1 {
                let offset = places.offset.wrapping_add(places.period);
                self.pending.push(Places { offset, copies: places.copies - 1, ..places });
            }
            self.wave.push((places, self.parents.ask(self.searcher, places.symbol)?));
        }
        self.parents.decode(self.searcher)?;
        self.steps_left =
            self.steps_left.checked_sub(self.wave.len() as u64).ok_or_else(|| self.searcher.uses_disagree())?;
        Ok(!self.wave.is_empty())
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

    /// The texts that hold an occurrence, in order. Each symbol is visited at most once.
    pub fn texts(mut self) -> Result<Vec<u32>> {
        let searcher = self.searcher;
        let mut seen = vec![false; searcher.grammar.symbol_count() as usize];
        let mut is_new = |symbol: u32| seen.get_mut(symbol as usize).is_none_or(|seen| !std::mem::replace(seen, true));
        let owners = self.primaries.iter().map(|primary| searcher.owner(primary.slot));
        let mut symbols =
            owners.chain(self.pending.iter().map(|places| Ok(places.symbol))).collect::<Result<Vec<_>>>()?;
        symbols.retain(|&symbol| is_new(symbol));
        let (mut texts, mut numbers) = (Vec::new(), Vec::new());
        accelerated(
            #[inline(always)]
            || {
                while !symbols.is_empty() {
                    self.parents.forget();
                    while self.parents.undecoded() < GROWTH
                        && numbers.len() < WAVE
                        && let Some(symbol) = symbols.pop()
                    {
                        numbers.push(self.parents.ask(searcher, symbol)?);
                    }
                    self.parents.decode(searcher)?;
                    for (parents, roots) in numbers.drain(..).map(|number| self.parents.get(number)) {
                        symbols.extend(parents.iter().map(|above| above.symbol).filter(|&symbol| is_new(symbol)));
                        texts.extend(roots);
                    }
                    if texts.len().max(symbols.len()) as u64 > self.steps_left {
                        return Err(searcher.uses_disagree());
                    }
                }
                Ok(())
            },
        )?;
        texts.sort_unstable();
        Ok(texts)
    }
}
