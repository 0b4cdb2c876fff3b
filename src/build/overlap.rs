//! Finds the documents that a merge is about to replace with others.

use super::plan::{Home, Planned};
use super::{Builder, NoticeKind};
use crate::catalog::{Entry, EntryKind, Globs};
use crate::error::Result;
use crate::index::{Index, Reader};

/// So many are named, and the rest only counted.
const MOST_NAMED: u64 = 10;

impl Builder {
    pub(super) fn note_overlap(&mut self, index: &Index, globs: &Globs) -> Result<()> {
        if self.plan.entries.is_empty() {
            return Ok(());
        }
        let mut reader = Reader::new(index, self.spare_bytes().min(32 << 20));
        for entry in index.entries()? {
            let entry = entry?;
            let Some(old) = self.planned(&entry.name).filter(|old| old.kind.is_document()).cloned() else { continue };
            if globs.admits_entry(&entry.name, entry.kind == EntryKind::Directory)
                && !self.is_same(&old, &entry, &mut reader)?
            {
                self.summary.replaced += 1;
                if self.summary.replaced <= MOST_NAMED {
                    self.notice(&entry.name, NoticeKind::Replaced);
                }
            }
        }
        Ok(())
    }

    /// Whether `old` is known to have the contents of `entry`, which `reader` reads.
    fn is_same(&mut self, old: &Planned, entry: &Entry, reader: &mut Reader) -> Result<bool> {
        let Some(document) = entry.document().filter(|_| entry.size == old.size) else { return Ok(false) };
        let pieces = reader.index.pieces().of_document(document as u32)?;
        let mut is_same = pieces.len() == old.pieces.len();
        for (piece, old) in pieces.zip(old.pieces.clone()) {
            let Home::Indexed { source, text } = self.plan.texts[self.plan.pieces[old as usize] as usize].1 else {
                return Ok(false);
            };
            let new = reader.index.pieces().text_of(piece)?;
            is_same = is_same && self.has_text(source, text, reader.text(new)?)?;
            reader.index.container().release_beyond(self.spare_bytes());
        }
        Ok(is_same)
    }
}
