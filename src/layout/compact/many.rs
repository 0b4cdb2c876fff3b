//! Counts several patterns in one pass over the blocks.

use super::blocks::{Scratch, useful_threads};
use super::filter::BlockSet;
use super::find::LONGEST_IN_BLOCKS;
use super::segment::Segment;
use super::window::Sought;
use crate::error::Result;
use crate::layout::scan::scan;
use crate::layout::sieve::Sieve;

/// Up to so many patterns are put to the filter, and each is sought in its own blocks. For more, one
/// sieve that reads every block costs less.
const MOST_FILTERED: usize = 64;

/// Finds the windows of several patterns.
enum Seeker {
    /// The blocks that may hold each.
    Filtered(Vec<BlockSet>),
    Sieved(Box<Sieve>),
}

impl Seeker {
    /// Each pattern whose window occurs in a block, with the offsets of that window.
    fn hits(&self, sought: &[Sought], block: u32, bytes: &[u8]) -> Result<Vec<(usize, Vec<u32>)>> {
        Ok(match self {
            Seeker::Filtered(blocks) => {
                let admitted = (0..sought.len()).filter(|&number| blocks[number].contains(block));
                let hits =
                    admitted.map(|number| (number, Vec::from_iter(scan(&sought[number].window, bytes, bytes.len()))));
                hits.filter(|(_, offsets)| !offsets.is_empty()).collect()
            }
            Seeker::Sieved(sieve) => {
                let mut hits = Vec::new();
                sieve.find(bytes, |number, at| {
                    hits.push((number as usize, at));
                    Ok(true)
                })?;
                hits.sort_unstable();
                hits.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|hit| hit.1).collect())).collect()
            }
        })
    }
}

impl Segment<'_> {
    /// The count of each pattern. None may be empty.
    pub fn count_each(self, patterns: &[&[u8]], threads: usize) -> Result<Vec<u64>> {
        let mut distinct = patterns.to_vec();
        distinct.sort_unstable_by_key(|&pattern| (pattern.len(), pattern));
        distinct.dedup();
        let (short, long) = distinct.split_at(distinct.partition_point(|pattern| pattern.len() <= LONGEST_IN_BLOCKS));
        let mut counts = self.count_in_one_pass(short, threads)?;
        for pattern in long {
            counts.push(self.count(pattern, threads)?);
        }
        let place = |pattern: &[u8]| distinct.partition_point(|&other| (other.len(), other) < (pattern.len(), pattern));
        Ok(patterns.iter().map(|pattern| counts[place(pattern)]).collect())
    }

    /// What to look for, how, and in which blocks.
    fn prepare(self, patterns: &[&[u8]]) -> Result<(Vec<Sought>, Seeker, BlockSet)> {
        let (mut sought, mut all) = (Vec::new(), BlockSet::none(self.block_count()?));
        if patterns.len() > MOST_FILTERED {
            let geometry = self.geometry()?;
            sought
                .extend(patterns.iter().map(|pattern| Sought::new(pattern, geometry.windows(pattern).swap_remove(0))));
            (0..self.block_count()?).for_each(|block| all.insert(block));
            let sieve = Sieve::new(sought.iter().map(|sought| sought.window.needle().into()).collect())?;
            return Ok((sought, Seeker::Sieved(sieve.into()), all));
        }
        let mut each = Vec::new();
        self.container().rehearse(patterns, |pattern| self.estimate(pattern).map(drop))?;
        for pattern in patterns {
            let (window, blocks) = self.rarest_window(pattern)?;
            sought.push(Sought::new(pattern, window));
            all.unite(&blocks);
            each.push(blocks);
        }
        Ok((sought, Seeker::Filtered(each), all))
    }

    fn count_in_one_pass(self, patterns: &[&[u8]], threads: usize) -> Result<Vec<u64>> {
        let (sought, seeker, blocks) = self.prepare(patterns)?;
        let state = |_| (Scratch::for_pass(), vec![0u64; patterns.len()]);
        let mut states: Vec<_> = (0..useful_threads(threads, blocks.len())).map(state).collect();
        self.for_blocks(blocks.starting_at(0), &mut states, |(scratch, counts), block| {
            self.decode(block, &mut scratch.decoder, &mut scratch.scanned)?;
            let hits = seeker.hits(&sought, block, &scratch.scanned)?;
            if !hits.is_empty() {
                self.uses(block, scratch.scanned.len(), &mut scratch.uses)?;
            }
            for (number, offsets) in hits {
                let found = self.resolve(&sought[number], &scratch.scanned, &scratch.uses, offsets)?;
                counts[number] = counts[number].saturating_add(self.tally(&sought[number], &found, scratch)?);
            }
            Ok(())
        })?;
        let total =
            |number: usize| states.iter().fold(0, |total: u64, (_, counts)| total.saturating_add(counts[number]));
        Ok((0..patterns.len()).map(total).collect())
    }
}
