//! Reads the members of a tar archive, or of several that follow one another.

use std::cell::Cell;
use std::io::{self, BufRead, Read};
use std::time::{Duration, SystemTime};

use tar::{Archive, Entry, EntryType};

use super::decode::skip_padding;
use super::meter::{damaged, explained};
use super::unpack::{Item, Member, Unpacker};
use crate::build::Group;
use crate::catalog::Metadata;
use crate::error::Result;
use crate::limits::TAR_HEADER_BYTES;

const FORMAT: &str = "tar archive";

/// The archive's bytes, with the checks that the tar crate leaves out.
struct Guard<'a, R> {
    input: R,
    /// How much more may be read. The crate holds a member's headers in memory, whatever their size.
    allowance: &'a Cell<u64>,
    /// A failure is repeated, so that it counts against the archive and not just one member.
    failure: Option<String>,
}

impl<R: Read> Read for Guard<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(explained(failure));
        }
        let error = match self.input.read(into) {
            // A whole archive ends with a block of zeros, past which the crate does not read.
            Ok(0) if !into.is_empty() => damaged(FORMAT, io::Error::other("it ends early")),
            Ok(len) if len as u64 > self.allowance.get() => {
                explained(format!("a member's headers pass the limit of {TAR_HEADER_BYTES} bytes; unpack it first"))
            }
            Ok(len) => {
                self.allowance.set(self.allowance.get() - len as u64);
                return Ok(len);
            }
            Err(error) => error,
        };
        self.failure = Some(error.to_string());
        self.read(into)
    }
}

fn from_epoch(is_before: bool, distance: Duration) -> Option<SystemTime> {
    if is_before { SystemTime::UNIX_EPOCH.checked_sub(distance) } else { SystemTime::UNIX_EPOCH.checked_add(distance) }
}

/// A pax time: seconds, with an optional sign and fraction.
fn parse_time(text: &str) -> Option<SystemTime> {
    let unsigned = text.trim_start_matches('-');
    let (seconds, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let fraction = Duration::from_nanos(format!("{fraction:0<9.9}").parse().ok()?);
    from_epoch(text.starts_with('-'), Duration::from_secs(seconds.parse().ok()?).checked_add(fraction)?)
}

/// A member's metadata, and whether it is sparse in the pax way, which the crate would misread.
fn describe(entry: &mut Entry<impl Read>) -> io::Result<(Metadata, bool)> {
    let metadata = entry.header().mode().into_iter().fold(Metadata::default(), Metadata::mode);
    // GNU tar writes a time before 1970 in two's complement.
    let seconds = entry.header().mtime().ok().map(u64::cast_signed);
    let mut time = seconds.and_then(|seconds| from_epoch(seconds < 0, Duration::from_secs(seconds.unsigned_abs())));
    let mut is_pax_sparse = false;
    for extension in entry.pax_extensions()?.into_iter().flatten().flatten() {
        is_pax_sparse |= extension.key_bytes().starts_with(b"GNU.sparse.");
        if extension.key_bytes() == b"mtime" {
            time = extension.value().ok().and_then(parse_time).or(time);
        }
    }
    Ok((time.into_iter().fold(metadata, Metadata::modified), is_pax_sparse))
}

impl Unpacker<'_> {
    pub fn read_tar(&mut self, item: &Item, input: &mut impl BufRead, group: &mut Group) -> Result<()> {
        let failure = |error| item.error(damaged(FORMAT, error));
        // Reading to the very end also has a decompressor below compare its checksum.
        loop {
            let allowance = &Cell::new(TAR_HEADER_BYTES);
            let mut archive = Archive::new(Guard { input: &mut *input, allowance, failure: None });
            for entry in archive.entries().map_err(failure)? {
                let mut entry = entry.map_err(failure)?;
                allowance.set(u64::MAX);
                self.read_tar_member(item, &mut entry, group)?;
                io::copy(&mut self.meter.expansion(entry), &mut io::sink()).map_err(failure)?;
                allowance.set(TAR_HEADER_BYTES);
            }
            if !skip_padding(input).map_err(failure)? {
                return Ok(());
            }
        }
    }

    fn read_tar_member(&mut self, item: &Item, entry: &mut Entry<impl Read>, group: &mut Group) -> Result<()> {
        let kind = entry.header().entry_type();
        // These describe the archive: git's commit, or a tape's label.
        if matches!(kind.as_byte(), b'g' | b'x' | b'V') {
            return Ok(());
        }
        let (metadata, is_pax_sparse) = describe(entry).map_err(|error| item.error(damaged(FORMAT, error)))?;
        let (path, target) =
            (entry.path_bytes().into_owned(), entry.link_name_bytes().unwrap_or_default().into_owned());
        let (meter, mut with_holes) = (self.meter, None);
        let member = match kind {
            _ if is_pax_sparse => Member::Unreadable(explained("a sparse member of a pax archive; unpack it first")),
            EntryType::Directory => Member::Directory,
            EntryType::Symlink => Member::Symlink(target),
            EntryType::Link => Member::HardLink(target),
            EntryType::Char | EntryType::Block | EntryType::Fifo => Member::Special,
            EntryType::GNUSparse => Member::File(with_holes.insert(meter.expansion(entry))),
            // So old archives and GNU's incremental ones mark a directory.
            _ if path.ends_with(b"/") && (entry.size() == 0 || kind.as_byte() == b'D') => Member::Directory,
            _ => Member::File(entry),
        };
        self.add_member(item, group, &path, metadata, member)
    }
}
