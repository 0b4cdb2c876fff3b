//! Entries that come and go together: the members of an archive, and the records of a FASTA file.

use std::collections::{BTreeMap, HashMap};

use super::plan::Planned;
use super::{Builder, NoticeKind};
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
    Some((note, id::file_name(name, note.id())?))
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

    /// Adds the group that `read` gives, in place of what the index had at and under `top`. If
    /// `read` fails, nothing changes. `origin` is as in [`Planned`].
    pub(crate) fn replace(
        &mut self,
        top: &[u8],
        origin: u64,
        read: impl FnOnce(&mut Builder) -> Result<Group>,
    ) -> Result<()> {
        let group = read(self);
        self.waiting_bytes = 0;
        let group = group?;
        let Some(head) = group.get(top) else { return Ok(()) };
        let is_another_input = |old: &Planned| origin != 0 && old.origin != 0;
        // A caller's own document may share its name with a directory, and removes nothing.
        if origin != 0 || head.kind != EntryKind::File {
            let stale = self.plan.under(top).filter(|(name, old)| !group.contains_key(*name) && !is_another_input(old));
            self.remove_all(stale.map(|(name, _)| name.to_vec()).collect());
        }
        for (name, planned) in group {
            if name != top && self.planned(&name).is_some_and(is_another_input) {
                self.notice(&name, NoticeKind::NameTaken);
            } else {
                self.insert(&name, Planned { origin, ..planned })?;
            }
        }
        Ok(())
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
