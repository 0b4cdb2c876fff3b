//! Selects lines block by block, so that a line is tested once however many texts have it.
//!
//! That holds for the extents with whole lines, which is nearly all. Where a very long line is cut, the
//! extents between two whole ones are put together and scanned.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicUsize};
use std::sync::{Arc, PoisonError, RwLock};

use aho_corasick::AhoCorasick;
use memchr::memchr_iter;
use memchr::memmem::Finder;
use rustc_hash::FxHashMap;

use super::blocks::{Scratch, useful_threads};
use super::extent::{Extent, Use};
use super::filter::BlockSet;
use super::find::{Marks, among};
use super::segment::Segment;
use crate::error::{Error, Result};
use crate::layout::lines::{Found, Select, for_each_selected};
use crate::layout::scan::scan;

/// What is known of a block.
const UNSEEN: u8 = 0;
/// It has no selected line.
const NO_LINES: u8 = 1;
/// Its selected lines are kept.
const KEPT: u8 = 2;
/// Keeping them would not pay, or there is no room. Each extent is scanned when it is wanted.
const UNKEPT: u8 = 3;

/// A list of so few bytes has a use or two, and the block's lines will not be wanted again.
const UNSHARED_USE_BYTES: usize = 16;

/// Up to so many windows are quicker to find one by one than with an automaton.
const FEW_WINDOWS: usize = 16;

/// The selected lines of one block.
#[derive(Default)]
struct Kept {
    /// Where each starts in the block, the line feeds before it, and where its copy ends in `bytes`.
    starts: Vec<u32>,
    feeds: Vec<u32>,
    ends: Vec<u32>,
    bytes: Vec<u8>,
    /// The offset of each use that has one of these lines, and the line feeds before that. Sorted.
    feeds_at_uses: Vec<(u32, u32)>,
}

impl Kept {
    fn select(block: &[u8], selector: &impl Select) -> Kept {
        let mut kept = Kept::default();
        for_each_selected(block, selector, |line, feeds| {
            kept.starts.push(line.start as u32);
            kept.feeds.push(feeds);
            kept.bytes.extend_from_slice(&block[line]);
            kept.ends.push(kept.bytes.len() as u32);
        });
        kept
    }

    fn count_feeds(&mut self, block: &[u8], uses: &[Use]) {
        let has_line = |used: &&Use| !among(&self.starts, used.offset.into()..used.in_block().end.into()).is_empty();
        let mut offsets: Vec<u32> = uses.iter().filter(has_line).map(|used| used.offset).collect();
        offsets.sort_unstable();
        offsets.dedup();
        let (mut counted, mut feeds) = (0, 0);
        for offset in offsets {
            feeds +=
                memchr_iter(b'\n', &block[std::mem::replace(&mut counted, offset as usize)..offset as usize]).count();
            self.feeds_at_uses.push((offset, feeds as u32));
        }
    }

    fn memory(&self) -> usize {
        self.bytes.capacity() + 12 * self.starts.capacity() + 8 * self.feeds_at_uses.capacity() + 2 * size_of::<Kept>()
    }

    /// Adds the lines in `extent` to those of its text. None if the block does not list the extent.
    fn give(&self, extent: Extent, own: u32, found: &mut Found) -> Option<()> {
        let lines = among(&self.starts, extent.offset.into()..extent.in_block().end as i64);
        if !lines.is_empty() {
            let at = self.feeds_at_uses.binary_search_by_key(&extent.offset, |&(offset, _)| offset).ok()?;
            for line in lines {
                let content = &self.bytes
                    [line.checked_sub(1).map_or(0, |last| self.ends[last]) as usize..self.ends[line] as usize];
                let feeds = extent.feeds_before + self.feeds[line] - self.feeds_at_uses[at].1;
                found.push(extent.start + (self.starts[line] - extent.offset), feeds, content, own);
            }
        }
        Some(())
    }
}

/// What one search has learnt of the blocks. Threads that race learn the same.
pub(crate) struct Verdicts {
    /// The blocks in which a literal may start, if the search has literals.
    admitted: Option<BlockSet>,
    /// The window by which each literal is found, in lower case.
    windows: Vec<Vec<u8>>,
    states: Box<[AtomicU8]>,
    kept: RwLock<FxHashMap<u32, Arc<Kept>>>,
    memory: AtomicUsize,
    most_memory: usize,
}

impl Verdicts {
    /// Each selected line holds one of `literals`, if there are any, in some case of its ASCII letters.
    pub fn new(segment: Segment, literals: Option<&[&[u8]]>, most_memory: usize) -> Result<Verdicts> {
        let blocks = segment.block_count()?;
        let (mut admitted, mut windows) = (literals.map(|_| BlockSet::none(blocks)), Vec::new());
        for literal in literals.unwrap_or_default() {
            let (window, blocks) = segment.rarest_window(literal)?;
            admitted.iter_mut().for_each(|all| all.unite(&blocks));
            windows.push(literal[window].to_ascii_lowercase());
        }
        let states = bytemuck::zeroed_slice_box(blocks as usize);
        Ok(Verdicts { admitted, windows, states, kept: RwLock::default(), memory: AtomicUsize::new(0), most_memory })
    }

