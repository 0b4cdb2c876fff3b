//! What a member's own header, or its record in the directory, says of it.

use std::io::{self, BufRead};
use std::time::SystemTime;

use super::FORMAT;
use crate::input::fault::{damaged, truncated};
use crate::input::lookahead::{Lookahead, little};
use crate::input::members::{DIRECTORY, TYPE};
use crate::input::time;

/// The fixed lengths of the two, and their magic numbers.
pub(super) const LOCAL: usize = 30;
const CENTRAL: usize = 46;
pub(super) const LOCAL_MAGIC: &[u8] = b"PK\x03\x04";
pub(super) const CENTRAL_MAGIC: &[u8] = b"PK\x01\x02";

const DOS: u8 = 0;
const UNIX: u8 = 3;
const MAC_OS_X: u8 = 19;
const ZIP64: u64 = 1;

#[derive(Default)]
pub(super) struct Record {
    pub flags: u16,
    pub method: u16,
    dos_time: (u16, u16),
    pub checksum: u32,
    pub packed_size: u64,
    pub size: u64,
    pub name: Vec<u8>,
    /// Fields of a tag and a length each.
    pub extra: Vec<u8>,
    // Only the directory has the rest.
    system: u8,
    attributes: u32,
    pub disk: u64,
    pub offset: u64,
}

fn bytes(input: &mut Lookahead, len: &[u8]) -> io::Result<Vec<u8>> {
    let len = little(len) as usize;
    let bytes = input.peek(len)?.to_vec();
    input.consume(len);
    if bytes.len() < len { Err(truncated(FORMAT)) } else { Ok(bytes) }
}

impl Record {
    /// `fields` are those that both forms have, from the flags to the length of the extra fields.
    fn read(input: &mut Lookahead, fields: &[u8], disk: u64, offset: u64) -> io::Result<Record> {
        let word = |at: usize| little(&fields[at..at + 2]) as u16;
        let mut record = Record {
            flags: word(0),
            method: word(2),
            dos_time: (word(6), word(4)),
            checksum: little(&fields[8..12]) as u32,
            name: bytes(input, &fields[20..22])?,
            extra: bytes(input, &fields[22..24])?,
            ..Record::default()
        };
        // A number that is all ones has its value among the next of these.
        let mut wide = record.field(ZIP64).unwrap_or_default();
        let mut widen = |number: u64, ones: u64, len| {
            wide.split_off(..if number == ones { len } else { usize::MAX }).map_or(number, little)
        };
        let [size, packed_size, offset] =
            [little(&fields[16..20]), little(&fields[12..16]), offset].map(|number| widen(number, u32::MAX.into(), 8));
        let disk = widen(disk, u16::MAX.into(), 4);
        (record.size, record.packed_size, record.offset, record.disk) = (size, packed_size, offset, disk);
        Ok(record)
    }

    pub fn local(input: &mut Lookahead) -> io::Result<Record> {
        let header: [u8; LOCAL] = input.array(FORMAT)?;
        if !header.starts_with(LOCAL_MAGIC) {
            return Err(damaged(FORMAT, "a member's header is wrong"));
        }
        Record::read(input, &header[6..], 0, 0)
    }

    pub fn central(input: &mut Lookahead) -> io::Result<Record> {
        // Many records are fetched at a time.
        input.fill_buf()?;
        let header: [u8; CENTRAL] = input.array(FORMAT)?;
        let record = Record::read(input, &header[8..], little(&header[34..36]), little(&header[42..]))?;
        input.part(little(&header[32..34]), FORMAT).skip()?;
        Ok(Record { system: header[5], attributes: little(&header[38..42]) as u32, ..record })
    }

    /// The first extra field with this tag. Padding, or a field that is cut short, just ends them.
    pub fn field(&self, tag: u64) -> Option<&[u8]> {
        let mut rest = &self.extra[..];
        loop {
            let header = rest.split_off(..4)?;
            let data = rest.split_off(..little(&header[2..]) as usize)?;
            if little(&header[..2]) == tag {
                return Some(data);
            }
        }
    }

    pub fn is_zip64(&self) -> bool {
        self.field(ZIP64).is_some()
    }

    pub fn is_from_unix(&self) -> bool {
        matches!(self.system, UNIX | MAC_OS_X)
    }

    pub fn is_encrypted(&self) -> bool {
        self.flags & 1 != 0
    }

    /// Whether the checksum and sizes come after the data, as they must when the writer cannot seek.
    pub fn has_descriptor(&self) -> bool {
        self.flags & 8 != 0
    }

    fn unix_mode(&self) -> Option<u32> {
        Some(self.attributes >> 16).filter(|mode| self.system != DOS && *mode != 0)
    }

    pub fn is_directory(&self, path: &[u8]) -> bool {
        let is_marked = self.unix_mode().map_or(self.attributes & 0x10 != 0, |mode| mode & TYPE == DIRECTORY);
        self.size == 0 && (path.ends_with(b"/") || is_marked)
    }

    pub fn mode(&self, is_directory: bool) -> u32 {
        let usual = if is_directory { 0o755 } else { 0o644 };
        match self.unix_mode() {
            Some(mode) if mode & 0o777 == 0 => mode | usual,
            // The mode is a file's, and would keep everyone out of a directory.
            Some(mode) if is_directory && mode & 0o111 == 0 => mode | (mode & 0o444) >> 2,
            Some(mode) => mode,
            None if self.system != DOS || self.attributes == 0 => usual,
            // On a directory, Windows uses the read-only bit to mean something else.
            None if self.attributes & 1 != 0 && !is_directory => 0o444,
            None => usual | 0o020,
        }
    }

    /// A time in UTC if some extra field has one, and otherwise the local time.
    pub fn time(&self) -> Option<SystemTime> {
        let unix = |seconds: &[u8]| {
            // The top bit means before 1970 or after 2038, and the other time says which.
            let is_early = self.dos_time.0 >> 9 == 0;
            time::unix(if is_early { (little(seconds) as i32).into() } else { little(seconds) as i64 })
        };
        let extended =
            || unix(self.field(0x5455).filter(|data| data.first().is_some_and(|has| has & 1 != 0))?.get(1..5)?);
        let ntfs = || time::windows(little(self.field(0x000a)?.get(4..16)?.strip_prefix(b"\x01\0\x18\0")?));
        let older = || unix(self.field(0x5855).or_else(|| self.field(0x000d))?.get(4..8)?);
        extended().or_else(ntfs).or_else(older).or_else(|| time::dos(self.dos_time.0, self.dos_time.1))
    }
}
