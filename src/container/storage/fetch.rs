//! Where the bytes of an index come from when it is not mapped.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::container::origin::Origin;
use crate::error::{Error, Result};

/// What an index on a web server has cost so far, from [`Index::transfer`](crate::Index::transfer).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// The requests, with those that were tried again and without redirects.
    pub requests: u64,
    /// The bytes of the file that they brought.
    pub bytes: u64,
    /// Whether the server gave no plain ranges, so that all of the file went into a temporary one.
    pub is_downloaded: bool,
}

/// Bytes that can be read at any offset, by any thread. The bounds keep `Index`'s own, which callers rely on.
pub(crate) trait Fetch: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The length at the time of opening.
    fn len(&self) -> u64;

    /// About the most bytes that cost no more to fetch than one.
    fn grain(&self) -> usize;

    /// Fills each buffer from its offset. Even with none to fill, it must fail if the bytes are no
    /// longer those that were opened: another index passes every checksum.
    fn fetch(&self, parts: &mut [(u64, &mut [u8])]) -> Result<()>;

    /// What has been fetched, if the source is *distant*: so far away that many parts cost little more than one.
    fn transfer(&self) -> Option<Transfer> {
        None
    }
}

impl dyn Fetch {
    pub(super) fn read<const N: usize>(&self, ranges: [Range<u64>; N]) -> Result<[Vec<u8>; N]> {
        let mut parts = ranges.map(|range| (range.start, vec![0; (range.end - range.start) as usize]));
        self.fetch(&mut parts.each_mut().map(|(offset, bytes)| (*offset, &mut bytes[..])))?;
        Ok(parts.map(|(_, bytes)| bytes))
    }
}

pub(in crate::container) struct FileReads {
    pub file: File,
    pub origin: Origin,
}

impl Fetch for FileReads {
    fn len(&self) -> u64 {
        self.origin.metadata().len()
    }

    fn grain(&self) -> usize {
        4096
    }

    fn fetch(&self, parts: &mut [(u64, &mut [u8])]) -> Result<()> {
        let failure = |error| Error::io(self.origin.path(), error).during("reading it");
        let read = parts.iter_mut().try_for_each(|(offset, bytes)| read_at(&self.file, *offset, bytes));
        // A write sets the time before it changes a byte, so this must come after the reads.
        self.origin.expect_same(&self.file.metadata().map_err(failure)?)?;
        read.map_err(failure)
    }
}

#[cfg(unix)]
pub(crate) fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(not(unix))]
pub(crate) fn read_at(mut file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    use std::io::{Read, Seek};
    static ONE_AT_A_TIME: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    file.seek(io::SeekFrom::Start(offset)).and_then(|_| file.read_exact(bytes))
}
