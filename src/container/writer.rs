//! Writes sections one after another, then the table and the header.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use rkyv::rancor::Fallible;
use rkyv::ser::writer::IoWriter;
use rkyv::vec::{ArchivedVec, VecResolver};

use super::layout::{ArchivedPayload, BLOCK, BLOCK_OVERLAP, HEADER_LEN, Header, Row};
use super::{Kind, Region};
use crate::error::{Error, Result};
use crate::limits;

/// Linux caches aligned writes of this size as huge pages, which spare later queries misses of the TLB.
const WRITE_BYTES: usize = 2 << 20;

pub(crate) struct ContainerWriter<'a> {
    file: BufWriter<&'a File>,
    /// The name of the finished file, for errors.
    path: &'a Path,
    rows: Vec<Row>,
    /// Where the open section starts.
    offset: u64,
    /// The checksums of the open section's finished blocks, and its bytes after those blocks.
    checksums: Vec<u8>,
    unsummed: Vec<u8>,
}

impl<'a> ContainerWriter<'a> {
    pub fn new(file: &'a File, path: &'a Path) -> Result<Self> {
        let mut file = BufWriter::with_capacity(WRITE_BYTES, file);
        file.write_all(&[0; HEADER_LEN]).map_err(|error| Error::io(path, error))?;
        let offset = HEADER_LEN as u64;
        Ok(ContainerWriter { file, path, rows: Vec::new(), offset, checksums: Vec::new(), unsummed: Vec::new() })
    }

    pub fn section(&mut self, kind: Kind, part: u32, region: &Region) -> Result<()> {
        self.append(&region.all_bytes()?)?;
        self.close(kind, part, region.scalars())
    }

    /// The bytes appended since the last section was closed.
    pub fn open_len(&self) -> usize {
        self.checksums.len() / 4 * BLOCK + self.unsummed.len()
    }

    /// The bytes written so far.
    pub fn len(&self) -> u64 {
        self.offset + self.open_len() as u64
    }

    /// Adds bytes to the open section.
    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        limits::SECTION.check((self.open_len() + bytes.len()) as u64)?;
        self.put(bytes).map_err(|error| Error::io(self.path, error))
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        for chunk in bytes.chunks(BLOCK) {
            self.unsummed.extend_from_slice(chunk);
            if self.unsummed.len() >= BLOCK + BLOCK_OVERLAP {
                self.sum_block();
            }
        }
        self.write(bytes)
    }

    /// Fills the buffer to the brim each time, so that writes stay aligned.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (head, rest) = bytes.split_at(bytes.len().min(WRITE_BYTES - self.file.buffer().len()));
        [head].into_iter().chain(rest.chunks(WRITE_BYTES)).try_for_each(|chunk| self.file.write_all(chunk))
    }

    fn sum_block(&mut self) {
        let covered = &self.unsummed[..self.unsummed.len().min(BLOCK + BLOCK_OVERLAP)];
        self.checksums.extend_from_slice(&crc32fast::hash(covered).to_le_bytes());
        self.unsummed.drain(..self.unsummed.len().min(BLOCK));
    }

    /// Ends the open section with its rkyv root, its checksums and its padding.
    pub fn close(&mut self, kind: Kind, part: u32, scalars: [u64; 4]) -> Result<()> {
        self.try_close(kind, part, scalars).map_err(|error| Error::io(self.path, error))
    }

    fn try_close(&mut self, kind: Kind, part: u32, scalars: [u64; 4]) -> io::Result<()> {
        self.put(&archive_tail(self.open_len(), scalars)?)?;
        let row = Row { kind: kind as u16, required: true, part, offset: self.offset, len: self.open_len() as u64 };
        while !self.unsummed.is_empty() {
            self.sum_block();
        }
        self.checksums.resize((row.stored_len() - row.len) as usize, 0);
        let checksums = std::mem::take(&mut self.checksums);
        self.write(&checksums)?;
        self.offset += row.stored_len();
        self.rows.push(row);
        Ok(())
    }

    /// Writes the table and the header.
    pub fn finish(mut self, version: u32, features: u32) -> Result<()> {
        self.rows.sort_by_key(|row| (row.kind, row.part));
        let table: Vec<u8> = self.rows.iter().flat_map(Row::encode).collect();
        let (sections, table_checksum) = (self.rows.len() as u32, crc32fast::hash(&table));
        let header = Header { version, features, table_offset: self.offset, sections, table_checksum };
        let mut write = || {
            self.file.write_all(&table)?;
            self.file.rewind()?;
            self.file.write_all(&header.encode())?;
            self.file.flush()
        };
        write().map_err(|error| Error::io(self.path, error))
    }
}

/// What follows `byte_len` bytes of data in an archive: zeros up to a whole word, and the root.
pub(super) fn archive_tail(byte_len: usize, scalars: [u64; 4]) -> io::Result<Vec<u8>> {
    let out = IoWriter::with_pos(Vec::new(), byte_len);
    let tail = rkyv::api::high::to_bytes_in::<_, rkyv::rancor::Error>(&Root { byte_len, scalars }, out);
    Ok(tail.map_err(io::Error::other)?.into_inner())
}

/// Archives as the root of a payload whose words are already written, so that a section can be
/// streamed and need not be held in memory.
struct Root {
    byte_len: usize,
    scalars: [u64; 4],
}

impl rkyv::Archive for Root {
    type Archived = ArchivedPayload;
    type Resolver = ();

    fn resolve(&self, (): (), out: rkyv::Place<ArchivedPayload>) {
        rkyv::munge::munge!(let ArchivedPayload { words, byte_len, scalars } = out);
        ArchivedVec::resolve_from_len(self.byte_len.div_ceil(8), VecResolver::from_pos(0), words);
        (self.byte_len as u64).resolve((), byte_len);
        self.scalars.resolve([(); 4], scalars);
    }
}

impl<S: Fallible + ?Sized> rkyv::Serialize<S> for Root {
    fn serialize(&self, _: &mut S) -> Result<(), S::Error> {
        Ok(())
    }
}
