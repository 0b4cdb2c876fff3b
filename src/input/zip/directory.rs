//! Finds the directory of a zip archive from the *end record* that follows it.

use std::io::{self, Read};

use memchr::memmem;

use super::record::{CENTRAL_MAGIC, LOCAL, Record};
use super::{FORMAT, names};
use crate::input::fault::{Fault, damaged, refused};
use crate::input::lookahead::{Lookahead, little};
use crate::input::source::SeekableInput;

const END_MAGIC: &[u8] = b"PK\x05\x06";
const END: usize = 22;
/// An end record with the longest comment.
const TAIL_BYTES: u64 = END as u64 + 65_535;
/// Each stray magic number costs a look at what would be its directory.
const MOST_TRIES: usize = 16;

pub(in crate::input) fn has_end(bytes: &[u8]) -> bool {
    memmem::find(bytes, END_MAGIC).is_some()
}

/// An end record, with the numbers of the 64-bit one if that comes before it.
struct End {
    /// Where the first of those starts, and where the comment ends.
    start: u64,
    end: u64,
    last_disk: u64,
    directory_disk: u64,
    members: u64,
    directory_size: u64,
    directory_offset: u64,
}

impl End {
    fn read(source: &SeekableInput, at: u64, record: &[u8]) -> io::Result<End> {
        let end = at + END as u64 + little(&record[20..22]);
        let mut fields =
            (at, [&record[4..6], &record[6..8], &record[10..12], &record[12..16], &record[16..20]].map(little));
        if let Some(locator) = at.checked_sub(20)
            && let bytes = source.bytes(locator, 20)?
            && let Some(stated) = bytes.strip_prefix(b"PK\x06\x07").and_then(|rest| rest.get(4..12))
        {
            // A prefix moves the record from its stated place, but as a rule it has 56 bytes.
            for start in [locator.saturating_sub(56), little(stated)] {
                let wide = source.bytes(start, 56)?;
                if wide.len() == 56 && wide.starts_with(b"PK\x06\x06") {
                    fields = (start, [16..20, 20..24, 32..40, 40..48, 48..56].map(|range| little(&wide[range])));
                    break;
                }
            }
        }
        let (start, [last_disk, directory_disk, members, directory_size, directory_offset]) = fields;
        Ok(End { start, end, last_disk, directory_disk, members, directory_size, directory_offset })
    }

    /// What look like end records, from the last.
    fn all(source: &SeekableInput, tail_bytes: u64) -> io::Result<Vec<End>> {
        let start = source.len.saturating_sub(tail_bytes);
        let tail = source.bytes(start, source.len - start)?;
        let records = memmem::rfind_iter(&tail, END_MAGIC).filter_map(|at| Some((at, tail.get(at..at + END)?)));
        records.take(MOST_TRIES).map(|(at, record)| End::read(source, start + at as u64, record)).collect()
    }
}

/// How many files the archive that ends with this one was split into.
pub(in crate::input) fn disk_count(source: &SeekableInput) -> io::Result<u64> {
    let ends = End::all(source, TAIL_BYTES)?;
    let Some(end) = ends.first().filter(|end| end.end == source.len && end.last_disk > 0) else { return Ok(1) };
    // Some writers count from one.
    let is_whole =
        CentralDirectory::find(source, false).is_ok_and(|found| found.is_some_and(|found| found.is_unmarked));
    Ok(if is_whole { 1 } else { end.last_disk + 1 })
}

#[derive(Default)]
pub(super) struct CentralDirectory {
    pub start: u64,
    pub members: u64,
    /// What a prefix has added to each offset.
    shift: u64,
    is_split: bool,
    /// Whether the first record puts its member at the very start, where a split archive has a mark.
    is_unmarked: bool,
    pub first_member: u64,
    /// The bytes after the end record, unless they are zeros.
    pub surplus: u64,
    pub is_code_page_437: bool,
}

impl CentralDirectory {
    /// With its own end cut off, an archive can seem to be one that it holds. So without `has_prefix`, only a
    /// directory whose offsets count from the very start will do.
    pub fn find(source: &SeekableInput, has_prefix: bool) -> io::Result<Option<CentralDirectory>> {
        // Programs pad and sign archives, which can leave the end record far from the end.
        let tails = if has_prefix { &[TAIL_BYTES][..] } else { &[TAIL_BYTES, 16 * TAIL_BYTES] };
        for &tail_bytes in tails {
            for end in End::all(source, tail_bytes)? {
                let is_split = end.last_disk > 0 && end.last_disk + 1 == source.starts.len() as u64;
                let needs_others = has_prefix || end.directory_disk < end.last_disk;
                if end.last_disk > 0 && !is_split && needs_others && end.end == source.len {
                    return Err(refused("it is one part of a split zip archive", "put all the parts beside it"));
                }
                let disk_start = if is_split { source.starts.get(end.directory_disk as usize) } else { Some(&0) };
                let Some(stated) = disk_start.and_then(|start| start.checked_add(end.directory_offset)) else {
                    continue;
                };
                let shift = end.start.checked_sub(end.directory_size).and_then(|start| start.checked_sub(stated));
                for shift in shift.filter(|&shift| has_prefix && shift > 0).into_iter().chain([0]) {
                    let mut directory =
                        CentralDirectory { start: stated + shift, shift, is_split, ..CentralDirectory::default() };
                    if directory.survey(source, &end)? {
                        return Ok(Some(directory));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Where a member's own header is.
    pub fn place(&self, source: &SeekableInput, record: &Record) -> Option<u64> {
        let start = if self.is_split { *source.starts.get(record.disk as usize)? } else { self.shift };
        start.checked_add(record.offset).filter(|&at| at < self.start)
    }

    /// Reads through the records, and returns whether they are those that `end` announces.
    fn survey(&mut self, source: &SeekableInput, end: &End) -> io::Result<bool> {
        let Some(len) = end.start.checked_sub(self.start) else { return Ok(false) };
        let mut records = source.from(self.start).take(len);
        let (mut records, mut taken) = (Lookahead::new(&mut records), 0u64);
        (self.first_member, self.is_code_page_437) = (self.start, true);
        while records.peek(4)? == CENTRAL_MAGIC {
            let record = match Record::central(&mut records) {
                Err(error) if Fault::within(&error).is_some() => return Ok(false),
                record => record?,
            };
            self.members += 1;
            self.is_unmarked |= self.members == 1 && record.offset == 0;
            self.first_member = self.first_member.min(self.place(source, &record).unwrap_or(u64::MAX));
            self.is_code_page_437 &= names::suits_code_page_437(&record);
            if record.packed_size > 0 {
                taken = taken.saturating_add(record.packed_size).saturating_add(LOCAL as u64);
            }
        }
        // Old writers let the count wrap.
        if self.members as u16 != end.members as u16 && end.members != 0xffff
            || self.members == 0 && self.start + len != 0
        {
            return Ok(false);
        }
        // Members that share their data can expand without bound.
        if taken > self.start {
            return Err(damaged(FORMAT, "its members overlap"));
        }
        let mut rest = source.from(end.end);
        let zeros = Lookahead::new(&mut rest).skip_zeros()?;
        self.surplus = source.len.saturating_sub(end.end + zeros);
        Ok(true)
    }
}
