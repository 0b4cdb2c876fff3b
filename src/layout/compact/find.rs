//! From the hits of a window in a block to the occurrences of its pattern in texts.
//!
//! An occurrence belongs to the extent in which its window starts. If it lies *inside* that extent,
//! the block shows it, and it is checked once for all uses. Otherwise it *crosses* a border of the
//! extent, and the text around that border is read.

use std::ops::Range;

use super::blocks::{Scratch, useful_threads};
use super::extent::Use;
use super::filter::BlockSet;
use super::segment::{FETCHED_TOGETHER, Segment};
use super::window::Sought;
use crate::error::Result;
use crate::layout::base::TextHit;
use crate::layout::scan::scan;

/// A longer pattern would cross so many borders that reading each text once costs less.
pub(super) const LONGEST_IN_BLOCKS: usize = 1 << 12;
/// A listing scans at most so many blocks ahead for each thread.
const BLOCKS_AHEAD: usize = 16;

/// A use in which the window starts.
struct Touched {
    used: Use,
    /// Its part of [`InBlock::starts`].
    inside: Range<usize>,
    may_cross: bool,
}

/// What one block shows of one pattern.
#[derive(Default)]
pub(super) struct InBlock {
    /// Where the whole pattern starts in the block.
    starts: Vec<u32>,
    touched: Vec<Touched>,
}

/// The part of the sorted `offsets` that lies in `range`, which may be backwards.
pub(super) fn among(offsets: &[u32], range: Range<i64>) -> Range<usize> {
    let first = offsets.partition_point(|&at| i64::from(at) < range.start);
    first..first + offsets[first..].partition_point(|&at| i64::from(at) < range.end)
}

impl Segment<'_> {
    /// `hits` are where the window starts in `block`.
    pub(super) fn resolve(self, sought: &Sought, block: &[u8], uses: &[Use], hits: Vec<u32>) -> Result<InBlock> {
        let (len, skip, mut touched) = (sought.len() as i64, sought.skip as i64, Vec::new());
        let whole = (!sought.is_one_window()).then(|| scan(&sought.pattern, block, block.len()).collect::<Vec<_>>());
        for &used in uses {
            let (first, end) = (i64::from(used.offset), i64::from(used.in_block().end));
            let here = &hits[among(&hits, first..end)];
            if here.is_empty() {
                continue;
            }
            // Past this offset, a start would lie in the text's overlap or the pattern would outrun the text.
            let text = self.base.pieces.text(used.text)?;
            let starts = i64::from(text.len).min(i64::from(text.full_len(self.base.shape.overlap)) - len + 1);
            let limit = first + starts - i64::from(used.start);
            let Some(whole) = &whole else {
                touched.push(Touched { used, inside: among(&hits, first..end.min(limit)), may_cross: false });
                continue;
            };
            let agrees = |&hit: &u32| {
                let start = i64::from(hit) - skip;
                let shared = start.max(first)..(start + len).min(end);
                let of_pattern = &sought.pattern.needle()[(shared.start - start) as usize..];
                of_pattern.starts_with(&block[shared.start as usize..shared.end as usize])
            };
            let at_borders = [first..first + skip, end - len + skip + 1..end].map(|range| &here[among(here, range)]);
            let may_cross = at_borders.iter().any(|hits| hits.iter().any(agrees));
            touched.push(Touched { used, inside: among(whole, first..limit.min(end - len + 1)), may_cross });
        }
        touched.retain(|touched| touched.may_cross || !touched.inside.is_empty());
        Ok(InBlock { starts: whole.unwrap_or(hits), touched })
    }

    /// Where the pattern starts in a text, among `starts`.
    fn read_and_scan(self, sought: &Sought, text: u32, starts: Range<i64>, scratch: &mut Scratch) -> Result<Vec<u32>> {
        let (first, end) = (starts.start.max(0), starts.end.min(self.base.pieces.text(text)?.len.into()));
        if first >= end {
            return Ok(Vec::new());
        }
        let (mut bytes, reach) = (Vec::new(), (end + sought.len() as i64 - 1).min(self.base.full_len(text)?.into()));
        self.read(text, first as u32..reach as u32, scratch, &mut bytes)?;
        Ok(scan(&sought.pattern, &bytes, (end - first) as usize).map(|at| first as u32 + at).collect())
    }

    /// The offsets in its text of the occurrences that cross a border of a use.
    fn crossing(self, sought: &Sought, touched: &Touched, scratch: &mut Scratch) -> Result<Vec<u32>> {
        if !touched.may_cross {
            return Ok(Vec::new());
        }
        let Use { text, start, len, .. } = touched.used;
        let (first, end, skip) = (i64::from(start), i64::from(start + len), sought.skip as i64);
        let mut offsets = self.read_and_scan(sought, text, first - skip..first.min(end - skip), scratch)?;
        offsets.extend(self.read_and_scan(
            sought,
            text,
            first.max(end - sought.len() as i64 + 1)..end - skip,
            scratch,
        )?);
        Ok(offsets)
    }

    /// The occurrences that a block accounts for, counted once for each piece that has their text.
    pub(super) fn tally(self, sought: &Sought, found: &InBlock, scratch: &mut Scratch) -> Result<u64> {
        found.touched.iter().try_fold(0u64, |total, touched| {
            let count = touched.inside.len() + self.crossing(sought, touched, scratch)?.len();
            Ok(total.saturating_add(count as u64 * self.base.weight(touched.used.text)?))
        })
    }

    /// Where a window starts in the block that `scratch` has just decoded. If it does, the uses are read too.
    fn window_hits(self, sought: &Sought, block: u32, scratch: &mut Scratch) -> Result<Vec<u32>> {
        self.decode(block, &mut scratch.decoder, &mut scratch.scanned)?;
        let hits: Vec<u32> = scan(&sought.window, &scratch.scanned, scratch.scanned.len()).collect();
        scratch.uses.clear();
        if !hits.is_empty() {
            self.uses(block, scratch.scanned.len(), &mut scratch.uses)?;
        }
        Ok(hits)
    }

    fn scan_block(self, sought: &Sought, block: u32, scratch: &mut Scratch) -> Result<InBlock> {
        let hits = self.window_hits(sought, block, scratch)?;
        if hits.is_empty() {
            Ok(InBlock::default())
        } else {
            self.resolve(sought, &scratch.scanned, &scratch.uses, hits)
        }
    }

    /// The texts in which a window of the pattern starts, in order.
    pub fn holders(self, pattern: &[u8], threads: usize) -> Result<Vec<u32>> {
        let (window, blocks) = self.rarest_window(pattern)?;
        let (sought, holds) = (Sought::new(pattern, window), Marks::new(self.texts()?.end));
        let mut states: Vec<_> = (0..useful_threads(threads, blocks.len())).map(|_| Scratch::for_pass()).collect();
        self.for_blocks(blocks.starting_at(0), &mut states, |scratch, block| {
            let hits = self.window_hits(&sought, block, scratch)?;
            holds.mark_users(&scratch.uses, &hits);
            Ok(())
        })?;
        Ok(holds.into_marked())
    }

    pub fn count(self, pattern: &[u8], threads: usize) -> Result<u64> {
        if pattern.len() > LONGEST_IN_BLOCKS {
            let (sought, scratch) = (Sought::new(pattern, 0..1), &mut Scratch::for_pass());
            return self.holders(pattern, threads)?.into_iter().try_fold(0u64, |total, text| {
                let count = self.read_and_scan(&sought, text, 0..i64::MAX, scratch)?.len() as u64;
                Ok(total.saturating_add(count * self.base.weight(text)?))
            });
        }
        Ok(self.count_each(&[pattern], threads)?[0])
    }
}

