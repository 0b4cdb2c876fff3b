//! The sections of the compact layout in a file, and checked access to blocks, extents and texts.

use std::borrow::Cow;
use std::ops::Range;

use super::blocks::{BlockDecoder, Scratch};
use super::extent::{Extent, MAX_ITEM_BYTES, Use, decode_extents};
use super::filter::{self, BlockSet};
use super::geometry::{Geometry, MAX_FRAME, MAX_USES};
use super::stream::Stream;
use crate::container::{Container, Kind, Region};
use crate::error::{Error, Result};
use crate::layout::base::{Base, LastLine};
use crate::layout::share::share_out;
use crate::lazy::Lazy;
use crate::succinct::Packed;

/// So many blocks of a distant file, a few megabytes, are fetched at once.
pub(super) const FETCHED_TOGETHER: usize = 256;

pub(super) struct BlockStreams {
    pub geometry: Geometry,
    /// Where each block's frame and its uses start in `blocks`, and then the end.
    pub starts: Packed,
    pub blocks: Stream,
    pub extents: Stream,
    pub filter: Stream,
}

/// Each part opens on first use, so that reading a text needs nothing that only searches do.
#[derive(Default)]
pub(crate) struct Sections {
    streams: Lazy<BlockStreams>,
    extent_starts: Lazy<Packed>,
    text_lines: Lazy<Packed>,
    /// How many columns each block has, and their sum.
    columns: Lazy<(Region, u64)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Segment<'a> {
    pub(in crate::layout) base: &'a Base,
    pub(in crate::layout) sections: &'a Sections,
}

