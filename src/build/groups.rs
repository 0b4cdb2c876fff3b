//! Entries that come and go together: the members of an archive, and the records of a FASTA file.

mod earlier;

use std::collections::{BTreeMap, HashMap, HashSet};

use super::plan::Planned;
use super::{Builder, Notice, NoticeKind};
use crate::catalog::name::is_under;
use crate::catalog::{EntryKind, Metadata};
use crate::error::Result;
use crate::fasta::{Note, id};
use crate::index::Index;

/// What one input holds, by name. None of it is in the plan until all of it has been read.
pub(crate) type Group = BTreeMap<Vec<u8>, Planned>;

/// About what an entry of a [`Group`] takes beside its name and note.
const WAITING_ENTRY_BYTES: u64 = 220;

/// The note of a record, and the name of its file.
fn as_record<'a>(name: &'a [u8], planned: &'a Planned) -> Option<(Note<'a>, &'a [u8])> {
    let note = Note::decode(&planned.extra).filter(|_| planned.kind == EntryKind::Record)?;
    Some((note, id::file_name(name, note.header)?))
}

/// What is left of a FASTA file.
struct Remains {
    metadata: Metadata,
    positions: Vec<u64>,
    bytes: u64,
}

impl Builder {
    /// Puts an entry into a group, and counts it against the memory budget.
    pub(crate) fn hold(&mut self, group: &mut Group, name: Vec<u8>, planned: Planned) -> Result<()> {
        self.waiting_bytes += WAITING_ENTRY_BYTES + (name.len() + planned.extra.len()) as u64;
        group.insert(name, planned);
        self.most_rules().map(drop)
    }

    /// Adds the group that `read` gives, in place of what the index had under those names. If `read`
    /// fails, nothing changes. `origin` is as in [`Planned`].
    pub(crate) fn replace(
        &mut self,
        top: &[u8],
        origin: u64,
        read: impl FnOnce(&mut Builder) -> Result<Group>,
    ) -> Result<()> {
        let earlier_notices = self.summary.notices.len();
        let group = read(self);
        self.waiting_bytes = 0;
        let group = group?;
        let Some(head) = group.get(top) else { return Ok(()) };
        let is_another_input = |old: &Planned| origin != 0 && old.origin != 0;
        // A caller's own document may share its name with a directory, and removes nothing.
        if origin != 0 || head.kind != EntryKind::File {
            let old = self.plan.under(top).filter(|(name, old)| !group.contains_key(*name) && !is_another_input(old));
            let Some(stale) = self.stale(head, old.collect(), &self.summary.notices[earlier_notices..]) else {
                self.notice(top, NoticeKind::Occupied);
                return Ok(());
            };
            self.remove_all(stale);
        }
        for (name, planned) in group {
            if name != top && self.planned(&name).is_some_and(is_another_input) {
                self.notice(&name, NoticeKind::NameTaken);
            } else {
                self.insert(&name, Planned { origin, ..planned }).inspect_err(|_| self.is_spoiled = true)?;
            }
        }
        Ok(())
    }

    /// Which of the `old` entries under an input it makes obsolete, or `None` if it would cost some that
    /// were never its own. An archive's member stays if it was not read again: unreadable, or not asked for.
    fn stale(&self, head: &Planned, old: Vec<(&[u8], &Planned)>, notices: &[Notice]) -> Option<Vec<Vec<u8>>> {
        // A sync follows the disk, but an archive that has become an empty file is a backup that failed.
        let reading = self.options.reading;
        let may_take_place = self.is_syncing
            && (head.size > 0 || head.kind == EntryKind::Symlink || reading.allow_empty || !reading.opens_archives());
        let is_foreign = |kind| match head.kind {
            EntryKind::Directory => false,
            _ if may_take_place => false,
            EntryKind::FastaFile => !matches!(kind, EntryKind::Directory | EntryKind::Record),
            _ => kind != EntryKind::Directory,
        };
        if old.iter().any(|(_, planned)| is_foreign(planned.kind)) {
            return None;
        }
        let failed: HashSet<&[u8]> = notices.iter().filter(|notice| notice.is_error()).map(|at| &at.path[..]).collect();
        let globs =
            (head.kind == EntryKind::Directory && !old.is_empty()).then(|| self.options.globs.clone().inherited(true));
        let was_sought = |name: &[u8]| {
            globs.as_ref().is_none_or(|globs| globs.admits(name))
                && memchr::memchr_iter(b'/', name).chain([name.len()]).all(|end| !failed.contains(&name[..end]))
        };
        Some(old.into_iter().filter(|(name, _)| was_sought(name)).map(|(name, _)| name.to_vec()).collect())
    }

    /// Warns of each file or link that has entries under it, since no file system can hold both.
    pub(super) fn report_clashes(&mut self) {
        let mut neighbours = self.plan.entries.iter().zip(self.plan.entries.keys().skip(1));
        while let Some(((name, _), _)) = neighbours.find(|((name, planned), next)| {
            matches!(planned.kind, EntryKind::File | EntryKind::Symlink) && is_under(&next.0, &name.0)
        }) {
            self.summary.notices.push(Notice { path: name.0.to_vec(), kind: NoticeKind::Clash });
        }
    }

    /// Removes the records of the FASTA files that `index` is about to replace.
    pub(super) fn make_way_for_records(&mut self, index: &Index) -> Result<()> {
        index.verify_records()?;
        for file in index.fasta_files()? {
            let under = self.plan.under(file.name());
            let records = under.filter(|(name, old)| as_record(name, old).is_some_and(|(_, of)| of == file.name()));
            self.remove_all(records.map(|(name, _)| name.to_vec()).collect());
        }
        Ok(())
    }

    /// Makes each FASTA file what a fresh build of its remaining records would give. Records whose
    /// file has become a directory or a link go.
    pub(super) fn settle_records(&mut self) -> Result<()> {
        if !(self.options.fasta && self.has_changes) {
            return Ok(());
        }
        let (mut files, mut orphans) = (HashMap::<Vec<u8>, Remains>::new(), Vec::new());
        for (name, planned) in &self.plan.entries {
            let Some((note, file)) = as_record(&name.0, planned) else { continue };
            if self.planned(file).is_some_and(|file| file.kind != EntryKind::FastaFile) {
                orphans.push(name.0.to_vec());
                continue;
            }
            let empty = || Remains { metadata: planned.metadata, positions: Vec::new(), bytes: 0 };
            let remains = files.entry(file.to_vec()).or_insert_with(empty);
            remains.positions.push(note.position);
            remains.bytes = remains.bytes.saturating_add(note.bytes_in_file(planned.size).unwrap_or_default());
        }
        self.remove_all(orphans);
        for (file, remains) in &mut files {
            remains.positions.sort_unstable();
            // Globs can admit records without their file.
            if self.planned(file).is_none() {
                self.plan.insert(file, Planned::new(EntryKind::FastaFile, remains.metadata))?;
            }
        }
        for (name, planned) in &mut self.plan.entries {
            if planned.kind == EntryKind::FastaFile {
                let records = files.get(&*name.0).map_or(0, |remains| remains.bytes);
                planned.size = records.saturating_add(planned.extra.len() as u64);
            } else if let Some((note, file)) = as_record(&name.0, planned) {
                let position = files[file].positions.partition_point(|&other| other < note.position) as u64;
                if position != note.position {
                    planned.extra = note.at(position).encode();
                }
            }
        }
        Ok(())
    }
}
