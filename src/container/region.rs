//! Checked access to the bytes of one section: each block's checksum is tested on first touch.
//!
//! A [`Region`] shares ownership of its bytes, so the structures built on it need no lifetime and
//! open alike from a mapped file, from memory and from bytes that are fetched. Each read here is a
//! test of its bounds, a test of a flag and a load through a raw pointer. Whatever fails a test,
//! as every read of fetched bytes does, goes on in [`slow`].
#![allow(unsafe_code)]

mod open;
mod slow;

use std::borrow::Cow;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Once};

use super::Kind;
use super::blocks::Blocks;
use super::layout::{BLOCK, BLOCK_OVERLAP};
use super::storage::Storage;
use crate::error::{Error, Result};

/// Sections are compared so many bytes at a time, in case those have to be copied.
const COMPARED_BYTES: usize = 1 << 16;

/// The bytes and scalars of one section.
pub(crate) struct Region {
    /// The first byte of the archive in `storage`, and how many bytes may be loaded from there: all
    /// of the section's data, or none if it has to be fetched.
    data: *const u8,
    loadable: usize,
    /// How many of those may be borrowed. In a mapping that is none until the region is pinned.
    lendable: AtomicUsize,
    /// A flag for each block up to `loadable / BLOCK`, set once its checksum has matched.
    checked: Box<[AtomicBool]>,
    len: usize,
    scalars: [u64; 4],
    archive: Blocks,
    pin: Once,
    storage: Arc<Storage>,
    place: Option<(Kind, u32)>,
}

// SAFETY: `data` points into `storage`, which is never written and lives as long as the region.
unsafe impl Send for Region {}
// SAFETY: as for `Send`; all mutable state is atomic or locked.
unsafe impl Sync for Region {}

/// Room for a short read of bytes that have no address of their own. It costs nothing unless used.
pub(crate) struct Spare(MaybeUninit<[u8; Spare::LEN]>);

impl Spare {
    pub const LEN: usize = 320;

    #[inline(always)]
    pub fn new() -> Spare {
        Spare(MaybeUninit::uninit())
    }
}

impl Region {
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
        // SAFETY: `at <= loadable`, and `checked` has a flag for every block up to `loadable / BLOCK`.
        let is_checked = || unsafe { self.checked.get_unchecked(at / BLOCK) }.load(Relaxed);
        let is_ready = at.checked_add(N).is_some_and(|end| end <= self.loadable) && is_checked();
        // Joining the two ways at an address, and not at a value, keeps the common one in registers.
        let address = if is_ready { self.data.wrapping_add(at) } else { self.address_slowly(at, N)? };
        // SAFETY: the `N` bytes lie within the `loadable` bytes at `data`, or were just put at `address`.
        Ok(unsafe { address.cast::<[u8; N]>().read() })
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

    /// The bytes that may be borrowed, checked or not.
    #[inline(always)]
    fn lent(&self) -> &[u8] {
        // SAFETY: `storage` keeps these bytes alive and unchanged, and releases none that are pinned.
        unsafe { std::slice::from_raw_parts(self.data, self.lendable.load(Acquire)) }
    }

    /// The `len` bytes from `at`, for an inner loop. `len` is from 1 to [`Spare::LEN`].
    #[inline(always)]
    pub fn short<'a>(&'a self, at: usize, len: usize, spare: &'a mut Spare) -> Result<&'a [u8]> {
        // SAFETY: as in `array`, since it is asked only of positions up to `lendable`.
        let is_checked = |at: usize| unsafe { self.checked.get_unchecked(at / BLOCK) }.load(Relaxed);
        let end = at.wrapping_add(len);
        match self.lent().get(at..end) {
            Some(bytes) if len <= BLOCK && is_checked(at) && is_checked(end.saturating_sub(1)) => Ok(bytes),
            // Slicing again tells the compiler the length.
            _ => Ok(&self.short_slowly(at, len, spare)?[..len]),
        }
    }

    /// Any range. It is borrowed where that is possible.
    #[inline(always)]
    pub fn read(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>> {
        match self.lent().get(range.clone()) {
            Some(bytes) => self.check(range).map(|()| Cow::Borrowed(bytes)),
            None => self.read_slowly(range),
        }
    }

    pub fn all_bytes(&self) -> Result<Cow<'_, [u8]>> {
        self.read(0..self.len)
    }

    /// Fails unless this section holds what `expected` does.
    pub fn expect_same(&self, expected: &Region) -> Result<()> {
        let mut is_same = (self.scalars, self.len) == (expected.scalars, expected.len);
        for start in (0..self.len).step_by(COMPARED_BYTES) {
            let range = start..self.len.min(start + COMPARED_BYTES);
            is_same = is_same && self.read(range.clone())? == expected.read(range)?;
        }
        if is_same { Ok(()) } else { Err(self.malformed("it disagrees with the rest of the index")) }
    }

    #[inline(always)]
    fn check(&self, range: Range<usize>) -> Result<()> {
        for block in Blocks::under(range) {
            if !self.checked[block].load(Relaxed) {
                self.check_block(block)?;
            }
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    pub fn out_of_range(&self) -> Error {
        self.malformed("a reference into it is out of range")
    }

    /// The error for a failure that is no fault of the file.
    pub fn failure(&self, error: std::io::Error) -> Error {
        Error::io(&self.storage.path, error)
    }

    /// The error for a broken invariant of this section.
    #[cold]
    #[inline(never)]
    pub fn malformed(&self, problem: &str) -> Error {
        let section = self.place.map_or_else(|| "the rules".to_owned(), |(kind, part)| kind.label(part));
        self.storage.damaged(section, problem)
    }
}
