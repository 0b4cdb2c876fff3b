//! Reads the members of a tar archive, or of several that follow one another.
//!
//! The tar crate stops at a volume label, splits pax values at line feeds and misreads pax's sparse
//! members, so the headers are parsed here.

mod extensions;
mod header;
mod sparse;

use std::io::{self, BufRead};

use extensions::Extensions;
pub(super) use header::starts_archive;
use header::{BLOCK, TarHeader};
use sparse::Sparse;

use super::fault::{Fault, FaultKind, refused, truncated};
use super::lookahead::{Lookahead, Part, until_nul};
use super::members::{Archive, Member, check_header, metadata};
use super::time;
use super::unpack::Unpacker;
use crate::build::NoticeKind;
use crate::error::Result;

const FORMAT: &str = "tar archive";

fn padding(len: u64) -> u64 {
    len.wrapping_neg() % BLOCK as u64
}

fn peek_header(input: &mut Lookahead) -> io::Result<Option<TarHeader>> {
    Ok(input.peek(BLOCK)?.first_chunk().and_then(TarHeader::parse))
}

/// Skips blocks up to the next header. Returns how many bytes that took, and whether there is one.
fn seek_header(input: &mut Lookahead) -> io::Result<(u64, bool)> {
    let mut skipped = 0;
    while peek_header(input)?.is_none() {
        match input.peek(BLOCK)?.len() {
            0 => return Ok((skipped, false)),
            len => {
                input.consume(len);
                skipped += len as u64;
            }
        }
    }
    Ok((skipped, true))
}

impl Unpacker<'_> {
    pub fn read_tar(&mut self, archive: &mut Archive, input: &mut Lookahead) -> Result<()> {
        let item = archive.item;
        let failure = |error| item.error(error);
        let (mut global, mut next) = (Extensions::default(), Extensions::default());
        let mut is_member_due = false;
        loop {
            let Some(header) = peek_header(input).map_err(failure)? else {
                if is_member_due && input.peek(BLOCK).map_err(failure)?.len() < BLOCK {
                    return Err(failure(truncated(FORMAT)));
                }
                (next, is_member_due) = (Extensions::default(), false);
                if self.cross_gap(archive, input).map_err(failure)? {
                    continue;
                }
                return Ok(());
            };
            input.consume(BLOCK);
            if !matches!(header.kind(), b'L' | b'K' | b'x' | b'X' | b'g' | b'V' | b'N' | b'A' | b'E') {
                next.time = next.time.or(global.time);
                self.read_tar_member(archive, input, &header, std::mem::take(&mut next))?;
                is_member_due = false;
                continue;
            }
            let mut body = input.part(header.size, FORMAT);
            let name = |body: Part| {
                check_header(body.left).and_then(|_| body.into_bytes()).map(|bytes| Some(until_nul(&bytes).to_vec()))
            };
            match header.kind() {
                b'L' => next.long_path = name(body).map_err(failure)?,
                b'K' => next.long_target = name(body).map_err(failure)?,
                b'x' | b'X' | b'g' => {
                    let extensions = if header.kind() == b'g' { &mut global } else { &mut next };
                    if !extensions.read_pax(&mut body, self.most_extents()).map_err(failure)? {
                        archive.note(Fault::damaged(FORMAT, "a pax header is malformed"));
                    }
                    body.skip().map_err(failure)?;
                }
                // A volume's label, an old list of renamings, and Solaris's access lists and attributes.
                _ => body.skip().map_err(failure)?,
            }
            is_member_due |= matches!(header.kind(), b'L' | b'K' | b'x' | b'X');
            input.part(padding(header.size), FORMAT).skip().map_err(failure)?;
        }
    }

    /// A map of holes is held while its member is read.
    fn most_extents(&self) -> usize {
        self.builder.spare_bytes() / 64
    }

    /// Passes what stands where a header should, and returns whether a header follows it.
    fn cross_gap(&mut self, archive: &mut Archive, input: &mut Lookahead) -> io::Result<bool> {
        let block = input.peek(BLOCK)?;
        let is_blank = block.iter().all(|&byte| byte == 0);
        match block.len() {
            0 => archive.note(Fault::new(FaultKind::Unended, "the tar archive has no end blocks and may be truncated")),
            1..BLOCK if !is_blank => return Err(truncated(FORMAT)),
            _ => {}
        }
        let zeros = if is_blank { input.skip_zeros()? } else { 0 };
        if peek_header(input)?.is_some() {
            return Ok(true);
        }
        // A single block of zeros may be a header that was wiped. Two are the end.
        let (skipped, is_found) = if zeros >= 2 * BLOCK as u64 {
            (input.skip_rest()?, false)
        } else {
            let mut rest = input.part(padding(zeros), FORMAT);
            let aligning = rest.skip().map_or(0, |()| padding(zeros));
            seek_header(input).map(|(skipped, is_found)| (aligning + skipped, is_found))?
        };
        if is_found || !is_blank {
            archive.note(Fault::damaged(FORMAT, "a header is wrong, and its member is lost"));
        } else if skipped > 0 {
            self.builder.notice(&archive.item.name, NoticeKind::Surplus(skipped));
        }
        Ok(is_found)
    }

    fn read_tar_member(
        &mut self,
        archive: &mut Archive,
        input: &mut Lookahead,
        header: &TarHeader,
        mut extensions: Extensions,
    ) -> Result<()> {
        let item = archive.item;
        let failure = |error| item.error(error);
        let (path, target) = extensions.names(header);
        let metadata = metadata(header.mode(), extensions.time.or_else(|| time::unix(header.seconds()?)));
        let (kind, mut size) = (header.kind(), extensions.size.unwrap_or(header.size));
        // So old archives and GNU's incremental ones mark a directory.
        let is_directory = matches!(kind, b'5' | b'D') || path.ends_with(b"/") && matches!(kind, 0 | b'0' | b'7');
        // Some writers give links and directories a size and no data.
        if size > 0 && (matches!(kind, b'1'..=b'6') || is_directory && kind != b'D') {
            let is_blank = input.peek(BLOCK).map_err(failure)?.iter().all(|&byte| byte == 0);
            if is_blank || kind == b'5' || peek_header(input).map_err(failure)?.is_some() {
                size = 0;
            }
        }
        if kind == b'S' {
            extensions.holes.read_old(header, input, self.most_extents()).map_err(failure)?;
        }
        let (mut body, mut with_holes) = (input.part(size, FORMAT), None);
        let member = match kind {
            _ if is_directory => Member::Directory,
            b'1' => Member::HardLink(target),
            b'2' => Member::Symlink(target),
            b'3' | b'4' | b'6' => Member::Special,
            b'M' => Member::Unreadable(refused("it starts in another volume", "unpack the volumes with `tar -M`")),
            _ if extensions.holes.is_used() => match Sparse::open(extensions.holes, &mut body, self.most_extents()) {
                Ok(sparse) => Member::File(with_holes.insert(self.meter.expansion(sparse))),
                Err(error) => Member::Unreadable(error),
            },
            _ => Member::File(&mut body),
        };
        self.add_member(archive, &path, metadata, member)?;
        drop(with_holes);
        body.skip().and_then(|()| input.part(padding(size), FORMAT).skip()).map_err(failure)
    }
}
