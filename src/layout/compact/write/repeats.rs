//! Cuts each text into extents: copies of what the kernel has, and new bytes, which join it.
//!
//! At each anchor of a text, the tables may name a place with the same hash. The bytes on both sides are compared, so a
//! match is as long as it can be and never rests on a hash. It is then trimmed to whole lines.
//!
//! ```text
//!   block 7    … x = 1;\n   300 bytes of lines\n   y = 1;\n …
//!   text       … x = 2;\n   300 bytes of lines\n   y = 2;\n …
//!   match             ◄────────── anchor ─────────────►
//!   extents    new bytes  │ a copy in block 7    │ new bytes
//! ```
//!
//! The match runs from `;` to `y = `. Its whole lines have 192 bytes or more, so they become a copy, and the search
//! goes on after the match. The two lines that changed are appended to the open block.
//!
//! A copied byte is mostly just compared. A new one is hashed twice: to look up anchors, and to enter them. Memory goes
//! to the anchors, 16 MiB of recent blocks and the uses. The outcome depends on the texts, their order and the room for
//! anchors, not on threads.

use std::ops::Range;
use std::sync::Arc;

use memchr::{memchr, memchr_iter, memrchr};

use super::KernelSizes;
use super::anchors::{Anchors, KernelPlace};
use super::kernel::Kernel;
use super::lists::Lists;
use crate::container::{ContainerWriter, Spool};
use crate::error::Result;
use crate::layout::base::LastLine;
use crate::layout::compact::extent::Extent;
use crate::layout::compact::extent::starts_line;
use crate::lyndon::{common_prefix, common_suffix};

/// The sizes of two small tables that each text starts afresh.
const VOTES: usize = 32;
const ECHOES: usize = 256;
/// A copy of this many times the least length pays even where zstd would have found it.
const ALWAYS_PAYS: usize = 8;

pub(crate) struct RepeatFinder {
    sizes: KernelSizes,
    kernel: Kernel,
    lists: Lists,
    /// The extents of the text at hand so far.
    extents: Vec<Extent>,
    /// Far blocks in which the text has had one hit.
    votes: [u32; VOTES],
    /// For some of the text's matches, the hash of their last bytes and where they end.
    echoes: Box<[(u64, usize); ECHOES]>,
}

impl RepeatFinder {
    /// A finder for texts of about `total` bytes. Beside some 40 MB, it takes up to twice `spare_bytes`.
    pub fn new(sizes: KernelSizes, total: u64, spool: Arc<Spool>, threads: usize, spare_bytes: usize) -> RepeatFinder {
        RepeatFinder {
            sizes,
            kernel: Kernel::new(sizes, Anchors::new(sizes, total, spare_bytes), Arc::clone(&spool), threads),
            lists: Lists::new(sizes.geometry, spool, spare_bytes / 2),
            extents: Vec::new(),
            votes: [u32::MAX; VOTES],
            echoes: Box::new([(0, 0); ECHOES]),
        }
    }

    /// Adds the next text, of which `own` bytes are its own.
    pub fn push(&mut self, out: &mut ContainerWriter, text: &[u8], own: usize) -> Result<()> {
        self.extents.clear();
        (self.votes, *self.echoes) = ([u32::MAX; VOTES], [(0, 0); ECHOES]);
        let (mut at, mut hash) = (0, 0);
        while let Some(anchor) = self.kernel.anchors.next(text, at, &mut hash) {
            at = anchor;
            // New bytes join the kernel a block at a time, so that the rest of the text can copy them.
            if at - self.done() > self.sizes.block_len + 2 * self.sizes.long_line {
                self.add_new_part(text, at)?;
            }
            let Some(place) = self.candidate(hash)? else { continue };
            let Some((matched, offset)) = self.compare(text, at, place) else { continue };
            let copy = self.trimmed(text, matched.clone(), place.block, offset);
            let is_long = copy.len() >= self.sizes.least_copy;
            if is_long && !self.is_echo(text, &copy) {
                self.add_copy(text, copy.clone(), place.block, offset + (copy.start - matched.start))?;
            }
            // Another place may match further, so the search goes on a little before the end of a short match.
            let resume = if is_long { matched.end } else { matched.end.saturating_sub(self.sizes.least_copy) };
            if resume > at {
                (at, hash) = (resume, self.kernel.anchors.hash_before(text, resume));
            }
        }
        self.add_new(text, text.len())?;
        self.lists.end_text(out, &self.extents, LastLine::of(&text[..own]))
    }

    pub fn finish(self, out: &mut ContainerWriter) -> Result<()> {
        let (blocks, kernel_bytes) = self.kernel.finish()?;
        self.lists.finish(out, &blocks, kernel_bytes)
    }

    /// How much of the text is in extents.
    fn done(&self) -> usize {
        self.extents.last().map_or(0, |extent| extent.in_text().end)
    }

    /// A place with this hash in a recent block. A reader pays for each block that a text uses, so a far
    /// one is recalled only at its second hit.
    fn candidate(&mut self, hash: u64) -> Result<Option<KernelPlace>> {
        if let Some(place) = self.kernel.anchors.recent(hash).filter(|place| self.kernel.peek(place.block).is_some()) {
            return Ok(Some(place));
        }
        let Some(place) = self.kernel.anchors.far(hash) else { return Ok(None) };
        if self.kernel.peek(place.block).is_none() {
            if std::mem::replace(&mut self.votes[place.block as usize % VOTES], place.block) != place.block {
                return Ok(None);
            }
            self.kernel.recall(place.block)?;
        }
        Ok(Some(place))
    }

