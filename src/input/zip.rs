//! Reads the members of a zip archive.
//!
//! Only the directory at its end says reliably what a zip archive holds. One that comes as a stream
//! is therefore kept, still compressed, until that has arrived.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::time::{Duration, SystemTime};

use zip::read::ZipFile;
use zip::result::ZipError;
use zip::{DateTime, ExtraField, ZipArchive};

use super::meter::{damaged, explained};
use super::unpack::{Item, Member, Unpacker};
use crate::build::{Group, NoticeKind};
use crate::catalog::Metadata;
use crate::error::Result;
use crate::limits;

fn failure(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(error) => damaged("zip archive", error),
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            explained(format!("{error}; unpack it first"))
        }
        _ => damaged("zip archive", io::Error::other(error)),
    }
}

/// A member's contents, with errors that name the format.
struct Contents<R>(R);

impl<R: Read> Read for Contents<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0.read(into).map_err(|error| damaged("zip member", error))
    }
}

/// Seconds from 1970. Such a time has no zone, and is taken for UTC so that builds agree.
fn seconds(time: DateTime) -> u64 {
    // Years start in March here, which puts a leap day last.
    let months = 12 * u64::from(time.year()) + u64::from(time.month()) - 3;
    let (year, month) = (months / 12, months % 12);
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + u64::from(time.day());
    [(24, time.hour()), (60, time.minute()), (60, time.second())]
        .into_iter()
        .fold(days - 719_469, |total, (scale, part)| total * scale + u64::from(part))
}

fn exact_seconds(file: &ZipFile<impl Read>) -> Option<u64> {
    file.extra_data_fields().find_map(|field| match field {
        ExtraField::ExtendedTimestamp(times) => times.mod_time().map(u64::from),
        _ => None,
    })
}

impl Unpacker<'_> {
    pub fn read_zip(
        &mut self,
        item: &Item,
        input: &mut impl Read,
        file: Option<&File>,
        group: &mut Group,
    ) -> Result<()> {
        if let Some(file) = file {
            return self.read_zip_members(item, self.meter.input(file), group);
        }
        // Each layer gets half as much memory as the one around it.
        let in_memory = self.builder.spare_bytes() >> item.layers;
        let mut copy = tempfile::spooled_tempfile_in(in_memory, self.builder.destination.directory());
        io::copy(input, &mut copy).map_err(|error| item.error(error))?;
        self.read_zip_members(item, copy, group)
    }

    fn read_zip_members(&mut self, item: &Item, input: impl Read + Seek, group: &mut Group) -> Result<()> {
        let fail = |error| item.error(failure(error));
        let mut archive = ZipArchive::new(BufReader::new(input)).map_err(fail)?;
        // With its own end cut off, an archive can seem to be the one that it holds.
        if archive.offset() != 0 {
            return Err(fail(io::Error::other("its directory is not its own").into()));
        }
        if archive.has_overlapping_files().map_err(fail)? {
            return Err(fail(io::Error::other("its members overlap").into()));
        }
        if archive.has_duplicate_names() {
            self.builder.notice(&item.name, NoticeKind::Superseded);
        }
        let directory = archive.metadata();
        for number in 0..archive.len() {
            let entry = directory.entry(number).map_err(fail)?;
            let mut path = match (str::from_utf8(entry.name_raw()), entry.name()) {
                (Err(_), Ok(decoded)) => decoded.as_bytes().to_vec(),
                _ => entry.name_raw().to_vec(),
            };
            // Some Windows programs write their own separator.
            if entry.system() != zip::System::Unix {
                path.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
            }
            let mode = entry.unix_mode().filter(|mode| mode & 0o777 != 0);
            let metadata = Metadata::default().mode(mode.unwrap_or(if entry.is_dir() { 0o755 } else { 0o644 }));
            let file = archive.by_index(number);
            let time = file.as_ref().ok().and_then(exact_seconds);
            let time = time.or(entry.last_modified().filter(DateTime::is_valid).map(seconds));
            let time = time.map(|seconds| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
            let (meter, mut contents) = (self.meter, None);
            let member = match file.map(|file| contents.insert(meter.expansion(Contents(file)))) {
                _ if entry.is_dir() && entry.size() == 0 => Member::Directory,
                Err(_) if entry.encrypted() => Member::Unreadable(explained("it is encrypted; unpack it first")),
                Err(error) => Member::Unreadable(failure(error)),
                Ok(contents) if entry.is_symlink() => {
                    let mut target = Vec::new();
                    let read = contents.take(limits::NAME.max + 1).read_to_end(&mut target);
                    read.map_or_else(Member::Unreadable, |_| Member::Symlink(target))
                }
                Ok(contents) => Member::File(contents),
            };
            self.add_member(item, group, &path, time.into_iter().fold(metadata, Metadata::modified), member)?;
        }
        Ok(())
    }
}
