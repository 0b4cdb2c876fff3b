//! Checked access to the bytes of one section: each block's checksum is tested on first touch.
//!
//! A [`Region`] shares ownership of its bytes, so the structures built on it need no lifetime and
//! open alike from a mapped file and from memory. The raw pointer saves two loads on every read.
#![allow(unsafe_code)]

use std::borrow::Cow;
use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::Mmap;
use rkyv::util::AlignedVec;

use super::Kind;
use super::layout::{ArchivedPayload, BLOCK, BLOCK_OVERLAP, Row};
use crate::error::{Error, Result};

/// A query that has touched this many blocks is no point query, and gains from read-ahead.
const TOUCHES_BEFORE_READ_AHEAD: usize = 2048;
/// After this many, blocks are checked with their neighbours, which streams through memory.
const TOUCHES_BEFORE_BATCHES: usize = 512;
const BATCH: usize = 32;
/// A batch waits until this many of its blocks have been touched, which spares a scattered query.
const TOUCHES_IN_BATCH: usize = 4;

enum Backing {
    Mapped(Mmap),
    Copied(AlignedVec),
    Built(Vec<u8>),
}

/// The bytes behind one or more regions.
pub(super) struct Storage {
    backing: Backing,
    pub path: PathBuf,
    touched: AtomicUsize,
}

impl Storage {
    pub fn map(file: &File, path: &Path) -> Result<Storage> {
        // SAFETY: Lyndex replaces an index only by rename, so a mapped file never changes. What
        // another program does to it in place is beyond any reader's control, and is documented.
        let map = unsafe { Mmap::map(file) }.map_err(|error| Error::io(path, error))?;
        // Read-ahead can turn one fault into megabytes of reading. The advice is only a hint.
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Random);
        Ok(Storage::new(Backing::Mapped(map), path))
    }

    pub fn copy(bytes: &[u8], path: &Path) -> Storage {
        let mut copy = AlignedVec::with_capacity(bytes.len());
        copy.extend_from_slice(bytes);
        Storage::new(Backing::Copied(copy), path)
    }

    fn new(backing: Backing, path: &Path) -> Storage {
        Storage { backing, path: path.to_owned(), touched: AtomicUsize::new(0) }
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.backing {
            Backing::Mapped(map) => map,
            Backing::Copied(bytes) => bytes,
            Backing::Built(bytes) => bytes,
        }
    }

    fn count_touch(&self) -> usize {
        let touches = self.touched.fetch_add(1, Relaxed);
        if touches == TOUCHES_BEFORE_READ_AHEAD {
            #[cfg(unix)]
            if let Backing::Mapped(map) = &self.backing {
                let _ = map.advise(memmap2::Advice::Normal);
            }
        }
        touches
    }

    /// Lets the pages read so far leave the process's resident set.
    pub fn release(&self) {
        #[cfg(unix)]
        if let Backing::Mapped(map) = &self.backing {
            // SAFETY: the mapping is shared and read-only, so a dropped page comes back unchanged.
            let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }
}

/// The bytes and scalars of one section.
pub(crate) struct Region {
    /// The first byte of `archive` in `storage`, of which `len` bytes are the section's data.
    data: *const u8,
    len: usize,
    /// A flag for each block of the archive, set once its checksum has matched.
    checked: Box<[AtomicBool]>,
    scalars: [u64; 4],
    archive: Range<usize>,
    storage: Arc<Storage>,
    place: Option<(Kind, u32)>,
}

// SAFETY: `data` points into `storage`, which is never written and lives as long as the region.
unsafe impl Send for Region {}
// SAFETY: as for `Send`; the only mutable state is atomic.
unsafe impl Sync for Region {}

impl Region {
    /// A section that was just built, and so needs no checking.
    pub fn new(scalars: &[u64], bytes: Vec<u8>) -> Region {
        let len = bytes.len();
        let storage = Arc::new(Storage::new(Backing::Built(bytes), Path::new("the new index")));
        Region {
            data: storage.bytes().as_ptr(),
            len,
            checked: (0..=len / BLOCK).map(|_| AtomicBool::new(true)).collect(),
            scalars: std::array::from_fn(|i| scalars.get(i).copied().unwrap_or(0)),
            archive: 0..len,
            storage,
            place: None,
        }
    }

