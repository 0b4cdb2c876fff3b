//! Near matches in the full layout. A place is judged once, in a symbol that holds all of it, and a hit
//! then climbs to its copies as any occurrence does.
//!
//! Each primary occurrence of a seed rises through the uses of its symbol until the place fits, and is
//! given up as soon as the part that fits has too many mismatches. Where seeds would have more primaries
//! than that is worth, every symbol is scanned around the borders between its children.

use std::ops::Range;

use super::parents::{Parents, Places};
use super::{Pattern, Searcher};
use crate::error::Result;
use crate::layout::full::Segment;
use crate::layout::full::grammar::{Stack, TERMINALS};
use crate::layout::near::{NearHit, Outlet, Probe, Scanner};

/// Following a primary costs about as much as scanning so many rules, which serves all probes at once.
const RULES_PER_PRIMARY: u32 = 16;

/// What a place starts in.
#[derive(Clone, Copy)]
enum Holder {
    Symbol(u32),
    /// A text of the segment.
    Text(u32),
}

/// `copies` places, `period` bytes apart. The first may start before its holder does.
#[derive(Clone, Copy)]
struct Rising {
    holder: Holder,
    start: i64,
    copies: u32,
    period: u32,
}

impl Rising {
    fn from(places: Places, shift: i64) -> Rising {
        let Places { symbol, offset, copies, period } = places;
        Rising { holder: Holder::Symbol(symbol), start: i64::from(offset) + shift, copies, period }
    }
}

struct NearSearch<'a> {
    segment: Segment<'a>,
    searcher: &'a Searcher,
    outlet: &'a Outlet<'a>,
    held: Vec<NearHit>,
    parents: Parents,
    stack: Stack,
}

impl Segment<'_> {
    pub fn near(self, probes: &[Probe], outlet: &Outlet) -> Result<()> {
        let (searcher, mut scanned) = (self.searcher()?, Vec::new());
        let (held, parents, stack) = Default::default();
        let mut search = NearSearch { segment: self, searcher, outlet, held, parents, stack };
        let mut allowance = (searcher.grammar.rules() / RULES_PER_PRIMARY) as usize;
        for (probe, number) in probes.iter().zip(0..).take_while(|_| outlet.is_open()) {
            match search.seeds(probe, &mut allowance)? {
                Some(seeds) => seeds
                    .into_iter()
                    .enumerate()
                    .try_for_each(|(seed, places)| search.rise(probe, number, seed, places))?,
                None => scanned.push(number),
            }
        }
        if let Some(longest) = scanned.iter().map(|&number| probes[number as usize].len()).max() {
            search.scan(&Scanner::new(probes, scanned)?, longest as u32)?;
        }
        outlet.flush(&mut search.held)
    }
}

