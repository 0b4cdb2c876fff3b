//! Reads the members of a cpio archive, and of those that follow it, as in an initial RAM disk.

mod header;

use std::collections::BTreeMap;
use std::io::{self, Read};

use header::CpioHeader;
pub(super) use header::starts_archive;

use super::decode::Decoder;
use super::fault::{damaged, too_much_memory};
use super::lookahead::{Lookahead, Part};
use super::members::{Archive, DIRECTORY, Member, REGULAR, SYMLINK, TYPE, metadata};
use super::sniff::{self, HEAD_BYTES};
use super::time;
use super::unpack::Unpacker;
use crate::catalog::Metadata;
use crate::error::Result;

const FORMAT: &str = "cpio archive";
const TRAILER: &[u8] = b"TRAILER!!!";

/// The names of one file. Only one of them may come with the data, and as a rule that is the last.
#[derive(Default)]
struct HardLinks {
    with_data: Option<Vec<u8>>,
    waiting: Vec<(Vec<u8>, Metadata)>,
}

/// A member's data, which must add up to `rest` if that is given.
struct Summed<'p, 's, 'a> {
    body: &'p mut Part<'s, 'a>,
    rest: Option<u32>,
}

impl Read for Summed<'_, '_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.body.read(into)?;
        self.rest = self.rest.map(|rest| into[..len].iter().fold(rest, |rest, &byte| rest.wrapping_sub(byte.into())));
        if self.body.left == 0 && self.rest.is_some_and(|rest| rest != 0) {
            return Err(damaged("cpio member", "its checksum is wrong"));
        }
        Ok(len)
    }
}

impl Unpacker<'_> {
    /// Reads one archive or more. Any of them may be compressed.
    pub fn read_cpio(&mut self, archive: &mut Archive, input: &mut Lookahead) -> Result<()> {
        self.read_cpio_within(archive, input, archive.item.layers)
    }

    fn read_cpio_within(&mut self, archive: &mut Archive, input: &mut Lookahead, layers: u32) -> Result<()> {
        let item = archive.item;
        let failure = |error| item.error(error);
        loop {
            if let Some(codec) = sniff::codec(input.peek(HEAD_BYTES).map_err(failure)?, b"") {
                self.meter.check_layers(layers + 1).map_err(failure)?;
                let mut text = self.meter.expansion(Decoder::new(codec, input, self.window_bytes()));
                let mut text = Lookahead::new(&mut text);
                self.read_cpio_within(archive, &mut text, layers + 1)?;
                text.cut.map_or(Ok(()), |cut| Err(failure(cut.into())))?;
            } else {
                self.read_cpio_members(archive, input)?;
            }
            let next = input.skip_zeros().and_then(|_| input.peek(HEAD_BYTES)).map_err(failure)?;
            if !starts_archive(next) && sniff::codec(next, b"").is_none() {
                return self.skip_surplus(item, input);
            }
        }
    }

    fn read_cpio_members(&mut self, archive: &mut Archive, input: &mut Lookahead) -> Result<()> {
        let item = archive.item;
        let failure = |error| item.error(error);
        let (mut files, mut held) = (BTreeMap::<_, HardLinks>::new(), 0);
        loop {
            let (header, path) = header::read(input).map_err(failure)?;
            let CpioHeader { mode, size, .. } = header;
            if path == TRAILER && (size == 0 || mode & TYPE == 0) {
                break;
            }
            let metadata = metadata(mode, time::unix(header.seconds as i64));
            let mut body = input.part(size, FORMAT);
            let mut data = Summed { body: &mut body, rest: header.sum };
            // The older dialects repeat the data for each name, and their inodes are too short to trust.
            let is_linked = mode & TYPE == REGULAR && header.links > 1 && header.alignment == 4;
            match mode & TYPE {
                DIRECTORY => self.add_member(archive, &path, metadata, Member::Directory)?,
                SYMLINK => self.add_member(archive, &path, metadata, Member::symlink(&mut body))?,
                REGULAR if is_linked && size == 0 => {}
                REGULAR | 0 => self.add_member(archive, &path, metadata, Member::File(&mut data))?,
                _ => self.add_member(archive, &path, metadata, Member::Special)?,
            }
            body.skip().map_err(failure)?;
            if is_linked {
                held += path.len() + 128;
                if held > self.builder.spare_bytes() {
                    return Err(failure(too_much_memory(self.builder.spare_bytes() as u64)));
                }
                let links = files.entry(header.file).or_default();
                match size {
                    0 => links.waiting.push((path, metadata)),
                    _ => links.with_data = Some(path),
                }
                if let Some(target) = &links.with_data {
                    for (path, metadata) in links.waiting.drain(..) {
                        self.add_member(archive, &path, metadata, Member::HardLink(target.clone()))?;
                    }
                }
            }
            input.part(size.wrapping_neg() % header.alignment, FORMAT).skip().map_err(failure)?;
        }
        for (path, metadata) in files.into_values().flat_map(|links| links.waiting) {
            self.add_member(archive, &path, metadata, Member::File(&mut io::empty()))?;
        }
        Ok(())
    }
}