    /// The section at `row`. Only the blocks that hold its root are read.
    pub(super) fn open(storage: &Arc<Storage>, kind: Kind, row: &Row) -> Result<Region> {
        let damaged = |problem| Error::damaged(&storage.path, kind.label(row.part), problem);
        if row.offset.saturating_add(row.checked_len()) > storage.bytes().len() as u64 {
            return Err(damaged("it reaches past the end of the file"));
        }
        let archive = row.offset as usize..(row.offset + row.len) as usize;
        let bytes = &storage.bytes()[archive.clone()];
        let mut region = Region {
            data: bytes.as_ptr(),
            len: 0,
            checked: bytemuck::zeroed_slice_box(bytes.len() / BLOCK + 1),
            scalars: [0; 4],
            archive,
            storage: Arc::clone(storage),
            place: Some((kind, row.part)),
        };
        region.check(bytes.len().saturating_sub(size_of::<ArchivedPayload>())..bytes.len())?;
        let root = rkyv::access::<ArchivedPayload, rkyv::rancor::Failure>(bytes)
            .map_err(|_| damaged("its archive is malformed"))?;
        let len = root.byte_len.to_native();
        if root.words.as_ptr().cast() != region.data || len.div_ceil(8) != root.words.len() as u64 {
            return Err(damaged("its stated length is wrong"));
        }
        region.len = len as usize;
        region.scalars = root.scalars.map(|scalar| scalar.to_native());
        Ok(region)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn scalars(&self) -> [u64; 4] {
        self.scalars
    }

    /// The `N` bytes from `at`.
    #[inline(always)]
    pub fn array<const N: usize>(&self, at: usize) -> Result<[u8; N]> {
        const { assert!(N <= BLOCK_OVERLAP) };
        if at.checked_add(N).is_none_or(|end| end > self.len) {
            return Err(self.out_of_range());
        }
        let block = at / BLOCK;
        // SAFETY: `at <= len`, and `checked` has a flag for every block up to `len / BLOCK`.
        if !unsafe { self.checked.get_unchecked(block) }.load(Relaxed) {
            self.check_block(block)?;
        }
        // SAFETY: the `N` bytes lie within the `len` bytes at `data`, as tested above.
        Ok(unsafe { self.data.add(at).cast::<[u8; N]>().read() })
    }

    /// Asks the processor to load the byte at `at`. Nothing is read, so any position will do.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn prefetch(&self, at: usize) {
        // SAFETY: every x86-64 processor has the instruction, and it faults on no address.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(self.data.wrapping_add(at).cast());
        }
    }

    /// The little-endian word at any byte position.
    #[inline(always)]
    pub fn word(&self, at: usize) -> Result<u64> {
        self.array(at).map(u64::from_le_bytes)
    }

    #[inline(always)]
    pub fn bytes(&self, range: Range<usize>) -> Result<&[u8]> {
        // SAFETY: `data` points to `len` bytes, which `storage` keeps alive and unchanged.
        let data = unsafe { std::slice::from_raw_parts(self.data, self.len) };
        let bytes = data.get(range.clone()).ok_or_else(|| self.out_of_range())?;
        self.check(range)?;
        Ok(bytes)
    }

    /// As [`bytes`](Region::bytes), for callers that do not need them to lie in the mapping.
    pub fn read(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>> {
        self.bytes(range).map(Cow::Borrowed)
    }

    pub fn all_bytes(&self) -> Result<Cow<'_, [u8]>> {
        self.read(0..self.len)
    }

    /// Fails unless this section holds what `expected` does.
    pub fn expect_same(&self, expected: &Region) -> Result<()> {
        if self.scalars != expected.scalars || self.all_bytes()? != expected.all_bytes()? {
            return Err(self.malformed("it disagrees with the rest of the index"));
        }
        Ok(())
    }

    #[inline(always)]
    fn check(&self, range: Range<usize>) -> Result<()> {
        for block in range.start / BLOCK..range.end.div_ceil(BLOCK) {
            if !self.checked[block].load(Relaxed) {
                self.check_block(block)?;
            }
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn check_block(&self, block: usize) -> Result<()> {
        let (archive, checksums) = self.storage.bytes()[self.archive.start..].split_at(self.archive.len());
        if !block_is_intact(archive, checksums, block) {
            return Err(self.malformed(&format!("the checksum of block {block} does not match")));
        }
        self.checked[block].store(true, Relaxed);
        let first = block - block % BATCH;
        let batch = &self.checked[first..self.checked.len().min(first + BATCH)];
        if self.storage.count_touch() > TOUCHES_BEFORE_BATCHES
            && batch.iter().filter(|checked| checked.load(Relaxed)).count() >= TOUCHES_IN_BATCH
        {
            // A neighbour that fails stays unchecked, and is reported only if it is needed.
            for (checked, block) in batch.iter().zip(first..) {
                if !checked.load(Relaxed) && block * BLOCK < archive.len() && block_is_intact(archive, checksums, block)
                {
                    checked.store(true, Relaxed);
                }
            }
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    pub fn out_of_range(&self) -> Error {
        self.malformed("a reference into it is out of range")
    }

    /// The error for a broken invariant of this section.
    #[cold]
    #[inline(never)]
    pub fn malformed(&self, problem: &str) -> Error {
        let section = self.place.map_or_else(|| "the rules".to_owned(), |(kind, part)| kind.label(part));
        Error::damaged(&self.storage.path, section, problem)
    }
}

pub(super) fn block_is_intact(archive: &[u8], checksums: &[u8], block: usize) -> bool {
    let covered = archive.get(block * BLOCK..archive.len().min((block + 1) * BLOCK + BLOCK_OVERLAP));
    covered.is_some_and(|bytes| checksums[4 * block..].starts_with(&crc32fast::hash(bytes).to_le_bytes()))
}