impl NearSearch<'_> {
    /// The places around the primary occurrences of each seed. None if they are more than `allowance`,
    /// which they use up.
    fn seeds(&self, probe: &Probe, allowance: &mut usize) -> Result<Option<Vec<Vec<Rising>>>> {
        let searcher = self.searcher;
        crate::stop::check()?;
        let mut absent = Vec::new();
        for byte in [b'T', b'U'].into_iter().filter(|_| probe.accepts_u()) {
            let (uses, texts) = (searcher.uses_of(byte.into())?, searcher.texts_of(byte.into())?);
            absent.extend((uses.iter().all(Range::is_empty) && texts.is_empty()).then_some(byte));
        }
        let mut seeds = Vec::new();
        for (seed, range) in probe.seeds.iter().enumerate() {
            let strings = probe.spellings(seed, |byte| !absent.contains(&byte));
            let Some(strings) = strings.filter(|_| !probe.is_seedless()) else { return Ok(None) };
            let mut places = Vec::new();
            for string in strings {
                let primaries = searcher.primaries(&Pattern::new(&string, &self.segment.base.shape.order)?)?;
                *allowance = allowance.saturating_sub(primaries.len());
                if *allowance == 0 {
                    return Ok(None);
                }
                for primary in primaries {
                    places.push(Rising::from(searcher.places(primary)?, -(range.start as i64)));
                }
            }
            seeds.push(places);
        }
        Ok(Some(seeds))
    }

    fn rise(&mut self, probe: &Probe, number: u32, seed: usize, mut pending: Vec<Rising>) -> Result<()> {
        let (grammar, len, mut bytes) = (&self.searcher.grammar, probe.len() as i64, Vec::new());
        // A sound segment never uses these up.
        let mut steps_left = 4 * self.searcher.text_bytes + 2;
        while let Some(rising) = pending.pop().filter(|_| self.outlet.is_open()) {
            let Rising { holder, start, copies, period } = rising;
            steps_left = steps_left.checked_sub(1).ok_or_else(|| self.searcher.uses_disagree())?;
            pending.extend((copies > 1).then(|| Rising {
                start: start + i64::from(period),
                copies: copies - 1,
                ..rising
            }));
            let symbol = match holder {
                Holder::Symbol(symbol) => symbol,
                Holder::Text(text) => self.segment.root(self.segment.texts()?.start.wrapping_add(text))?,
            };
            let seen = start.max(0)..(start + len).min(grammar.len(symbol)?.into());
            if seen.is_empty() {
                return Err(grammar.lengths_disagree());
            }
            bytes.clear();
            grammar.read(symbol, seen.start as u32, (seen.end - seen.start) as u32, &mut self.stack, &mut bytes)?;
            if bytes.len() == probe.len() {
                if let Some(distance) = probe.judge(&bytes, seed) {
                    self.report(holder, NearHit { probe: number, text: 0, offset: start as u32, distance })?;
                }
            } else if matches!(holder, Holder::Symbol(_))
                && probe.distance((seen.start - start) as usize, &bytes).is_some()
            {
                self.push_uses(symbol, start, &mut pending)?;
            }
        }
        Ok(())
    }

    /// Pushes the place at `start` of `symbol` as it stands in each use of that symbol.
    fn push_uses(&mut self, symbol: u32, start: i64, pending: &mut Vec<Rising>) -> Result<()> {
        let Some(links) = self.searcher.links.as_ref().filter(|links| symbol >= links.first) else {
            self.parents.forget_if_large();
            let number = self.parents.ask(self.searcher, symbol)?;
            self.parents.decode(self.searcher)?;
            pending.extend(self.parents.get(number).0.iter().map(|&places| Rising::from(places, start)));
            return Ok(());
        };
        let mut next = links.list(symbol)?.next();
        while let Some(position) = next {
            let run;
            (run, next) = links.run(position)?;
            let holder = match run.first.target.checked_sub(links.count) {
                Some(text) => Holder::Text(text),
                None => Holder::Symbol(
                    Some(links.owner(run.first.target)?)
                        .filter(|&owner| owner > symbol)
                        .ok_or_else(|| links.disagree())?,
                ),
            };
            pending.push(Rising {
                holder,
                start: start + i64::from(run.first.offset),
                copies: run.copies,
                period: run.period,
            });
        }
        Ok(())
    }

    /// Reports each copy of a hit whose offset is in `holder`, and whose text is still to be filled in.
    fn report(&mut self, holder: Holder, hit: NearHit) -> Result<()> {
        let (first, pieces) = (self.segment.texts()?.start, &self.segment.base.pieces);
        let mut in_text = |text: u32, offset: u32| {
            let text = first.saturating_add(text);
            if offset < pieces.text(text)?.len {
                self.outlet.push(&mut self.held, NearHit { text, offset, ..hit })
            } else {
                Ok(())
            }
        };
        let symbol = match holder {
            Holder::Text(text) => return in_text(text, hit.offset),
            Holder::Symbol(symbol) => symbol,
        };
        let mut climb = self.searcher.climb_from(vec![Places { symbol, offset: hit.offset, copies: 1, period: 0 }]);
        let mut found = Vec::new();
        loop {
            climb.fill(&mut found)?;
            if found.is_empty() || !self.outlet.is_open() {
                return Ok(());
            }
            found.drain(..).try_for_each(|found| in_text(found.text, found.offset))?;
        }
    }

    /// Finds each hit in the lowest symbol that holds it. No probe is longer than `longest`.
    fn scan(&mut self, scanner: &Scanner, longest: u32) -> Result<()> {
        let (grammar, mut bytes, outlet) = (&self.searcher.grammar, Vec::new(), self.outlet);
        for symbol in (0..grammar.symbol_count()).take_while(|_| outlet.is_open()) {
            let (borders, len) = (self.borders(symbol)?, grammar.len(symbol)?);
            let rows = borders.chunk_by(|before, after| after - before < 2 * longest);
            let around = |row: &[u32]| row[0].saturating_sub(longest - 1)..len.min(row[row.len() - 1] + longest - 1);
            for stretch in rows.map(around).chain((symbol < TERMINALS).then_some(0..1)) {
                bytes.clear();
                grammar.read(symbol, stretch.start, stretch.len() as u32, &mut self.stack, &mut bytes)?;
                scanner.scan(&bytes, |probe, at, distance| {
                    let offset = stretch.start + at;
                    let next = borders.get(borders.partition_point(|&border| border <= offset));
                    if symbol < TERMINALS
                        || next.is_some_and(|&border| border - offset < scanner.probes[probe as usize].len() as u32)
                    {
                        self.report(Holder::Symbol(symbol), NearHit { probe, text: 0, offset, distance })?;
                    }
                    Ok(outlet.is_open())
                })?;
            }
        }
        Ok(())
    }

    /// The offsets at which one child of `symbol` ends and another starts, ascending.
    fn borders(&self, symbol: u32) -> Result<Vec<u32>> {
        let (grammar, mut borders) = (&self.searcher.grammar, Vec::new());
        let body = if symbol < TERMINALS { 0..0 } else { grammar.body(symbol)? };
        for slot in body.clone() {
            let (span, (child, is_repeat)) = (grammar.span(slot, slot == body.start)?, grammar.slot(slot)?);
            let period = if is_repeat { grammar.len(child)? as usize } else { span.len() };
            borders.extend(span.step_by(period).filter(|&start| start > 0));
        }
        Ok(borders)
    }
}
