//! Decides what becomes of an input that is less than whole: what could be read is indexed, but never
//! at the cost of a copy that the index already has.

use super::fault::{Fault, FaultKind};
use super::unpack::Item;
use crate::build::{Builder, Group, Notice, NoticeKind, Planned};
use crate::catalog::{Entry, EntryKind};
use crate::error::Result;
use crate::escape::escape_name;

/// What was read of an input, and why that may not be all.
pub(super) struct Salvage {
    pub group: Group,
    pub flaw: Option<Fault>,
}

/// Why reading fell short, if it did.
pub(super) fn shortfall(found: &Result<Salvage>) -> Option<&Fault> {
    found.as_ref().map_or_else(Fault::of, |found| found.flaw.as_ref())
}

fn is_empty_file(planned: &Planned) -> bool {
    matches!(planned.kind, EntryKind::File | EntryKind::FastaFile) && planned.size == 0
}

impl Builder {
    /// The entries to add for `item`. `notices` is how many there were before it was read.
    pub(super) fn settle(&mut self, item: &Item, notices: usize, found: Result<Salvage>) -> Result<Group> {
        let (group, flaw) = match found {
            Ok(Salvage { group, flaw: None })
                if item.is_pipe && group.len() == 1 && group.get(&item.name).is_some_and(is_empty_file) =>
            {
                self.had_empty_pipe = true;
                (group, Fault::new(FaultKind::Empty, "the pipe holds nothing"))
            }
            Ok(Salvage { group, flaw: None }) => return Ok(group),
            Ok(Salvage { group, flaw: Some(flaw) }) => (group, flaw),
            Err(error) => {
                // What was said of the members of a failed archive no longer holds.
                self.summary.notices.truncate(notices);
                let cut = Fault::of(&error).filter(|fault| fault.kind == FaultKind::Truncated).cloned();
                (Group::new(), cut.ok_or(error)?)
            }
        };
        if self.would_lose(item, &group, flaw.kind) {
            self.summary.notices.truncate(notices);
            let or_else = if flaw.kind == FaultKind::Empty { "" } else { ", or drop the earlier one with `lyndex rm`" };
            let reason = format!("{}, so the index keeps its earlier copy; {}{or_else}", flaw.problem, flaw.remedy);
            let copy = self.earlier_copy(&item.name)?;
            self.notice(&item.name, NoticeKind::Kept(reason));
            return Ok(copy);
        }
        let is_blank =
            |name: &Vec<u8>| *name == item.name && (group[name].size == 0 || group[name].kind != EntryKind::File);
        match flaw.kind {
            FaultKind::Empty => {}
            FaultKind::Unended => self.notice(&item.name, NoticeKind::Unended),
            _ if group.keys().all(is_blank) => {
                self.summary.notices.truncate(notices);
                return Err(item.error(flaw.into()));
            }
            _ => self.report_partial(item, notices, flaw),
        }
        Ok(group)
    }

    fn would_lose(&self, item: &Item, group: &Group, flaw: FaultKind) -> bool {
        let globs = self.options.globs.clone().inherited(true);
        let is_gone = |old: &Entry| old.name != item.name && !group.contains_key(&old.name) && globs.admits(&old.name);
        // This very file, indexed without being opened, is no better a copy.
        let is_same =
            |old: &Entry| old.name == item.name && Some(old.size) == item.size && old.metadata == item.metadata;
        match flaw {
            FaultKind::Empty if self.options.reading.allow_empty => false,
            FaultKind::Empty if item.is_pipe => self.had(&item.name, |old| old.size > 0),
            FaultKind::Unended => self.had(&item.name, is_gone),
            _ => self.had(&item.name, |old| !is_same(old)),
        }
    }

    /// One cut is reported once, for the outermost input, with the member in which it falls.
    fn report_partial(&mut self, item: &Item, notices: usize, flaw: Fault) {
        let mut place = String::new();
        if flaw.kind == FaultKind::Truncated
            && let [.., Notice { path, kind: NoticeKind::Partial(reason) | NoticeKind::Unreadable(reason) }] =
                &self.summary.notices[notices..]
            && reason.ends_with(flaw.remedy)
            && reason.contains(&flaw.problem)
        {
            place = format!(" at {}", escape_name(path));
            self.summary.notices.pop();
        }
        self.notice(&item.name, NoticeKind::Partial(format!("{}{place}; {}", flaw.problem, flaw.remedy)));
    }
}
