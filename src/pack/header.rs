//! The first bytes of a pack, which describe the index that it unpacks to.

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use super::{damaged, unreadable};
use crate::container::{FORMAT_VERSION, INDEX_MAGIC, PACK_MAGIC, known_features};
use crate::error::{Error, ErrorKind, Result};
use crate::escape::shown;

const HEADER_LEN: usize = 36;
/// The largest is the most that zstd's own tools accept by default.
pub(super) const WINDOW_LOGS: RangeInclusive<u32> = 10..=27;

#[derive(Clone, Copy)]
pub(super) struct PackHeader {
    /// The format of the index, and so of the pack.
    pub version: u32,
    pub features: u32,
    pub index_len: u64,
    pub index_checksum: u32,
    /// No zstd frame has a window of more than two to this power.
    pub window_log: u32,
}

impl PackHeader {
    /// The bytes before the header's checksum.
    fn fields(self) -> Vec<u8> {
        let [version, features, index_checksum, window_log] =
            [self.version, self.features, self.index_checksum, self.window_log].map(u32::to_le_bytes);
        [&PACK_MAGIC[..], &version, &features, &self.index_len.to_le_bytes(), &index_checksum, &window_log].concat()
    }

    pub fn checksum(self) -> u32 {
        crc32fast::hash(&self.fields())
    }

    pub fn encode(self) -> Vec<u8> {
        [self.fields(), self.checksum().to_le_bytes().into()].concat()
    }

    pub fn read(input: &mut dyn Read, path: &Path) -> Result<PackHeader> {
        let mut bytes = Vec::new();
        input.take(HEADER_LEN as u64).read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
        if bytes.starts_with(&INDEX_MAGIC) {
            return Err(Error::invalid(format!("{}: this is an index already; query it as it is", shown(path))));
        }
        if !bytes.starts_with(&PACK_MAGIC) {
            return Err(ErrorKind::NotAPack { path: path.to_owned() }.into());
        }
        let words: Vec<u32> = bytes[8..].as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
        // The version comes first, since a later format may change all the rest.
        if let Some(&found) = words.first().filter(|&&version| version > FORMAT_VERSION) {
            return Err(ErrorKind::NewerFormat { path: path.to_owned(), found, supported: FORMAT_VERSION }.into());
        }
        let [version, features, len_low, len_high, index_checksum, window_log, _] = words[..] else {
            return Err(damaged(path, "it is cut short"));
        };
        let index_len = u64::from(len_high) << 32 | u64::from(len_low);
        let header = PackHeader { version, features, index_len, index_checksum, window_log };
        if header.encode() != bytes {
            return Err(damaged(path, "the checksum of its header does not match"));
        }
        if version == 0 {
            return Err(damaged(path, "there is no format 0"));
        }
        if features & !known_features(version) != 0 {
            let what = format!("feature flags {features:#x}");
            return Err(ErrorKind::Unsupported { path: path.to_owned(), what }.into());
        }
        if !WINDOW_LOGS.contains(&window_log) {
            return Err(damaged(path, "its stated window is out of range"));
        }
        Ok(header)
    }
}
