//! Opens a container by its header and table, and finds its sections.

mod distant;
mod verify;

use std::fs::{File, Metadata};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::layout::{HEADER_LEN, Header, ROW_LEN, Row};
use super::storage::{Mapping, Storage};
use super::{Kind, Region};
use crate::error::{Error, ErrorKind, Result};

/// A pass over the whole file takes this many bytes at a time, and then lets their pages go.
const PASS_BYTES: usize = 4 << 20;

pub(crate) struct Container {
    pub(super) storage: Arc<Storage>,
    header: Header,
    table: Vec<[u8; ROW_LEN]>,
}

fn open_file(path: &Path) -> Result<File> {
    let failure = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => Error::io(path, error),
        _ => Error::io(path, error).during("opening it"),
    };
    // Opening a FIFO would block, so the type is looked at first.
    let metadata = std::fs::metadata(path).map_err(failure)?;
    if metadata.is_dir() {
        return Err(ErrorKind::NotAnIndex { path: path.to_owned() }.into());
    } else if !metadata.is_file() {
        return Err(Error::io(path, std::io::Error::other("an index must be a regular file; save it as one")));
    }
    File::open(path).map_err(failure)
}

impl Container {
    pub fn open(path: &Path) -> Result<Container> {
        Container::map(&open_file(path)?, path)
    }

    pub fn map(file: &File, path: &Path) -> Result<Container> {
        Container::new(Storage::map(file, path)?)
    }

    pub fn open_by_reads(path: &Path, cache_bytes: usize) -> Result<Container> {
        Container::new(Storage::by_reads(open_file(path)?, path, cache_bytes)?)
    }

    /// Opens the bytes of any source, which errors call `name`.
    #[cfg(any(test, feature = "remote"))]
    pub fn fetching(source: Box<dyn super::Fetch>, name: &Path, cache_bytes: usize) -> Result<Container> {
        let container = Container::new(Storage::fetching(source, name, cache_bytes))?;
        container.fetch_ends().map(|()| container)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Container> {
        Container::new(Storage::copy(bytes, Path::new("the index in memory")))
    }

    fn new(storage: Storage) -> Result<Container> {
        let start = 0..storage.len().min(HEADER_LEN as u64);
        let header = storage.view(start, |bytes| Header::decode(bytes, &storage.path))??;
        let mut container = Container { storage: Arc::new(storage), header, table: Vec::new() };
        let (Header { table_offset, table_checksum, .. }, stated) = (container.header, container.header.file_len());
        if stated != container.len() {
            let problem = format!("the file has {} bytes and should have {stated}", container.len());
            return Err(container.bad_table(&problem));
        }
        // No memory goes to a long table until it has proved sound.
        let is_long = stated - table_offset > PASS_BYTES as u64;
        if !is_long || container.checksum_of(table_offset..stated)? == table_checksum {
            container.table = container.storage.view(table_offset..stated, |table| table.as_chunks().0.to_vec())?;
        }
        let table = container.table.as_flattened();
        if table.len() as u64 != stated - table_offset || crc32fast::hash(table) != table_checksum {
            return Err(container.bad_table("its checksum does not match"));
        }
        if let Some(row) = container.rows().find(|row| row.required && Kind::from_number(row.kind).is_none()) {
            let what = format!("a section of kind {}", row.kind);
            return Err(ErrorKind::Unsupported { path: container.path().to_owned(), what }.into());
        }
        Ok(container)
    }

    pub fn path(&self) -> &Path {
        &self.storage.path
    }

    pub fn len(&self) -> u64 {
        self.storage.len()
    }

    /// The version of this file's format.
    pub fn version(&self) -> u32 {
        self.header.version
    }

    /// The mode, owners and time that the file had when it was opened, if there is a file.
    pub fn metadata(&self) -> Option<&Metadata> {
        self.storage.origin.as_ref().map(|origin| origin.metadata())
    }

    /// Fails if the file has been changed in place since it was opened.
    pub fn check_unchanged(&self) -> Result<()> {
        self.storage.check_unchanged()
    }

    pub fn features(&self) -> u32 {
        self.header.features
    }

    /// Lets the pages read so far leave the resident set, to stay within a memory budget.
    pub fn release(&self) {
        self.storage.mapping().into_iter().for_each(Mapping::release);
    }

    /// As [`release`](Container::release), if the file is longer than `bytes`.
    pub fn release_beyond(&self, bytes: usize) {
        if self.len() > bytes as u64 {
            self.release();
        }
    }

    /// Bounds the resident set of a pass over the whole file, and leaves a small file alone.
    pub fn release_if_large(&self) {
        self.release_beyond(256 << 20);
    }

    fn table(&self) -> &[[u8; ROW_LEN]] {
        &self.table
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.table().iter().map(Row::decode)
    }

    /// How many sections there are of one kind.
    pub fn parts(&self, kind: Kind) -> u32 {
        let below = |number: u16| self.table().partition_point(|row| Row::decode(row).kind < number);
        below(kind as u16 + 1).saturating_sub(below(kind as u16)) as u32
    }

    pub fn section(&self, kind: Kind, part: u32) -> Result<Region> {
        let key = |row: &[u8; ROW_LEN]| (Row::decode(row).kind, Row::decode(row).part);
        match self.table().binary_search_by_key(&(kind as u16, part), key) {
            Ok(at) => Region::open(&self.storage, kind, &Row::decode(&self.table()[at])),
            Err(_) => Err(self.bad_table(&format!("{} is missing", kind.label(part)))),
        }
    }

    /// The CRC-32 of the whole file.
    pub fn checksum(&self) -> Result<u32> {
        self.storage.mapping().into_iter().for_each(Mapping::read_ahead);
        self.checksum_of(0..self.len()).inspect(|_| self.release())
    }

    fn checksum_of(&self, range: Range<u64>) -> Result<u32> {
        let mut hasher = crc32fast::Hasher::new();
        for start in range.clone().step_by(PASS_BYTES) {
            if start > range.start {
                self.release();
            }
            self.storage.view(start..range.end.min(start + PASS_BYTES as u64), |bytes| hasher.update(bytes))?;
        }
        Ok(hasher.finalize())
    }

    fn bad_table(&self, problem: &str) -> Error {
        self.storage.damaged("the section table", problem)
    }
}
