//! Proves the compact layout sound. zstd's bytes differ between its releases, so the blocks are not
//! built again. Everything that follows from them and from the extents is.

use std::hash::{BuildHasher, RandomState};

use rayon::prelude::*;

use super::blocks::{BlockDecoder, Scratch};
use super::extent::{Use, encode_extents};
use super::filter::{Grams, Shelver};
use super::segment::Segment;
use crate::container::{Kind, Region};
use crate::error::Result;
use crate::layout::base::LastLine;
use crate::succinct::Packed;

const BLOCKS_PER_BATCH: u32 = 256;
const TEXTS_PER_SHARE: u32 = 1 << 11;
const CACHE_BYTES: usize = 24 << 20;

/// What one block gave.
struct CheckedBlock {
    len: usize,
    uses: usize,
    columns: Vec<u8>,
    /// The sum of the hashes of its uses.
    digest: u64,
}

impl Segment<'_> {
    pub fn verify(self) -> Result<()> {
        // The key is new for each run, so no file can be made to give equal sums by design.
        let key = RandomState::new();
        let (of_blocks, of_texts) = (self.verify_blocks(&key)?, self.verify_texts(&key)?);
        if of_blocks == of_texts {
            return Ok(());
        }
        Err(self.streams()?.blocks.malformed(self.container(), "its uses disagree with the extents"))
    }

    /// Checks the blocks, the filter and the length of each stream, and returns the digest of all uses.
    fn verify_blocks(self, key: &RandomState) -> Result<u64> {
        let (streams, container, (counts, total)) = (self.streams()?, self.container(), self.columns()?);
        let (mut shelver, mut shelved) = (Shelver::new(streams.geometry, total), 0);
        let (blocks, mut kernel_bytes, mut uses, mut digest) = (self.block_count()?, 0, 0, 0u64);
        for first in (0..blocks).step_by(BLOCKS_PER_BATCH as usize) {
            crate::stop::check()?;
            let batch = (first..blocks.min(first + BLOCKS_PER_BATCH)).into_par_iter();
            let check = |room: &mut _, block: u32| self.verify_block(block, counts[block as usize], key, room);
            for checked in batch.with_min_len(32).map_init(Default::default, check).collect::<Result<Vec<_>>>()? {
                (kernel_bytes, digest) = (kernel_bytes + checked.len as u64, digest.wrapping_add(checked.digest));
                uses += checked.uses as u64;
                shelver.push(&checked.columns, |shelf| {
                    let range = shelved..shelved + shelf.len() as u64;
                    shelved = range.end;
                    let is_same = *streams.filter.read(container, range, u64::MAX)? == *shelf;
                    if is_same {
                        Ok(())
                    } else {
                        Err(streams.filter.malformed(container, "it disagrees with the blocks"))
                    }
                })?;
            }
            container.release_if_large();
        }
        streams.filter.expect_len(container, shelved)?;
        container.section(Kind::FilterColumns, 0)?.expect_same(&Region::new(&[], counts.into_owned()))?;
        streams.blocks.expect_len(container, verify_starts(&streams.starts, 2 * blocks, kernel_bytes)?)?;
        streams.extents.expect_len(container, verify_starts(self.extent_starts()?, self.texts()?.end, uses)?)?;
        Ok(digest)
    }

    fn verify_block(
        self,
        block: u32,
        count: u8,
        key: &RandomState,
        room: &mut (BlockDecoder, Grams, Vec<u8>),
    ) -> Result<CheckedBlock> {
        let ((decoder, grams, bytes), geometry) = (room, self.geometry()?);
        let (mut uses, mut encoded, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        self.decode(block, decoder, bytes)?;
        self.uses(block, bytes.len(), &mut uses)?;
        uses.iter().fold(Use::default(), |previous, &used| {
            used.encode(previous, &mut encoded);
            used
        });
        let digest = uses.iter().fold(0u64, |sum, used| sum.wrapping_add(key.hash_one((block, used))));
        if *self.use_bytes(block)? != *encoded || !self.is_accounted_for(bytes, &mut uses)? {
            return Err(self.bad_block(block));
        }
        grams.collect(bytes);
        grams.append_columns(geometry, count, &mut columns);
        Ok(CheckedBlock { len: bytes.len(), uses: uses.len(), columns, digest })
    }

    /// Whether a block has nothing but its uses, the tail of each, and a line feed to end that.
    fn is_accounted_for(self, block: &[u8], uses: &mut [Use]) -> Result<bool> {
        let mut covered = 0;
        uses.sort_unstable_by_key(|used| used.offset);
        for used in uses {
            if used.offset as usize > covered {
                return Ok(false);
            }
            let end = used.in_block().end as usize;
            let left_in_text = self.base.full_len(used.text)?.saturating_sub(used.start + used.len);
            let end = end + self.geometry()?.tail(block, end).len().min(left_in_text as usize);
            covered = covered.max(end + usize::from(block[end - 1] != b'\n' && block.get(end) == Some(&b'\n')));
        }
        Ok(covered == block.len())
    }

    /// Checks each text against its extents, and returns the digest of the uses that those call for.
    fn verify_texts(self, key: &RandomState) -> Result<u64> {
        let (texts, lines) = (self.texts()?, self.text_lines()?);
        lines.region.expect_same(
            &Packed::build(texts.clone().map(|text| lines.get32(text)).collect::<Result<Vec<_>>>()?).region,
        )?;
        let shares = (0..texts.end.div_ceil(TEXTS_PER_SHARE)).into_par_iter().map(|share| {
            let (scratch, bytes, first) = (&mut Scratch::new(CACHE_BYTES), &mut Vec::new(), share * TEXTS_PER_SHARE);
            (first..texts.end.min(first + TEXTS_PER_SHARE)).try_fold(0u64, |sum, text| {
                self.container().release_if_large();
                Ok(sum.wrapping_add(self.verify_text(text, key, scratch, bytes)?))
            })
        });
        shares.try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))
    }

    fn verify_text(self, text: u32, key: &RandomState, scratch: &mut Scratch, bytes: &mut Vec<u8>) -> Result<u64> {
        bytes.clear();
        self.read(text, 0..self.base.full_len(text)?, scratch, bytes)?;
        let (own, geometry) = (self.base.verify_description(text, bytes)?, self.geometry()?);
        self.with_extents(text, scratch, |extents, scratch| {
            let (mut is_sound, mut digest, mut encoded) = (true, 0u64, Vec::new());
            for &extent in extents {
                let (block, in_text) = (self.block(extent.block, scratch)?, extent.in_text());
                is_sound &= block[extent.in_block().end..].starts_with(geometry.tail(bytes, in_text.end))
                    && memchr::memchr_iter(b'\n', &bytes[in_text]).count() == extent.feeds as usize;
                is_sound &= extent.is_whole == extent.has_whole_lines(bytes, block);
                digest = digest.wrapping_add(key.hash_one((extent.block, &extent.as_use(text))));
            }
            encode_extents(extents, &mut encoded);
            is_sound &= *self.extent_bytes(text)? == *encoded && self.last_line(text)? == LastLine::of(&bytes[..own]);
            if is_sound { Ok(digest) } else { Err(self.bad_extents(text)) }
        })
    }
}

/// Checks an array of the starts of so many `lists`, with this scalar, and returns where the last ends.
fn verify_starts(starts: &Packed, lists: u32, scalar: u64) -> Result<u64> {
    let values = (0..=lists).map(|at| starts.get(at)).collect::<Result<Vec<u64>>>()?;
    let end = values[lists as usize];
    if values[0] != 0 || !values.is_sorted() || end >= 1 << 56 {
        return Err(starts.region.malformed("its values are out of order"));
    }
    starts.region.expect_same(&Packed::with_scalars([scalar, 0, 0], values).region).map(|()| end)
}
