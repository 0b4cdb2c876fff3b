//! Opens a container by its header and table, and finds its sections.

mod verify;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use super::layout::{Header, ROW_LEN, Row};
use super::region::Storage;
use super::{Kind, Region};
use crate::error::{Error, ErrorKind, Result};

/// A pass over the whole file lets its pages go after each run of this many bytes.
const RELEASED_BYTES: usize = 4 << 20;

pub(crate) struct Container {
    storage: Arc<Storage>,
    header: Header,
}

impl Container {
    pub fn open(path: &Path) -> Result<Container> {
        // Opening a FIFO would block, so the type is looked at first.
        let metadata = std::fs::metadata(path).map_err(|error| Error::io(path, error))?;
        if metadata.is_dir() {
            return Err(ErrorKind::NotAnIndex { path: path.to_owned() }.into());
        } else if !metadata.is_file() {
            return Err(Error::io(path, std::io::Error::other("an index must be a regular file; save it as one")));
        }
        let file = File::open(path).map_err(|error| Error::io(path, error))?;
        Container::map(&file, path)
    }

    pub fn map(file: &File, path: &Path) -> Result<Container> {
        Container::new(Storage::map(file, path)?)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Container> {
        Container::new(Storage::copy(bytes, Path::new("the index in memory")))
    }

    fn new(storage: Storage) -> Result<Container> {
        let header = Header::decode(storage.bytes(), &storage.path)?;
        let container = Container { storage: Arc::new(storage), header };
        let Header { table_offset, sections, table_checksum, .. } = container.header;
        let stated = table_offset.saturating_add(u64::from(sections) * ROW_LEN as u64);
        if stated != container.len() {
            let problem = format!("the file has {} bytes and should have {stated}", container.len());
            return Err(container.bad_table(&problem));
        }
        if crc32fast::hash(container.table().as_flattened()) != table_checksum {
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
        self.storage.bytes().len() as u64
    }

    /// The version of this file's format.
    pub fn version(&self) -> u32 {
        self.header.version
    }

    pub fn features(&self) -> u32 {
        self.header.features
    }

    /// Lets the pages read so far leave the resident set, to stay within a memory budget.
    pub fn release(&self) {
        self.storage.release();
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
        self.storage.bytes()[self.header.table_offset as usize..].as_chunks().0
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
    pub fn checksum(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        for chunk in self.storage.bytes().chunks(RELEASED_BYTES) {
            hasher.update(chunk);
            self.release();
        }
        hasher.finalize()
    }

    fn bad_table(&self, problem: &str) -> Error {
        Error::damaged(self.path(), "the section table", problem)
    }
}
