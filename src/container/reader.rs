//! Opens a container by its header and table, and finds its sections.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use super::layout::{BLOCK, HEADER_LEN, Header, ROW_LEN, Row};
use super::region::{Storage, block_is_intact};
use super::{Kind, Region};
use crate::error::{Error, ErrorKind, Result};

pub(crate) struct Container {
    storage: Arc<Storage>,
    header: Header,
}

impl Container {
    pub fn open(path: &Path) -> Result<Container> {
        // Opening a FIFO would block, so the type is looked at first.
        if !std::fs::metadata(path).map_err(|error| Error::io(path, error))?.is_file() {
            return Err(ErrorKind::NotAnIndex { path: path.to_owned() }.into());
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

    /// Tests every checksum, and that sections and zero padding fill the file exactly.
    pub fn verify(&self) -> Result<()> {
        let mut rows: Vec<Row> = self.rows().collect();
        if !rows.is_sorted_by(|a, b| (a.kind, a.part) < (b.kind, b.part)) {
            return Err(self.bad_table("its rows are out of order"));
        }
        rows.sort_by_key(|row| row.offset);
        let mut rest = self.storage.bytes().get(HEADER_LEN..self.header.table_offset as usize).unwrap_or_default();
        for row in rows {
            if row.offset != self.header.table_offset - rest.len() as u64 || row.stored_len() > rest.len() as u64 {
                return Err(self.bad_table("its sections overlap or leave gaps"));
            }
            let section;
            (section, rest) = rest.split_at(row.stored_len() as usize);
            let (archive, checksums) = section.split_at(row.len as usize);
            let blocks = archive.len().div_ceil(BLOCK);
            let problem = match (0..blocks).find(|&block| !block_is_intact(archive, checksums, block)) {
                Some(block) => format!("the checksum of block {block} does not match"),
                None if checksums[4 * blocks..].iter().any(|&byte| byte != 0) => "its padding is not zero".into(),
                None => continue,
            };
            let known = Kind::from_number(row.kind).map(|kind| kind.label(row.part));
            let label = known.unwrap_or_else(|| format!("a section of kind {}", row.kind));
            return Err(Error::damaged(self.path(), label, problem));
        }
        if rest.is_empty() { Ok(()) } else { Err(self.bad_table("its sections leave a gap")) }
    }

    fn bad_table(&self, problem: &str) -> Error {
        Error::damaged(self.path(), "the section table", problem)
    }
}
