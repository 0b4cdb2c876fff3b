//! Reads a zip archive that has lost its directory, and with it the modes and the marks of links.

use std::io::{self, BufRead, Read};

use super::contents::{self, STORED, codec};
use super::record::{CENTRAL_MAGIC, LOCAL_MAGIC, Record};
use super::{FORMAT, names};
use crate::error::Result;
use crate::input::checked::Checked;
use crate::input::decode::{Codec, Decoder};
use crate::input::fault::{Fault, damaged, truncated};
use crate::input::lookahead::{Lookahead, little};
use crate::input::members::Archive;
use crate::input::unpack::Unpacker;

const DESCRIPTOR_MAGIC: &[u8] = b"PK\x07\x08";

/// Data of unknown length, which ends at a descriptor that states the length so far.
struct UntilDescriptor<'s, 'a> {
    input: &'s mut Lookahead<'a>,
    len: u64,
}

impl Read for UntilDescriptor<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let start = self.input.peek(12)?;
        if start.len() == 12 && start.starts_with(DESCRIPTOR_MAGIC) && little(&start[8..]) as u32 == self.len as u32 {
            return Ok(0);
        }
        let [_, rest @ ..] = self.input.fill_buf()? else { return Err(truncated(FORMAT)) };

        let most = into.len().min(1 + memchr::memchr(b'P', rest).unwrap_or(rest.len()));
        self.input.read(&mut into[..most]).inspect(|&len| self.len += len as u64)
    }
}

/// Passes a descriptor, whose magic number is optional and whose sizes have 4 or 8 bytes, and returns its checksum.
fn read_descriptor(input: &mut Lookahead, record: &Record) -> io::Result<u32> {
    if input.peek(4)? == DESCRIPTOR_MAGIC {
        input.consume(4);
    }
    let fields: [u8; 12] = input.array(FORMAT)?;
    if record.is_zip64() || !b"PK".starts_with(input.peek(2)?) {
        input.array::<8>(FORMAT)?;
    }
    Ok(little(&fields[..4]) as u32)
}

impl Unpacker<'_> {
    pub(super) fn salvage_zip(&mut self, archive: &mut Archive, input: &mut Lookahead) -> Result<()> {
        let item = archive.item;
        let failure = |error| item.error(error);
        if matches!(input.peek(4).map_err(failure)?, DESCRIPTOR_MAGIC | b"PK00") {
            input.consume(4);
        }
        while input.peek(4).map_err(failure)? == LOCAL_MAGIC {
            let record = Record::local(input).map_err(failure)?;
            let path = names::path(&record, names::suits_code_page_437(&record));
            if record.has_descriptor() && record.packed_size == 0 {
                self.salvage_unsized(archive, input, &record, &path)?;
                continue;
            }
            let mut part = input.part(record.packed_size, FORMAT);
            let mut data = Lookahead::new(&mut part);
            let mut contents = contents::open(&record, &mut data, self.window_bytes());
            contents.iter_mut().for_each(|contents| contents.may_be_cut = true);
            self.add_zip_member(archive, &record, &path, contents.as_mut().map(|it| it as _).map_err(|error| &*error))?;
            drop(contents);
            part.skip().map_err(failure)?;
            if record.has_descriptor() {
                read_descriptor(input, &record).map_err(failure)?;
            }
        }
        let next = input.peek(4).map_err(failure)?;
        archive.note(match next {
            CENTRAL_MAGIC => Fault::damaged(FORMAT, "its directory is not whole"),
            _ if next.len() < 4 => Fault::truncated(FORMAT),
            _ => Fault::damaged(FORMAT, "it has no directory"),
        });
        Ok(())
    }

    /// Reads a member whose length shows only at its end.
    fn salvage_unsized(
        &mut self,
        archive: &mut Archive,
        input: &mut Lookahead,
        record: &Record,
        path: &[u8],
    ) -> Result<()> {
        let (item, is_plain) = (archive.item, !record.is_encrypted());
        let codec = codec(record).filter(|codec| is_plain && !matches!(codec, Codec::ZipPpmd { .. }));
        let text: Box<dyn Read> = match codec {
            Some(codec) => Box::new(Decoder::new(codec, input, self.window_bytes())),
            None => Box::new(UntilDescriptor { input, len: 0 }),
        };
        // The member may be left unread, but its end must be found, and any failure on the way must be seen here.
        let mut contents = Checked::new(text, FORMAT, None);
        contents.may_be_cut = true;
        let mut text = Lookahead::new(&mut contents);
        let is_readable = codec.is_some() || is_plain && record.method == STORED;
        if is_readable {
            self.add_zip_member(archive, record, path, Ok(&mut Strict(&mut text)))?;
        } else {
            let error = damaged(FORMAT, "this member cannot be read without the directory");
            self.add_zip_member(archive, record, path, Err(&error))?;
        }
        io::copy(&mut self.meter.expansion(Strict(&mut text)), &mut io::sink()).map_err(|error| item.error(error))?;
        let checksum = contents.checksum();
        drop(contents);
        let stated = read_descriptor(input, record).map_err(|error| item.error(error))?;
        if stated != checksum && is_readable {
            return Err(item.error(damaged(FORMAT, "a member's checksum is wrong")));
        }
        Ok(())
    }
}

/// A stream that reports its cut each time that it is read there.
struct Strict<'s, 'a>(&'s mut Lookahead<'a>);

impl Read for Strict<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self.0.read(into)? {
            0 if self.0.cut.is_some() && !into.is_empty() => Err(truncated(FORMAT)),
            len => Ok(len),
        }
    }
}
