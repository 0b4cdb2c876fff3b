//! Near matches in the compact layout. Seeds are windows, so a place belongs to the extent in which its seed
//! starts. It is judged once in the block, and in a text only if it crosses a border of that extent.

use super::blocks::{Scratch, useful_threads};
use super::extent::Use;
use super::filter::BlockSet;
use super::segment::Segment;
use crate::error::Result;
use crate::layout::near::{Candidate, NearHit, Outlet, Probe, Scanner};

/// Up to so many strings are put to the filter.
const MOST_FILTERED: usize = 256;

/// One thread's part in a search.
struct Pass<'a> {
    segment: Segment<'a>,
    scanner: &'a Scanner<'a>,
    outlet: &'a Outlet<'a>,
    scratch: Scratch,
    held: Vec<NearHit>,
}

impl Segment<'_> {
    pub fn near(self, probes: &[Probe], threads: usize, outlet: &Outlet) -> Result<()> {
        let (scanner, mut blocks) =
            (&Scanner::new(probes, 0..probes.len() as u32)?, BlockSet::none(self.block_count()?));
        match scanner.certain().filter(|strings| strings.len() <= MOST_FILTERED) {
            Some(strings) => {
                self.container().rehearse(strings.iter(), |string| self.admitted(string).map(drop))?;
                strings.iter().try_for_each(|string| self.admitted(string).map(|some| blocks.unite(&some)))?
            }
            None => (0..self.block_count()?).for_each(|block| blocks.insert(block)),
        }
        let pass = |_| Pass { segment: self, scanner, outlet, scratch: Scratch::for_pass(), held: Vec::new() };
        let mut passes: Vec<Pass> = (0..useful_threads(threads, blocks.len())).map(pass).collect();
        self.for_blocks(blocks.starting_at(0).take_while(|_| outlet.is_open()), &mut passes, Pass::search)?;
        passes.iter_mut().try_for_each(|pass| outlet.flush(&mut pass.held))
    }
}

impl Pass<'_> {
    fn search(&mut self, block: u32) -> Result<()> {
        let (mut bytes, mut uses) = (std::mem::take(&mut self.scratch.scanned), None);
        self.segment.decode(block, &mut self.scratch.decoder, &mut bytes)?;
        let scanner = self.scanner;
        scanner.candidates(&bytes, |candidates| {
            if uses.is_none() {
                self.segment.uses(block, bytes.len(), uses.insert(Vec::new()))?;
            }
            let mut whole = Vec::from_iter(candidates.iter().filter_map(|&candidate| scanner.judge(&bytes, candidate)));
            whole.sort_unstable();
            for &used in uses.iter().flatten().take_while(|_| self.outlet.is_open()) {
                self.in_use(used, &bytes, candidates, &whole)?;
            }
            Ok(self.outlet.is_open())
        })?;
        self.scratch.scanned = bytes;
        Ok(())
    }

    /// `candidates` are of one probe, and `whole` has the offsets and distances of its hits in the block.
    fn in_use(&mut self, used: Use, block: &[u8], candidates: &[Candidate], whole: &[(u32, u32)]) -> Result<()> {
        let (first, end) = (i64::from(used.offset), i64::from(used.in_block().end));
        let before = |at: i64| candidates.partition_point(|candidate| i64::from(candidate.at) < at);
        let (from, to, number) = (before(first), before(end), candidates[0].probe);
        if from == to {
            return Ok(());
        }
        let (probe, base) = (&self.scanner.probes[number as usize], self.segment.base);
        let (len, shift, text) = (probe.len() as i64, i64::from(used.start) - first, base.pieces.text(used.text)?);
        let starts = 0..i64::from(text.len).min(i64::from(text.full_len(base.shape.overlap)) - len + 1);
        let hit = |offset: i64, distance| NearHit { probe: number, text: used.text, offset: offset as u32, distance };

        let inside = whole[whole.partition_point(|&(at, _)| at < used.offset)..].iter();
        for (at, distance) in
            inside.map(|&(at, distance)| (i64::from(at), distance)).take_while(|(at, _)| at + len <= end)
        {
            if starts.contains(&(at + shift)) {
                self.outlet.push(&mut self.held, hit(at + shift, distance))?;
            }
        }
        let (head, mut place) = (before(first + len).min(to), Vec::new());
        for &candidate in candidates[from..head].iter().chain(&candidates[before(end - len).max(head)..to]) {
            let at = self.scanner.start(candidate);
            let seen = at.max(first)..(at + len).min(end);
            if seen != (at..at + len)
                && starts.contains(&(at + shift))
                && probe.distance((seen.start - at) as usize, &block[seen.start as usize..seen.end as usize]).is_some()
            {
                place.clear();
                self.segment.read(
                    used.text,
                    (at + shift) as u32..(at + shift + len) as u32,
                    &mut self.scratch,
                    &mut place,
                )?;
                if let Some(distance) = probe.judge(&place, candidate.seed as usize) {
                    self.outlet.push(&mut self.held, hit(at + shift, distance))?;
                }
            }
        }
        Ok(())
    }
}
