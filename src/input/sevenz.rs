//! Reads the members of a 7z archive. They are compressed in *blocks*, each of which holds any number.

use std::io::{self, BufReader, Read};

use sevenz_rust2::{ArchiveEntry, BlockDecoder, Error, Password};

use super::checked::Checked;
use super::decode::{Codec, Decoder};
use super::fault::{blame, damaged, repeat, too_much_memory, truncated, unsupported};
use super::lookahead::{BUFFER_BYTES, Lookahead, little};
use super::members::{Archive, Member, SYMLINK, TYPE, metadata};
use super::source::SeekableInput;
use super::time;
use super::unpack::Unpacker;
use crate::error::Result;

const FORMAT: &str = "7z archive";
const START_BYTES: u64 = 32;

fn explain(error: Error, window_bytes: u64) -> io::Error {
    match error {
        Error::Io(error, _) => blame(FORMAT, error),
        Error::MaxMemLimited { .. } => too_much_memory(window_bytes),
        Error::UnsupportedCompressionMethod(method) if method.contains("AES") => unsupported("it is encrypted"),
        Error::UnsupportedCompressionMethod(method) => unsupported(format!("7z's method {method} is not supported")),
        Error::Unsupported(_) | Error::UnsupportedVersion { .. } | Error::ExternalUnsupported => {
            unsupported(format!("it uses a feature of 7z that is not supported ({error})"))
        }
        _ => damaged(FORMAT, &error.to_string()),
    }
}

/// Whether the archive has a list of members. That comes last, so nothing can be read of a truncated archive.
fn has_listing(source: &SeekableInput) -> io::Result<bool> {
    let start: [u8; START_BYTES as usize] = Lookahead::new(&mut source.from(0)).array(FORMAT)?;
    let len = little(&start[12..20]).saturating_add(little(&start[20..28]));
    // A writer fills in these numbers when it is done.
    let is_unfinished = len == 0 && little(&start[8..12]) == 0;
    if len > source.len - START_BYTES || is_unfinished { Err(truncated(FORMAT)) } else { Ok(len > 0) }
}

/// The codec and the place of a block that is only deflated. The crate would need flate2 with zlib-rs for it.
fn deflated(listing: &sevenz_rust2::Archive, block: usize) -> Option<(Codec, u64, u64)> {
    let [coder] = &listing.blocks[block].coders[..] else { return None };
    let codec = match coder.encoder_method_id() {
        [4, 1, 8] => Codec::Deflate,
        [4, 1, 9] => Codec::Deflate64,
        _ => return None,
    };
    let stream = *listing.stream_map.block_first_pack_stream_index().get(block)?;
    let start = listing.pack_pos().checked_add(*listing.stream_map.pack_stream_offsets().get(stream)?)?;
    Some((codec, start.checked_add(START_BYTES)?, *listing.pack_sizes().get(stream)?))
}

/// A member's contents. The first failure is kept, since the block cannot be read past it.
struct MemberContents<'a> {
    reader: &'a mut dyn Read,
    failure: Option<io::Error>,
}

impl Read for MemberContents<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match &self.failure {
            Some(failure) => Err(repeat(failure)),
            None => self.reader.read(into).map_err(|error| repeat(self.failure.insert(blame(FORMAT, error)))),
        }
    }
}

impl Unpacker<'_> {
    pub fn read_7z(&mut self, archive: &mut Archive, source: &SeekableInput) -> Result<()> {
        let (item, window_bytes, password) = (archive.item, self.window_bytes(), Password::empty());
        if !has_listing(source).map_err(|error| item.error(error))? {
            return Ok(());
        }
        let (mut input, most) = (BufReader::with_capacity(BUFFER_BYTES, source.from(0)), (window_bytes >> 10) as usize);
        let listing = sevenz_rust2::Archive::read_with_memory_limit(&mut input, &password, most);
        let listing = listing.map_err(|error| item.error(explain(error, window_bytes)))?;
        for block in 0..listing.blocks.len() {
            let decoder = BlockDecoder::new_with_memory_limit(1, most, block, &listing, &password, &mut input);
            let (mut done, mut stop) = (0, Ok(None));
            let mut each = |entry: &ArchiveEntry, reader: &mut dyn Read| {
                let mut contents = MemberContents { reader, failure: None };
                let added = self.add_7z_member(archive, entry, Ok(&mut self.meter.expansion(&mut contents)));
                // The crate would skip what is left, but without a limit.
                let skipped = added.map(|()| io::copy(&mut self.meter.expansion(contents), &mut io::sink()));
                (done, stop) = (done + 1, skipped.map(io::Result::err));
                matches!(stop, Ok(None))
            };
            let failure = if let Some((codec, start, len)) = deflated(&listing, block) {
                let mut data = source.from(start).take(len);
                let mut data = Lookahead::new(&mut data);
                let mut text = Decoder::new(codec, &mut data, window_bytes);
                for entry in decoder.entries() {
                    let stated = entry.has_crc.then_some((entry.crc as u32, entry.size));
                    if !each(entry, &mut Checked::new(Box::new((&mut text).take(entry.size)), FORMAT, stated)) {
                        break;
                    }
                }
                None
            } else {
                decoder.for_each_entries(&mut |entry, reader| Ok(each(entry, reader))).err()
            };
            let Some(failure) = stop?.or(failure.map(|error| explain(error, window_bytes))) else { continue };
            self.meter.check().map_err(|error| item.error(error))?;
            for entry in BlockDecoder::new(1, block, &listing, &password, &mut input).entries().iter().skip(done) {
                self.add_7z_member(archive, entry, Err(repeat(&failure)))?;
            }
        }
        for (entry, _) in
            listing.files.iter().zip(&listing.stream_map.file_block_index).filter(|(_, block)| block.is_none())
        {
            self.add_7z_member(archive, entry, Ok(&mut io::empty()))?;
        }
        Ok(())
    }

    fn add_7z_member(
        &mut self,
        archive: &mut Archive,
        entry: &ArchiveEntry,
        contents: io::Result<&mut dyn Read>,
    ) -> Result<()> {
        // Bit 15 of Windows's attributes says that a Unix mode is above them, and bit 0 means read-only.
        let mode = match entry.windows_attributes {
            bits if bits & 0x8000 != 0 && bits >> 16 != 0 => bits >> 16,
            _ if entry.is_directory => 0o755,
            bits => 0o644 & !(0o200 * (bits & 1)),
        };
        let mut empty = io::empty();
        let member = match contents {
            // It tells an update to remove a file.
            _ if entry.is_anti_item => return Ok(()),
            _ if entry.is_directory => Member::Directory,
            _ if !entry.has_stream => Member::File(&mut empty),
            Err(error) => Member::Unreadable(error),
            Ok(contents) if mode & TYPE == SYMLINK => Member::symlink(contents),
            Ok(contents) => Member::File(contents),
        };
        // What came from a pipe has no name, and 7-Zip calls it after the archive.
        let base = archive.item.name.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        let is_nameless = entry.name.is_empty() && !entry.is_directory;
        let path = if is_nameless { base.strip_suffix(b".7z").unwrap_or(base) } else { entry.name.as_bytes() };
        let time = time::windows(entry.last_modified_date.into()).filter(|_| entry.has_last_modified_date);
        self.add_member(archive, path, metadata(mode, time), member)
    }
}