    /// How many blocks may have to be scanned, and how many there are.
    pub fn blocks(&self) -> (usize, usize) {
        (self.admitted.as_ref().map_or(self.states.len(), BlockSet::len), self.states.len())
    }

    fn admits(&self, block: u32) -> bool {
        self.admitted.as_ref().is_none_or(|admitted| admitted.contains(block))
    }

    /// Judges a block. `uses` has room for its uses.
    fn judge(
        &self,
        segment: Segment,
        block: u32,
        bytes: &[u8],
        selector: &impl Select,
        uses: &mut Vec<Use>,
    ) -> Result<u8> {
        let mut kept = Kept::select(bytes, selector);
        let state = if kept.starts.is_empty() {
            NO_LINES
        } else if self.memory.load(Relaxed) > self.most_memory {
            UNKEPT
        } else {
            segment.uses(block, bytes.len(), uses)?;
            kept.count_feeds(bytes, uses);
            self.memory.fetch_add(kept.memory(), Relaxed);
            self.kept.write().unwrap_or_else(PoisonError::into_inner).insert(block, Arc::new(kept));
            KEPT
        };
        self.states[block as usize].store(state, Release);
        Ok(state)
    }

    /// Scans every admitted block now, and returns the texts in which a literal may start, in order.
    pub fn narrow(&self, segment: Segment, selector: &impl Select, threads: usize) -> Result<Vec<u32>> {
        let finders: Vec<Finder> = self.windows.iter().take(FEW_WINDOWS).map(Finder::new).collect();
        let automaton = (self.windows.len() > FEW_WINDOWS).then(|| AhoCorasick::new(&self.windows));
        let automaton = automaton.transpose().map_err(|error| Error::invalid(error.to_string()))?;
        let holds = Marks::new(segment.texts()?.end);
        let state = |_| (Scratch::for_pass(), Vec::new(), selector.clone());
        let mut states: Vec<_> = (0..useful_threads(threads, self.blocks().0)).map(state).collect();
        let blocks = (0..self.states.len() as u32).filter(|&block| self.admits(block));
        segment.for_blocks(blocks, &mut states, |(scratch, folded, selector), block| {
            segment.decode(block, &mut scratch.decoder, &mut scratch.scanned)?;
            folded.clone_from(&scratch.scanned);
            folded.make_ascii_lowercase();
            let mut hits: Vec<u32> = match &automaton {
                Some(automaton) => automaton.find_overlapping_iter(&folded[..]).map(|hit| hit.start() as u32).collect(),
                None => finders.iter().flat_map(|finder| scan(finder, folded, folded.len())).collect(),
            };
            if hits.is_empty() {
                self.states[block as usize].store(NO_LINES, Release);
                return Ok(());
            }
            hits.sort_unstable();
            if self.judge(segment, block, &scratch.scanned, selector, &mut scratch.uses)? != KEPT {
                segment.uses(block, scratch.scanned.len(), &mut scratch.uses)?;
            }
            holds.mark_users(&scratch.uses, &hits);
            Ok(())
        })?;
        Ok(holds.into_marked())
    }

    /// Adds to `found` the selected lines that start in the own bytes of a text.
    pub fn select(
        &self,
        segment: Segment,
        text: u32,
        selector: &impl Select,
        scratch: &mut Scratch,
        found: &mut Found,
    ) -> Result<()> {
        let own = segment.base.pieces.text(text)?.len;
        let select_in = |bytes: &[u8], first: Extent, found: &mut Found| {
            for_each_selected(bytes, selector, |line, feeds| {
                found.push(first.start + line.start as u32, first.feeds_before + feeds, &bytes[line], own);
            });
        };
        segment.with_extents(text, scratch, |extents, scratch| {
            let runs = extents.chunk_by(|a, b| !a.is_whole && !b.is_whole).take_while(|run| run[0].start < own);
            for run in runs.filter(|run| run.iter().any(|extent| self.admits(extent.block))) {
                let first = run[0];
                if !first.is_whole {
                    let mut bytes = Vec::new();
                    for &extent in run {
                        bytes.extend_from_slice(segment.bytes(extent, scratch)?);
                    }
                    select_in(&bytes, first, found);
                    continue;
                }
                match self.state(segment, first.block, selector, scratch)? {
                    NO_LINES => {}
                    KEPT => {
                        let kept = self.kept.read().unwrap_or_else(PoisonError::into_inner).get(&first.block).cloned();
                        kept.and_then(|kept| kept.give(first, own, found)).ok_or_else(|| segment.bad_extents(text))?;
                    }
                    _ => select_in(segment.bytes(first, scratch)?, first, found),
                }
            }
            Ok(())
        })
    }

    /// The state of a block, which is judged if it has not been.
    #[inline]
    fn state(&self, segment: Segment, block: u32, selector: &impl Select, scratch: &mut Scratch) -> Result<u8> {
        match self.states[block as usize].load(Acquire) {
            UNSEEN if segment.use_bytes(block)?.len() <= UNSHARED_USE_BYTES => Ok(UNKEPT),
            UNSEEN => {
                let mut uses = std::mem::take(&mut scratch.uses);
                let state = self.judge(segment, block, segment.block(block, scratch)?, selector, &mut uses);
                scratch.uses = uses;
                state
            }
            state => Ok(state),
        }
    }
}
