//! Reads the files of a split archive as one.
//!
//! `split` and 7-Zip cut a file anywhere and count in the suffix: `.aa`, `.ab` or `.001`, `.002`. Such names
//! prove nothing, so the parts are joined only if the first is truncated alone and makes sense with the rest.
//! `zip -s` writes `.z01`, `.z02` and last `.zip`, which says how many there are.

mod parts;

use std::io;
use std::path::{Path, PathBuf};

use parts::SplitFiles;

use super::disk::{self, bytes_of};
use super::fault::{FaultKind, refused};
use super::flawed::{Salvage, shortfall};
use super::sniff::{self, HEAD_BYTES};
use super::source::SeekableInput;
use super::unpack::Item;
use super::zip;
use crate::build::{Builder, NoticeKind};
use crate::catalog::name;
use crate::error::Result;
use crate::escape::shown;

/// The path that follows `path` in a count of at least two digits or small letters at its end.
fn successor(path: &Path) -> Option<PathBuf> {
    let mut name = path.file_name()?.to_str()?.as_bytes().to_vec();
    let (first, last) = if name.last()?.is_ascii_digit() { (b'0', b'9') } else { (b'a', b'z') };
    let width = name.iter().rev().take_while(|byte| (first..=last).contains(byte)).count();
    let carried = name.iter().rev().take_while(|&&byte| byte == last).count();
    let place = name.len().checked_sub(carried + 1).filter(|_| carried < width && width >= 2)?;
    name[place] += 1;
    name[place + 1..].fill(first);
    // Rather than run out, GNU split widens its count: `yz` leads to `zaaa`, and `89` to `9000`.
    let wider = [&name[..], &[first; 2]].concat();
    let paths = [name, wider].map(|name| path.with_file_name(&*String::from_utf8_lossy(&name)));
    paths.into_iter().take(1 + usize::from(carried > 0)).find(|path| disk::metadata(path, true).is_ok())
}

/// The file at `first` and those that follow it, all but the last of one size.
fn counted_parts(first: &Path) -> Option<SplitFiles> {
    let mut parts = SplitFiles::default();
    let size = parts.push(first.to_owned(), u64::MAX)?;
    for path in std::iter::successors(successor(first), |path| successor(path)) {
        if parts.push(path, size) != Some(size) {
            break;
        }
    }
    Some(parts).filter(|parts| parts.count() > 1)
}

/// The last file of the split zip archive that `path` is a part of, and all the files.
fn zip_parts(path: &Path) -> io::Result<Option<(PathBuf, SplitFiles)>> {
    let Some(suffix) = path.extension().and_then(|suffix| suffix.to_str()) else { return Ok(None) };
    let (letter, rest) =
        suffix.split_at_checked(1).filter(|(letter, _)| matches!(*letter, "z" | "Z")).unwrap_or_default();
    let number = rest.parse::<u64>().ok().filter(|_| rest.len() > 1);
    let last = match number {
        Some(_) => path.with_extension(if letter == "z" { "zip" } else { "ZIP" }),
        None if rest.eq_ignore_ascii_case("ip") => path.to_owned(),
        None => return Ok(None),
    };
    let count = disk::open(&last, false).and_then(|file| {
        let len = file.metadata()?.len();
        zip::disk_count(&SeekableInput::new(file, len))
    });
    let Some(count) = count.ok().filter(|&count| count > number.unwrap_or(1)) else { return Ok(None) };
    let mut parts = SplitFiles::default();
    for part in (1..count).map(|disk| last.with_extension(format!("{letter}{disk:02}"))).chain([last.clone()]) {
        let problem = format!("it is one of {count} parts of a split zip archive, and {} is missing", shown(&part));
        parts.push(part, u64::MAX).ok_or_else(|| refused(problem, "put all the parts together"))?;
    }
    Ok(Some((last, parts)))
}

impl Builder {
    /// Adds the file at `path`, with the others if it is a part of a split archive.
    pub(super) fn add_whole_or_split(
        &mut self,
        path: &Path,
        item: &Item,
        origin: u64,
        source: &SeekableInput,
    ) -> Result<()> {
        let opens = self.options.reading.opens_archives();
        if opens && let Some((last, parts)) = zip_parts(path).map_err(|error| item.error(error))? {
            let (name, metadata) =
                (name::from_path(&last), disk::metadata(&last, true).map_err(|error| item.error(error))?);
            let is_matched = item.is_matched || self.options.globs.admits_last_part(&name, false);
            if path != last && !self.options.globs.admits_last_part(&name, true) {
                return Ok(());
            }
            let item = &Item { name, metadata: (&metadata).into(), is_matched, ..item.clone() };
            return self.add_input(item, disk::origin(&last, &metadata), |builder| {
                let found = builder.unpack_parts(item, &parts);
                builder.note_parts(&last, &parts);
                found
            });
        }
        self.add_input(item, origin, |builder| {
            let notices = builder.summary.notices.len();
            let alone = builder.unpack(item, source.from(0), Some(source));
            let is_short = opens && shortfall(&alone).is_some_and(|fault| fault.kind != FaultKind::Refused);
            let Some(parts) = is_short.then(|| counted_parts(path)).flatten() else { return alone };
            let said_of_first = builder.summary.notices.split_off(notices);
            let joined = builder.unpack_parts(item, &parts);
            let fits = match shortfall(&joined).map(|fault| fault.kind) {
                None => {
                    !starts_alike(&parts) || shortfall(&alone).is_some_and(|fault| fault.kind == FaultKind::Truncated)
                }
                // The last parts may be missing.
                Some(kind) => kind != FaultKind::Damaged && !starts_alike(&parts),
            };
            // A second part that only follows the end of the first is a file of its own.
            let is_surplus =
                |kind: &NoticeKind| matches!(kind, NoticeKind::Surplus(len) if *len >= parts.len() - source.len);
            if fits && !builder.summary.notices[notices..].iter().any(|notice| is_surplus(&notice.kind)) {
                builder.note_parts(path, &parts);
                return joined;
            }
            builder.summary.notices.splice(notices.., said_of_first);
            alone
        })
    }

    fn unpack_parts(&mut self, item: &Item, parts: &SplitFiles) -> Result<Salvage> {
        let source = parts.source();
        self.unpack(item, source.from(0), Some(&source))
    }

    fn note_parts(&mut self, path: &Path, parts: &SplitFiles) {
        self.summary.parts.extend(parts.files());
        self.notice(bytes_of(path), NoticeKind::Joined(parts.count()));
    }
}

/// Whether the first two parts start in one format, as archives of their own would.
fn starts_alike(parts: &SplitFiles) -> bool {
    let source = parts.source();
    let format = |at| source.bytes(at, HEAD_BYTES as u64).ok().and_then(|head| sniff::format(&head, b""));
    format(0) == format(source.starts[1])
}
