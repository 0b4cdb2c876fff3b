//! Makes regions, and so sets the bounds that their raw reads rely on.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Once};

use super::Region;
use crate::container::Kind;
use crate::container::blocks::Blocks;
use crate::container::layout::{ArchivedPayload, BLOCK, Row};
use crate::container::storage::{Backing, Storage};
use crate::error::Result;

const ROOT_LEN: usize = size_of::<ArchivedPayload>();

impl Region {
    /// A section that was just built, and so needs no checking.
    pub fn new(scalars: &[u64], bytes: Vec<u8>) -> Region {
        let len = bytes.len();
        let storage = Arc::new(Storage::new(Backing::Built(bytes), Path::new("the new index")));
        let mut region = Region::empty(storage, Blocks { offset: 0, len }, None);
        region.checked.fill_with(|| AtomicBool::new(true));
        region.holding(len, std::array::from_fn(|i| scalars.get(i).copied().unwrap_or(0)))
    }

    /// The section at `row`. Only the blocks that hold its root are read.
    pub(in crate::container) fn open(storage: &Arc<Storage>, kind: Kind, row: &Row) -> Result<Region> {
        let damaged = |problem| storage.damaged(kind.label(row.part), problem);
        if row.offset.saturating_add(row.checked_len()) > storage.len() || row.checked_len() > isize::MAX as u64 {
            return Err(damaged("it reaches past the end of the file"));
        }
        let region = Region::empty(Arc::clone(storage), Blocks::of(row), Some((kind, row.part)));
        let (mut root, at) = ([0; ROOT_LEN], region.archive.len.saturating_sub(ROOT_LEN));
        region.copy(at, &mut root[..region.archive.len - at])?;

        // rkyv reads a root only with the whole archive in memory. It starts with a relative
        // pointer to the words and their count, of 32 bits each.
        let [words, len, scalars @ ..] = bytemuck::cast::<_, [u64; 6]>(root).map(u64::from_le);
        let (pointer, words) = (i64::from(words as i32), words >> 32);
        if region.archive.len < ROOT_LEN || !(row.offset | row.len).is_multiple_of(8) || 8 * words > at as u64 {
            return Err(damaged("its archive is malformed"));
        }
        if pointer != -(at as i64) || len.div_ceil(8) != words {
            return Err(damaged("its stated length is wrong"));
        }
        Ok(region.holding(len as usize, scalars))
    }

    /// A region with no data yet, over an archive that lies within `storage`.
    fn empty(storage: Arc<Storage>, archive: Blocks, place: Option<(Kind, u32)>) -> Region {
        let address = storage.address();
        Region {
            data: address.map_or(std::ptr::dangling(), |start| start.wrapping_add(archive.offset as usize)),
            loadable: 0,
            lendable: AtomicUsize::new(0),
            checked: bytemuck::zeroed_slice_box(address.map_or(0, |_| archive.len) / BLOCK + 1),
            len: 0,
            scalars: [0; 4],
            archive,
            pin: Once::new(),
            storage,
            place,
        }
    }

    /// Makes the first `len` bytes of the archive the section's data.
    fn holding(mut self, len: usize, scalars: [u64; 4]) -> Region {
        assert!(len <= self.archive.len, "callers keep the data within the archive");
        (self.len, self.scalars) = (len, scalars);
        self.loadable = self.storage.address().map_or(0, |_| len);
        if self.storage.mapping().is_none() {
            self.lendable = AtomicUsize::new(self.loadable);
        }
        self
    }
}