impl<'a> Segment<'a> {
    pub(super) fn container(self) -> &'a Container {
        &self.base.container
    }

    /// The geometry and the streams, which open on first use.
    pub(super) fn streams(self) -> Result<&'a BlockStreams> {
        self.sections.streams.get(|| {
            let (container, stated) = (self.container(), self.container().section(Kind::Geometry, 0)?);
            let geometry = Geometry::from_scalars(stated.scalars()).filter(|_| stated.len() == 0);
            let geometry = geometry.ok_or_else(|| stated.malformed("its numbers are out of range"))?;
            let starts = Packed::open(container.section(Kind::BlockStarts, 0)?)?;
            let [blocks, extents, filter] =
                [Kind::Blocks, Kind::Extents, Kind::Filter].map(|kind| Stream::new(container, kind, geometry.part_len));
            Ok(BlockStreams { geometry, starts, blocks, extents, filter })
        })
    }

    pub fn geometry(self) -> Result<Geometry> {
        Ok(self.streams()?.geometry)
    }

    pub fn texts(self) -> Result<Range<u32>> {
        self.base.pieces.of_segment(0)
    }

    pub fn block_count(self) -> Result<u32> {
        Ok(self.streams()?.starts.len() / 2)
    }

    /// The length of all blocks, decompressed.
    pub fn kernel_bytes(self) -> Result<u64> {
        Ok(self.streams()?.starts.scalars()[0])
    }

    /// Part `number` of the stream of blocks, where frames and lists of uses take turns.
    fn block_part(self, number: u32, most: u64) -> Result<Cow<'a, [u8]>> {
        let streams = self.streams()?;
        let (start, end) = streams.starts.pair(number)?;
        streams.blocks.read(self.container(), start..end, most)
    }

    pub fn frame(self, block: u32) -> Result<Cow<'a, [u8]>> {
        self.block_part(2 * block, MAX_FRAME as u64)
    }

    pub(super) fn use_bytes(self, block: u32) -> Result<Cow<'a, [u8]>> {
        self.block_part(2 * block + 1, MAX_USES as u64 * MAX_ITEM_BYTES)
    }

    pub(super) fn decode(self, block: u32, decoder: &mut BlockDecoder, out: &mut Vec<u8>) -> Result<()> {
        decoder.decode(&self.frame(block)?, out).ok_or_else(|| self.bad_block(block))
    }

    /// Puts the uses of a block of `len` bytes into `out`.
    pub(super) fn uses(self, block: u32, len: usize, out: &mut Vec<Use>) -> Result<()> {
        let (bytes, texts, mut used) = (self.use_bytes(block)?, self.texts()?, Use::default());
        let mut input = &bytes[..];
        out.clear();
        while !input.is_empty() {
            let next = Use::decode(&mut input, used, len).filter(|next| next.text < texts.end && out.len() < MAX_USES);
            used = next.ok_or_else(|| self.bad_block(block))?;
            out.push(used);
        }
        Ok(())
    }

    pub(super) fn extent_starts(self) -> Result<&'a Packed> {
        self.sections.extent_starts.get(|| Packed::open(self.container().section(Kind::ExtentStarts, 0)?))
    }

    pub fn extent_count(self) -> Result<u64> {
        Ok(self.extent_starts()?.scalars()[0])
    }

    /// The list of a text's extents, as the file has it.
    pub fn extent_bytes(self, text: u32) -> Result<Cow<'a, [u8]>> {
        let ((start, end), full_len) = (self.extent_starts()?.pair(text)?, self.base.full_len(text)?);
        self.streams()?.extents.read(self.container(), start..end, u64::from(full_len) * MAX_ITEM_BYTES)
    }

    /// Lends `work` the extents of a text.
    pub(super) fn with_extents<T>(
        self,
        text: u32,
        scratch: &mut Scratch,
        work: impl FnOnce(&[Extent], &mut Scratch) -> Result<T>,
    ) -> Result<T> {
        let (listed, mut extents) = std::mem::take(&mut scratch.extents);
        if listed != Some(text) {
            decode_extents(&self.extent_bytes(text)?, self.base.full_len(text)?, self.block_count()?, &mut extents)
                .ok_or_else(|| self.bad_extents(text))?;
        }
        let outcome = work(&extents, scratch);
        scratch.extents = (Some(text), extents);
        outcome
    }

    pub(super) fn block(self, block: u32, scratch: &mut Scratch) -> Result<&[u8]> {
        scratch.cache.get(block, |out| self.decode(block, &mut scratch.decoder, out))
    }

    pub(super) fn bytes(self, extent: Extent, scratch: &mut Scratch) -> Result<&[u8]> {
        self.block(extent.block, scratch)?.get(extent.in_block()).ok_or_else(|| self.bad_block(extent.block))
    }

    /// Appends a range of a text, which may reach into its overlap, to `out`.
    pub fn read(self, text: u32, range: Range<u32>, scratch: &mut Scratch, out: &mut Vec<u8>) -> Result<()> {
        if range.end > self.base.full_len(text)? {
            return Err(self.base.pieces.disagree());
        }
        out.reserve(range.len());
        self.with_extents(text, scratch, |extents, scratch| {
            let first = extents.partition_point(|extent| extent.start + extent.len <= range.start);
            for &extent in extents[first..].iter().take_while(|extent| extent.start < range.end) {
                let wanted = range.start.saturating_sub(extent.start)..extent.len.min(range.end - extent.start);
                out.extend_from_slice(&self.bytes(extent, scratch)?[wanted.start as usize..wanted.end as usize]);
            }
            Ok(())
        })
    }

    pub(super) fn text_lines(self) -> Result<&'a Packed> {
        self.sections.text_lines.get(|| Packed::open(self.container().section(Kind::TextLines, 0)?))
    }

    pub fn last_line(self, text: u32) -> Result<LastLine> {
        self.text_lines()?.get32(text).map(LastLine::from_bits)
    }

    /// How many columns of the filter each block has, and their sum.
    pub fn columns(self) -> Result<(Cow<'a, [u8]>, u64)> {
        let (counts, total) = self.sections.columns.get(|| {
            let counts = self.container().section(Kind::FilterColumns, 0)?;
            if counts.len() != self.block_count()? as usize || counts.all_bytes()?.contains(&0) {
                return Err(counts.malformed("it disagrees with the blocks"));
            }
            let total = counts.all_bytes()?.iter().map(|&count| u64::from(count)).sum();
            Ok((counts, total))
        })?;
        Ok((counts.all_bytes()?, *total))
    }

    /// The blocks that may hold a window, whatever the case of its ASCII letters.
    pub(super) fn admitted(self, window: &[u8]) -> Result<BlockSet> {
        let (streams, (counts, total)) = (self.streams()?, self.columns()?);
        let read = |range| streams.filter.read(self.container(), range, u64::MAX);
        if self.container().is_distant() {
            self.container().rehearse(streams.geometry.rows_of(window, total), |row| read(row.clone()).map(drop))?;
        }
        filter::admitted(streams.geometry, (&counts, total), window, read)
    }

    /// Calls `work` for each of `blocks`, on a thread for each of `states`. Those of a distant file are fetched ahead.
    pub(super) fn for_blocks<S: Send>(
        self,
        mut blocks: impl Iterator<Item = u32> + Send,
        states: &mut [S],
        work: impl Fn(&mut S, u32) -> Result<()> + Sync,
    ) -> Result<()> {
        while self.container().is_distant()
            && let batch @ [_, ..] = &Vec::from_iter(blocks.by_ref().take(FETCHED_TOGETHER))[..]
        {
            self.container().rehearse(batch, |&&block| self.frame(block).and(self.use_bytes(block)).map(drop))?;
            share_out(batch.iter().copied(), states, &work)?;
        }
        share_out(blocks, states, work)
    }

    #[cold]
    pub(super) fn bad_block(self, block: u32) -> Error {
        Error::damaged(self.container().path(), Kind::Blocks.label(0), format!("block {block} is malformed"))
    }

    #[cold]
    pub(super) fn bad_extents(self, text: u32) -> Error {
        Error::damaged(self.container().path(), Kind::Extents.label(0), format!("those of text {text} are malformed"))
    }
}
