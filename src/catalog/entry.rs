//! One named thing in an index, and its bytes in a list of entries.

use std::time::{Duration, SystemTime};

use super::{name, varint};
use crate::limits;
use crate::lyndon::common_prefix;

/// What an [`Entry`] is. Files and records are *documents*: they have contents to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EntryKind {
    /// A regular file, or a member of an archive.
    File = 0,
    /// The sequence of one FASTA record.
    Record = 1,
    /// A directory.
    Directory = 2,
    /// A symbolic link.
    Symlink = 3,
    /// A FASTA file, whose records are the documents under its name.
    FastaFile = 4,
}

impl EntryKind {
    /// Whether entries of this kind have contents to search.
    pub fn is_document(self) -> bool {
        matches!(self, EntryKind::File | EntryKind::Record)
    }
}

/// Seconds from the Unix epoch, and nanoseconds after that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Time(pub i64, pub u32);

impl From<SystemTime> for Time {
    fn from(time: SystemTime) -> Time {
        let nanos = match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        Time(nanos.div_euclid(1_000_000_000) as i64, nanos.rem_euclid(1_000_000_000) as u32)
    }
}

impl Time {
    fn to_system(self) -> Option<SystemTime> {
        let (epoch, seconds) = (SystemTime::UNIX_EPOCH, Duration::from_secs(self.0.unsigned_abs()));
        let whole = if self.0 < 0 { epoch.checked_sub(seconds) } else { epoch.checked_add(seconds) };
        whole?.checked_add(Duration::from_nanos(self.1.into()))
    }
}

/// The permissions and modification time to record for a new document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metadata {
    pub(crate) mode: u16,
    pub(crate) time: Option<Time>,
}

impl Default for Metadata {
    /// Mode 0644 and no time.
    fn default() -> Metadata {
        Metadata { mode: 0o644, time: None }
    }
}

impl Metadata {
    /// Sets the Unix permissions, which are the low twelve bits of `mode`.
    #[must_use]
    pub fn mode(self, mode: u32) -> Metadata {
        Metadata { mode: (mode & 0o7777) as u16, ..self }
    }

    /// Sets the modification time.
    #[must_use]
    pub fn modified(self, time: SystemTime) -> Metadata {
        Metadata { time: Some(time.into()), ..self }
    }
}

impl From<&std::fs::Metadata> for Metadata {
    fn from(file: &std::fs::Metadata) -> Metadata {
        #[cfg(unix)]
        let mode = std::os::unix::fs::MetadataExt::mode(file);
        #[cfg(not(unix))]
        let mode = if file.is_dir() {
            0o755
        } else if file.permissions().readonly() {
            0o444
        } else {
            0o644
        };
        Metadata { mode: 0, time: file.modified().ok().map(Time::from) }.mode(mode)
    }
}

/// A document, directory or link in an index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub(crate) name: Vec<u8>,
    pub(crate) kind: EntryKind,
    pub(crate) metadata: Metadata,
    pub(crate) size: u64,
    /// The target of a link.
    pub(crate) target: Vec<u8>,
    /// The entry's position in its list.
    pub(crate) number: u64,
}

impl Entry {
    pub(crate) fn new(name: Vec<u8>, kind: EntryKind, metadata: Metadata) -> Entry {
        Entry { name, kind, metadata, size: 0, target: Vec::new(), number: 0 }
    }

    /// A relative path with `/` between its parts. It need not be UTF-8, and has no `.` or `..` part.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// What this entry is.
    pub fn kind(&self) -> EntryKind {
        self.kind
    }

    /// The number by which queries know this entry, if it is a document.
    pub fn document(&self) -> Option<u64> {
        self.kind.is_document().then_some(self.number)
    }

    /// The length in bytes of a document or a FASTA file, and otherwise zero.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The Unix permission bits.
    pub fn mode(&self) -> u32 {
        self.metadata.mode.into()
    }

    /// The modification time, if one was recorded and this system can express it.
    pub fn modified(&self) -> Option<SystemTime> {
        self.metadata.time?.to_system()
    }

    /// The mode and time together, for giving to another document.
    pub fn metadata(&self) -> Metadata {
        self.metadata
    }

    /// Where a symbolic link points.
    pub fn link_target(&self) -> Option<&[u8]> {
        (self.kind == EntryKind::Symlink).then_some(&self.target)
    }

    fn seconds(entry: Option<&Entry>) -> i64 {
        entry.and_then(|entry| entry.metadata.time).map_or(0, |time| time.0)
    }

    /// Appends this entry, as a change from the one before it.
    pub(crate) fn encode(&self, previous: Option<&Entry>, out: &mut Vec<u8>) {
        let shared = previous.map_or(0, |previous| common_prefix(&previous.name, &self.name));
        varint::put(out, shared as u64);
        varint::put_bytes(out, &self.name[shared..]);
        varint::put(
            out,
            u64::from(self.metadata.mode) << 4 | u64::from(self.metadata.time.is_some()) << 3 | self.kind as u64,
        );
        if let Some(Time(seconds, nanos)) = self.metadata.time {
            varint::put_signed(out, seconds.wrapping_sub(Entry::seconds(previous)));
            varint::put(out, nanos.into());
        }
        match self.kind {
            EntryKind::Directory => {}
            EntryKind::Symlink => varint::put_bytes(out, &self.target),
            _ => varint::put(out, self.size),
        }
    }

    /// Replaces this entry with one from the front of `input`, and keeps its buffers. After `None`,
    /// no valid entry that sorts after `previous` was there, and this one holds nothing of use.
    pub(crate) fn decode(&mut self, input: &mut &[u8], previous: Option<&Entry>, number: u64) -> Option<()> {
        use EntryKind::*;
        let before = previous.map_or(&[][..], Entry::name);
        let shared = before.get(..usize::try_from(varint::take(input)?).ok()?)?;
        let rest = varint::take_bytes(input)?;
        limits::NAME.check((shared.len() + rest.len()) as u64).ok()?;
        self.name.clear();
        self.name.extend_from_slice(shared);
        self.name.extend_from_slice(rest);
        let bits = u16::try_from(varint::take(input)?).ok()?;
        self.kind = *[File, Record, Directory, Symlink, FastaFile].get(usize::from(bits & 7))?;
        (self.metadata, self.size, self.number) = (Metadata { mode: bits >> 4, time: None }, 0, number);
        if bits & 8 != 0 {
            let seconds = varint::take_signed(input)?.wrapping_add(Entry::seconds(previous));
            self.metadata.time =
                Some(Time(seconds, varint::take(input).filter(|&nanos| nanos < 1_000_000_000)? as u32));
        }
        self.target.clear();
        match self.kind {
            Directory => {}
            Symlink => self.target.extend(varint::take_bytes(input).filter(|to| to.len() as u64 <= limits::NAME.max)?),
            _ => self.size = varint::take(input)?,
        }
        // The shared directories were checked with the previous name.
        let new = shared.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
        let is_later = name::compare_names(&before[shared.len()..], rest).is_lt();
        (name::is_valid(&self.name[new..]) && is_later).then_some(())
    }
}
