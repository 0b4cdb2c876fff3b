//! Follows [`Links`] up to the texts.
//!
//! It is a stack of offsets, each with a list that is still to be read. A *wave* takes some from the top, and adds each
//! one's offset to every link of its list. For a hit at offset 1 of X, with the lists that `links.rs` draws:
//!
//! ```text
//!             pending            found
//!   start     (list of X, 1)
//!   wave 1    (list of A, 4)     (text 0, 91)
//!   wave 2                       (text 0, 14) (text 1, 504)
//! ```
//!
//! A wave reads at most 32 lists and 128 links, and prefetches the lists that those lead to. A link costs one load, and
//! a pending offset 8 bytes. A repeat waits as one run, of which 32 copies are spelled out at a time.

use super::links::{Link, Links, Run};
use super::parents::Places;
use crate::error::Result;
use crate::layout::base::TextHit;

/// The most lists that are read in one go, and the most links. Each list was prefetched when it was found.
const WAVE: usize = 32;
const STEPS: usize = 128;

/// What is left to follow.
pub(super) struct Ascent<'a> {
    links: &'a Links,
    texts: u32,
    /// Offsets, each with the position from which its symbol's list is still to be read.
    pending: Vec<Link>,
    /// Each with the number of `pending` that wait for it. That keeps the order depth first, and both short.
    runs: Vec<(Run, usize)>,
}

impl<'a> Ascent<'a> {
    pub fn new(links: &'a Links, texts: u32) -> Ascent<'a> {
        Ascent { links, texts, pending: Vec::with_capacity(STEPS), runs: Vec::new() }
    }

    /// Takes over `places` if their symbol has a list.
    #[inline(always)]
    pub fn adopt(&mut self, Places { symbol, offset, copies, period }: Places) -> Result<bool> {
        if symbol < self.links.first {
            return Ok(false);
        }
        if let Some(target) = self.links.list(symbol)?.next() {
            self.links.prefetch(target);
            match copies {
                1 => self.pending.push(Link { target, offset }),
                _ => self.runs.push((Run { first: Link { target, offset }, copies, period }, self.pending.len())),
            }
        }
        Ok(true)
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.pending.is_empty() && self.runs.is_empty()
    }

    /// Takes about `most` steps, unless it is done before, and appends the hits. Returns how many it took.
    #[inline(always)]
    pub fn advance(&mut self, most: usize, found: &mut Vec<TextHit>) -> Result<usize> {
        let (mut next, mut hits, mut steps) = ([Link::default(); _], [TextHit { text: 0, offset: 0 }; _], 0);
        while steps < most && !self.is_done() {
            steps += self.wave(&mut next, &mut hits, found)?;
        }
        Ok(steps)
    }

    /// Reads the next lists. `next` and `hits` are room for what their links lead to.
    #[inline(always)]
    fn wave(
        &mut self,
        next: &mut [Link; STEPS + WAVE],
        hits: &mut [TextHit; STEPS],
        found: &mut Vec<TextHit>,
    ) -> Result<usize> {
        let waiting = self.runs.last().map_or(0, |&(_, waiting)| waiting);
        if self.pending.len() <= waiting {
            return self.unroll(found);
        }
        let (links, kept) = (self.links, self.pending.len().saturating_sub(WAVE).max(waiting));
        let (mut steps, mut next_count, mut hit_count) = (0, 0, 0);
        for &Link { target: mut position, offset } in &self.pending[kept..] {
            let mut goes_on = true;
            while goes_on && steps < STEPS {
                let link;
                (link, goes_on) = links.get(position)?;
                steps += 1;
                if link.target <= position {
                    let mut run;
                    (run, goes_on) = links.repeat(position)?;
                    run.first.offset = run.first.offset.wrapping_add(offset);
                    self.runs.push((run, kept + next_count));
                    position += 3;
                    continue;
                }
                // Both outcomes are written, and one is kept: a branch here could not be predicted.
                let (offset, is_text) = (link.offset.wrapping_add(offset), link.target >= links.count);
                next[next_count] = Link { offset, ..link };
                hits[hit_count] = TextHit { text: link.target.wrapping_sub(links.count), offset };
                (next_count, hit_count) = (next_count + usize::from(!is_text), hit_count + usize::from(is_text));
                links.prefetch(link.target);
                position += 1;
            }
            next[next_count] = Link { target: position, offset };
            next_count += usize::from(goes_on);
        }
        if hits[..hit_count].iter().fold(false, |any, hit| any | (hit.text >= self.texts)) {
            return Err(links.disagree());
        }
        self.pending.truncate(kept);
        self.pending.extend_from_slice(&next[..next_count]);
        found.extend_from_slice(&hits[..hit_count]);
        Ok(steps)
    }

    /// Spells out some copies of the last run.
    #[cold]
    fn unroll(&mut self, found: &mut Vec<TextHit>) -> Result<usize> {
        let Some((mut run, waiting)) = self.runs.pop() else { return Ok(0) };
        let copies = run.copies.min(WAVE as u32);
        for _ in 0..copies {
            match self.text(run.first)? {
                Some(text) => found.push(TextHit { text, offset: run.first.offset }),
                None => self.pending.push(run.first),
            }
            run.first.offset = run.first.offset.wrapping_add(run.period);
        }
        self.runs.extend((run.copies > copies).then_some((Run { copies: run.copies - copies, ..run }, waiting)));
        Ok(copies.max(1) as usize)
    }

    fn text(&self, link: Link) -> Result<Option<u32>> {
        match link.target.checked_sub(self.links.count) {
            Some(text) if text >= self.texts => Err(self.links.disagree()),
            text => Ok(text),
        }
    }

    /// Marks the texts that it would reach. Each link is read at most once.
    pub fn mark_texts(mut self, holds: &mut [bool]) -> Result<()> {
        self.pending.extend(self.runs.iter().map(|(run, _)| run.first));
        let mut seen = vec![false; self.links.count as usize];
        while let Some(link) = self.pending.pop() {
            if let Some(text) = self.text(link)? {
                *holds.get_mut(text as usize).ok_or_else(|| self.links.disagree())? = true;
            } else if !std::mem::replace(&mut seen[link.target as usize], true) {
                let (run, next) = self.links.run(link.target)?;
                self.pending.push(run.first);
                self.pending.extend(next.map(|target| Link { target, ..link }));
            }
        }
        Ok(())
    }
}