/// A mark for each text, which threads may set.
pub(super) struct Marks(Box<[std::sync::atomic::AtomicBool]>);

impl Marks {
    pub fn new(texts: u32) -> Marks {
        Marks(bytemuck::zeroed_slice_box(texts as usize))
    }

    /// Marks the text of each use in which one of the sorted `hits` lies.
    pub fn mark_users(&self, uses: &[Use], hits: &[u32]) {
        for used in uses.iter().filter(|used| !among(hits, used.offset.into()..used.in_block().end.into()).is_empty()) {
            self.0[used.text as usize].store(true, std::sync::atomic::Ordering::Relaxed);
        }
    }

    pub fn into_marked(self) -> Vec<u32> {
        self.0.into_iter().zip(0..).filter_map(|(mark, text)| mark.into_inner().then_some(text)).collect()
    }
}

/// A lazy listing of a pattern's occurrences.
pub(crate) struct Hits<'a> {
    segment: Segment<'a>,
    sought: Sought,
    /// The blocks to scan, from the one with this number on. A very long pattern has texts to read instead.
    blocks: (BlockSet, u32),
    texts: Vec<u32>,
    /// For each thread, its room and what it has found that is not yet given.
    states: Vec<(Scratch, Vec<InBlock>)>,
}

impl<'a> Hits<'a> {
    pub fn new(segment: Segment<'a>, pattern: &[u8], threads: usize) -> Result<Hits<'a>> {
        let ((window, blocks), texts) = match pattern.len() {
            ..=LONGEST_IN_BLOCKS => (segment.rarest_window(pattern)?, Vec::new()),
            _ => ((0..1, BlockSet::none(0)), segment.holders(pattern, threads)?),
        };
        let states = (0..useful_threads(threads, blocks.len())).map(|_| (Scratch::for_pass(), Vec::new())).collect();
        Ok(Hits { segment, sought: Sought::new(pattern, window), blocks: (blocks, 0), texts, states })
    }

    /// Puts some more into `found`, which must be empty and stays so if there are none.
    pub fn fill(&mut self, found: &mut Vec<TextHit>) -> Result<()> {
        let Hits { segment, sought, states, .. } = self;
        while found.is_empty() {
            if let Some((scratch, waiting)) = states.iter_mut().find(|(_, waiting)| !waiting.is_empty()) {
                let last = waiting.len() - 1;
                let Some(touched) = waiting[last].touched.pop() else {
                    waiting.pop();
                    continue;
                };
                let Use { text, start, offset, .. } = touched.used;
                let inside = waiting[last].starts[touched.inside.clone()].iter().map(|at| at - offset + start);
                let offsets = inside.chain(segment.crossing(sought, &touched, scratch)?);
                found.extend(offsets.map(|offset| TextHit { text, offset }));
            } else if let Some(text) = self.texts.pop() {
                let offsets = segment.read_and_scan(sought, text, 0..i64::MAX, &mut states[0].0)?;
                found.extend(offsets.into_iter().map(|offset| TextHit { text, offset }));
            } else {
                let most = match states.len() {
                    _ if segment.container().is_distant() => FETCHED_TOGETHER,
                    1 => 1,
                    threads => BLOCKS_AHEAD * threads,
                };
                let batch: Vec<u32> = self.blocks.0.starting_at(self.blocks.1).take(most).collect();
                let Some(last) = batch.last() else { break };
                self.blocks.1 = last + 1;
                segment.for_blocks(batch.into_iter(), states, |(scratch, waiting), block| {
                    segment.scan_block(sought, block, scratch).map(|found| waiting.push(found))
                })?;
            }
        }
        Ok(())
    }
}
