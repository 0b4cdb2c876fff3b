//! The bytes behind one or more regions: mapped, in memory, or fetched as they are needed.

mod cache;
mod distant;
mod fetch;
mod mapping;

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rkyv::util::AlignedVec;

pub(super) use self::cache::PageCache;
pub(crate) use self::fetch::Fetch;
pub(super) use self::fetch::FileReads;
pub use self::fetch::Transfer;
#[cfg(feature = "remote")]
pub(crate) use self::fetch::read_at;
pub(super) use self::mapping::Mapping;
use super::origin::Origin;
use crate::error::{Error, Result};

/// The cache of a file that was to be mapped and cannot be.
const FALLBACK_CACHE_BYTES: usize = 16 << 20;

pub(super) enum Backing {
    Mapped(Mapping),
    Copied(AlignedVec),
    Built(Vec<u8>),
    Fetched(PageCache),
}

pub(super) struct Storage {
    pub backing: Backing,
    pub path: PathBuf,
    pub origin: Option<Origin>,
}

impl Storage {
    /// Maps `file`. If the file system or the address space does not allow that, it is read instead.
    pub fn map(file: &File, path: &Path) -> Result<Storage> {
        let origin = origin(file, path)?;
        match Mapping::new(file) {
            Ok(mapping) => Ok(Storage { origin: Some(origin), ..Storage::new(Backing::Mapped(mapping), path) }),
            Err(error) => match file.try_clone() {
                Ok(file) => Storage::by_reads(file, path, FALLBACK_CACHE_BYTES),
                Err(_) => Err(Error::io(path, error).during("mapping it")),
            },
        }
    }

    pub fn by_reads(file: File, path: &Path, cache_bytes: usize) -> Result<Storage> {
        let origin = origin(&file, path)?;
        let source = Box::new(FileReads { file, origin: origin.clone() });
        Ok(Storage { origin: Some(origin), ..Storage::fetching(source, path, cache_bytes) })
    }

    /// The bytes of `source`, which errors call `name`.
    pub fn fetching(source: Box<dyn Fetch>, name: &Path, cache_bytes: usize) -> Storage {
        Storage::new(Backing::Fetched(PageCache::new(source, cache_bytes)), name)
    }

    pub fn copy(bytes: &[u8], path: &Path) -> Storage {
        let mut copy = AlignedVec::with_capacity(bytes.len());
        copy.extend_from_slice(bytes);
        Storage::new(Backing::Copied(copy), path)
    }

    pub fn new(backing: Backing, path: &Path) -> Storage {
        Storage { backing, path: path.to_owned(), origin: None }
    }

    pub fn len(&self) -> u64 {
        match &self.backing {
            Backing::Mapped(mapping) => mapping.len() as u64,
            Backing::Copied(bytes) => bytes.len() as u64,
            Backing::Built(bytes) => bytes.len() as u64,
            Backing::Fetched(cache) => cache.source.len(),
        }
    }

    /// The first of [`len`](Storage::len) bytes, if they have addresses. Those never move.
    pub fn address(&self) -> Option<*const u8> {
        match &self.backing {
            Backing::Mapped(mapping) => Some(mapping.address()),
            Backing::Copied(bytes) => Some(bytes.as_ptr()),
            Backing::Built(bytes) => Some(bytes.as_ptr()),
            Backing::Fetched(_) => None,
        }
    }

    pub fn cache(&self) -> Option<&PageCache> {
        if let Backing::Fetched(cache) = &self.backing { Some(cache) } else { None }
    }

    pub fn mapping(&self) -> Option<&Mapping> {
        if let Backing::Mapped(mapping) = &self.backing { Some(mapping) } else { None }
    }

    /// Shows `look` some bytes, unchecked. They must lie within the storage, and `look` must not use it.
    pub fn view<T>(&self, range: Range<u64>, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.view_all([range], |[bytes]| look(bytes))
    }

    pub fn view_all<const N: usize, T>(
        &self,
        ranges: [Range<u64>; N],
        look: impl FnOnce([&[u8]; N]) -> T,
    ) -> Result<T> {
        let all = match &self.backing {
            Backing::Mapped(mapping) => return Ok(mapping.view(|all| look(parts(all, ranges)))),
            Backing::Copied(bytes) => &bytes[..],
            Backing::Built(bytes) => bytes,
            Backing::Fetched(cache) => return Ok(look(cache.source.read(ranges)?.each_ref().map(Vec::as_slice))),
        };
        Ok(look(parts(all, ranges)))
    }

    pub fn check_unchanged(&self) -> Result<()> {
        match &self.backing {
            Backing::Fetched(cache) => cache.source.fetch(&mut []),
            _ => self.origin.iter().try_for_each(Origin::check_unchanged),
        }
    }

    /// The error for bytes that are not as they should be.
    #[cold]
    pub fn damaged(&self, section: impl Into<String>, problem: impl Into<String>) -> Error {
        let changed = self.mapping().and_then(|_| self.check_unchanged().err());
        changed.unwrap_or_else(|| Error::damaged(&self.path, section, problem))
    }
}

fn origin(file: &File, path: &Path) -> Result<Origin> {
    Ok(Origin::new(path, file.metadata().map_err(|error| Error::io(path, error).during("opening it"))?))
}

fn parts<const N: usize>(all: &[u8], ranges: [Range<u64>; N]) -> [&[u8]; N] {
    ranges.map(|range| &all[range.start as usize..range.end as usize])
}
