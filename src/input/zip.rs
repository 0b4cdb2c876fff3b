//! Reads the members of a zip archive.
//!
//! Only the directory at its end says reliably what a zip archive holds. One that comes as a stream
//! is therefore kept, still compressed, until that has arrived. Where the directory is lost, the
//! members are found from the front.
//!
//! The zip crate holds the whole directory in memory, sets no bound on a member's window and reads no split
//! archive, so the records are parsed here. It still decodes the methods of the first PKZIP.

mod contents;
mod directory;
mod names;
mod record;
mod salvage;

use std::io::{self, Read};

use directory::CentralDirectory;
pub(super) use directory::{disk_count, has_end};
use record::{LOCAL, Record};

use super::fault::{Fault, FaultKind, damaged, repeat};
use super::lookahead::Lookahead;
use super::members::{Archive, Member, SYMLINK, TYPE, metadata};
use super::sniff::is_named_zip;
use super::source::SeekableInput;
use super::unpack::Unpacker;
use crate::build::NoticeKind;
use crate::error::Result;

const FORMAT: &str = "zip archive";

/// Whether an input that does not start like a zip archive ends with one.
pub(super) fn is_after_prefix(source: &SeekableInput, name: &[u8]) -> io::Result<bool> {
    match CentralDirectory::find(source, true) {
        // A program may hold an archive among its data, and is then no archive itself.
        Ok(found) => Ok(found.is_some_and(|found| found.members > 0 && (found.surplus == 0 || is_named_zip(name)))),
        Err(error) if Fault::within(&error).is_some() => Ok(false),
        Err(error) => Err(error),
    }
}

impl Unpacker<'_> {
    pub fn read_zip(&mut self, archive: &mut Archive, source: &SeekableInput, has_prefix: bool) -> Result<()> {
        let item = archive.item;
        let failure = |error| item.error(error);
        let Some(directory) = CentralDirectory::find(source, has_prefix).map_err(failure)? else {
            return self.salvage_zip(archive, &mut Lookahead::new(&mut source.from(0)));
        };
        let surplus = directory.surplus + if has_prefix { directory.first_member } else { 0 };
        if surplus > 0 {
            self.builder.notice(&item.name, NoticeKind::Surplus(surplus));
        }
        let mut records = source.from(directory.start);
        let mut records = Lookahead::new(&mut records);
        for _ in 0..directory.members {
            let mut record = Record::central(&mut records).map_err(failure)?;
            let path = names::path(&record, directory.is_code_page_437);
            let start = directory.place(source, &record).ok_or_else(|| damaged(FORMAT, "a member is out of range"));
            match start.and_then(|start| data_start(source, start, &mut record)) {
                Ok(start) => {
                    let mut data = source.from(start).take(record.packed_size);
                    let mut data = Lookahead::new(&mut data);
                    let mut contents = contents::open(&record, &mut data, self.window_bytes());
                    let contents = contents.as_mut().map(|contents| contents as _).map_err(|error| &*error);
                    self.add_zip_member(archive, &record, &path, contents)?;
                }
                Err(error) => self.add_zip_member(archive, &record, &path, Err(&error))?,
            }
        }
        Ok(())
    }

    fn add_zip_member(
        &mut self,
        archive: &mut Archive,
        record: &Record,
        path: &[u8],
        contents: Result<&mut dyn Read, &io::Error>,
    ) -> Result<()> {
        let (is_directory, mut metered) = (record.is_directory(path), None);
        let mode = record.mode(is_directory);
        let member = match contents.map(|contents| metered.insert(self.meter.expansion(contents))) {
            _ if is_directory => Member::Directory,
            Err(error) => Member::Unreadable(repeat(error)),
            Ok(contents) if mode & TYPE == SYMLINK => Member::symlink(contents),
            Ok(contents) => Member::File(contents),
        };
        // As unzip does, this drops the bits that set a user or group.
        self.add_member(archive, path, metadata(mode & 0o777, record.time()), member)
    }
}

/// Reads the member's own header, which may have a better time, and returns where its data starts.
fn data_start(source: &SeekableInput, start: u64, record: &mut Record) -> io::Result<u64> {
    let mut header = source.from(start);
    let local = Record::local(&mut Lookahead::new(&mut header)).map_err(|error| match Fault::within(&error) {
        Some(fault) if fault.kind == FaultKind::Truncated => damaged(FORMAT, "a member is out of range"),
        _ => error,
    })?;
    record.extra.extend_from_slice(&local.extra);
    Ok(start + (LOCAL + local.name.len() + local.extra.len()) as u64)
}