    /// What the text around `at` shares with the block around `place`, and where that starts in the block.
    fn compare(&self, text: &[u8], at: usize, place: KernelPlace) -> Option<(Range<usize>, usize)> {
        let (before, after) = self.kernel.peek(place.block)?.split_at_checked(place.offset)?;
        let (back, ahead) = (common_suffix(&text[self.done()..at], before), common_prefix(&text[at..], after));
        // The new bytes before a copy may take two more uses of the open block.
        let is_usable =
            back + ahead >= self.sizes.least_copy && self.lists.use_count(place.block) + 3 <= self.sizes.most_uses;
        is_usable.then_some((at - back..at + ahead, place.offset - back))
    }

    /// The part of a match, which starts at `offset` of a block, that can be an extent.
    fn trimmed(&self, text: &[u8], matched: Range<usize>, block: u32, offset: usize) -> Range<usize> {
        let (block, bytes) = (self.kernel.peek(block).unwrap_or_default(), &text[matched.clone()]);
        let start = match () {
            () if starts_line(text, matched.start) && starts_line(block, offset) => matched.start,
            () if self.is_in_long_line(text, matched.start) => matched.start,
            () => memchr(b'\n', bytes).map_or(matched.end, |feed| matched.start + feed + 1),
        };
        let last_line = memrchr(b'\n', bytes).map_or(matched.start, |feed| matched.start + feed + 1);
        let end = match () {
            () if matched.end == text.len() && block.get(offset + bytes.len()) == Some(&b'\n') => matched.end,
            () if last_line == matched.end || !self.is_in_long_line(text, matched.end - 1) => last_line,
            () => last_line.max(matched.end.saturating_sub(self.sizes.geometry.margin as usize)),
        };
        start..end.max(start)
    }

    fn is_in_long_line(&self, text: &[u8], at: usize) -> bool {
        let long = self.sizes.long_line;
        let (before, after) = (&text[at.saturating_sub(long)..at], &text[at..text.len().min(at + long)]);
        let start = memrchr(b'\n', before).map_or(0, |feed| feed + 1);
        before.len() - start + memchr(b'\n', after).unwrap_or(after.len()) >= long
    }

    /// Whether the text had a copy that ended alike less than half a block ago. zstd then has the repeat for
    /// less than an extent costs, as with the fixed parts of a log's records.
    fn is_echo(&mut self, text: &[u8], copy: &Range<usize>) -> bool {
        let hash = self.kernel.anchors.hash_before(text, copy.end);
        let (earlier, end) = std::mem::replace(&mut self.echoes[(hash >> 32) as usize % ECHOES], (hash, copy.end));
        earlier == hash
            && end > 0
            && copy.end.abs_diff(end) < self.sizes.block_len / 2
            && copy.len() < ALWAYS_PAYS * self.sizes.least_copy
    }

    fn add_copy(&mut self, text: &[u8], copy: Range<usize>, block: u32, offset: usize) -> Result<()> {
        self.add_new(text, copy.start)?;
        self.kernel.recall(block)?;
        self.add_extent(text, copy.len(), block, offset);
        // What the text copies next is likely to be in the next block.
        if self.kernel.peek(block).is_some_and(|bytes| bytes.len() - offset - copy.len() < self.sizes.least_copy) {
            self.kernel.recall(block + 1)?;
        }
        Ok(())
    }

    fn add_extent(&mut self, text: &[u8], len: usize, block: u32, offset: usize) {
        let feeds = memchr_iter(b'\n', &text[self.done()..][..len]).count() as u32;
        let mut extent = self.extents.last().copied().unwrap_or_default().then(block, offset as u32, len as u32, feeds);
        extent.is_whole = extent.has_whole_lines(text, self.kernel.peek(block).unwrap_or_default());
        self.lists.add_use(extent);
        self.extents.push(extent);
    }

    /// Puts the text up to `end` into the kernel.
    fn add_new(&mut self, text: &[u8], end: usize) -> Result<()> {
        while self.done() < end {
            self.add_new_part(text, end)?;
        }
        Ok(())
    }

    /// Puts as much of the text up to `end` into the open block as fits, and closes it if that is not all.
    fn add_new_part(&mut self, text: &[u8], end: usize) -> Result<()> {
        if self.kernel.open.len() >= self.sizes.block_len
            || self.lists.use_count(self.kernel.number) >= self.sizes.most_uses
        {
            self.kernel.close_block()?;
        }
        let (start, room) = (self.done(), self.sizes.block_len - self.kernel.open.len());
        let len = match text[start..end].split_at_checked(room) {
            None => end - start,
            // A block takes the rest of the line in which it fills up, unless that is long.
            Some((fitting, _)) if fitting.ends_with(b"\n") => room,
            Some((_, rest)) => {
                let near = &rest[..rest.len().min(4 * self.sizes.long_line)];
                room + memchr(b'\n', near).map_or(near.len(), |feed| feed + 1)
            }
        };
        let offset = self.kernel.append(&text[start..start + len], self.sizes.geometry.tail(text, start + len));
        self.add_extent(text, len, self.kernel.number, offset);
        Ok(())
    }
}
