//! The bytes of the header, of a row of the section table, and of a section's rkyv root.

use std::path::Path;

use crate::error::{Error, ErrorKind, Result};

/// The format version that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 2;
pub(crate) const INDEX_MAGIC: [u8; 8] = *b"\x89LDX\r\n\x1a\n";
pub(crate) const PACK_MAGIC: [u8; 8] = *b"\x89LDZ\r\n\x1a\n";
/// The documents are FASTA records.
pub(crate) const FEATURE_FASTA: u32 = 1;
/// The texts are in the compact layout.
pub(crate) const FEATURE_COMPACT: u32 = 2;

/// The feature flags that a version of the format has.
pub(crate) fn known_features(version: u32) -> u32 {
    if version == 1 { FEATURE_FASTA } else { FEATURE_FASTA | FEATURE_COMPACT }
}

pub(super) const HEADER_LEN: usize = 64;
pub(super) const ROW_LEN: usize = 24;
/// Sections start on cache lines.
pub(super) const ALIGNMENT: u64 = 64;
/// Each block of a section has its own checksum.
pub(super) const BLOCK: usize = 1024;
/// A checksum also covers this much of the next block, so a short read needs only one.
pub(super) const BLOCK_OVERLAP: usize = 16;

/// The rkyv root of every section.
#[derive(rkyv::Archive)]
#[expect(dead_code, reason = "only the archived form is ever built")]
pub(super) struct Payload {
    /// The section's bytes, padded with zeros to whole words.
    pub words: Vec<u64>,
    pub byte_len: u64,
    /// Numbers whose meaning depends on the section's kind.
    pub scalars: [u64; 4],
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub version: u32,
    pub features: u32,
    pub table_offset: u64,
    pub sections: u32,
    pub table_checksum: u32,
}

fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|i| bytes[at + i])
}

/// The length that an index states, given its first bytes.
#[cfg(feature = "remote")]
pub(crate) fn stated_len(start: &[u8]) -> Option<u64> {
    Header::decode(start, Path::new("")).ok().map(|header| header.file_len())
}

impl Header {
    /// The table ends the file.
    pub fn file_len(&self) -> u64 {
        self.table_offset.saturating_add(u64::from(self.sections) * ROW_LEN as u64)
    }

    pub fn encode(&self) -> [u8; HEADER_LEN] {
        let mut bytes = [0; HEADER_LEN];
        bytes[..8].copy_from_slice(&INDEX_MAGIC);
        bytes[8..12].copy_from_slice(&self.version.to_le_bytes());
        bytes[12..16].copy_from_slice(&self.features.to_le_bytes());
        bytes[16..24].copy_from_slice(&self.table_offset.to_le_bytes());
        bytes[24..28].copy_from_slice(&self.sections.to_le_bytes());
        bytes[28..32].copy_from_slice(&self.table_checksum.to_le_bytes());
        let checksum = crc32fast::hash(&bytes[..60]);
        bytes[60..].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    pub fn decode(file: &[u8], path: &Path) -> Result<Header> {
        if file.starts_with(&PACK_MAGIC) {
            return Err(ErrorKind::Packed { path: path.to_owned() }.into());
        }
        if !file.starts_with(&INDEX_MAGIC) {
            return Err(ErrorKind::NotAnIndex { path: path.to_owned() }.into());
        }
        let damaged = |problem| Error::damaged(path, "the header", problem);
        let bytes = file.get(..HEADER_LEN).ok_or_else(|| damaged("the file is cut short"))?;
        let word = |at| u32::from_le_bytes(field(bytes, at));
        // The version comes before the checksum, since a later format may move the checksum.
        if word(8) > FORMAT_VERSION {
            let path = path.to_owned();
            return Err(ErrorKind::NewerFormat { path, found: word(8), supported: FORMAT_VERSION }.into());
        }
        if word(60) != crc32fast::hash(&bytes[..60]) {
            return Err(damaged("its checksum does not match"));
        }
        if word(8) == 0 {
            return Err(damaged("there is no format 0"));
        }
        if word(12) & !known_features(word(8)) != 0 {
            let what = format!("feature flags {:#x}", word(12));
            return Err(ErrorKind::Unsupported { path: path.to_owned(), what }.into());
        }
        let table_offset = u64::from_le_bytes(field(bytes, 16));
        Ok(Header { version: word(8), features: word(12), table_offset, sections: word(24), table_checksum: word(28) })
    }
}

/// Where one section lies.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub kind: u16,
    /// A reader that does not know the kind must refuse the file.
    pub required: bool,
    /// The segment, or the number among the stored sections.
    pub part: u32,
    pub offset: u64,
    /// The length of the rkyv archive, which its checksums follow.
    pub len: u64,
}

impl Row {
    pub(super) fn encode(&self) -> [u8; ROW_LEN] {
        let mut bytes = [0; ROW_LEN];
        bytes[..2].copy_from_slice(&self.kind.to_le_bytes());
        bytes[2] = self.required.into();
        bytes[4..8].copy_from_slice(&self.part.to_le_bytes());
        bytes[8..16].copy_from_slice(&self.offset.to_le_bytes());
        bytes[16..].copy_from_slice(&self.len.to_le_bytes());
        bytes
    }

    pub(super) fn decode(bytes: &[u8; ROW_LEN]) -> Row {
        Row {
            kind: u16::from_le_bytes(field(bytes, 0)),
            required: bytes[2] & 1 != 0,
            part: u32::from_le_bytes(field(bytes, 4)),
            offset: u64::from_le_bytes(field(bytes, 8)),
            len: u64::from_le_bytes(field(bytes, 16)),
        }
    }

    /// The length of the archive and its checksums.
    pub(super) fn checked_len(&self) -> u64 {
        self.len.saturating_add(4 * self.len.div_ceil(BLOCK as u64))
    }

    /// The bytes that the section takes in the file, padding included.
    pub fn stored_len(&self) -> u64 {
        self.checked_len().checked_next_multiple_of(ALIGNMENT).unwrap_or(u64::MAX)
    }
}
