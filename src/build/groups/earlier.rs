//! The copy of an input that the index had before this build, which a flawed input must not cost it.
//!
//! An update has that copy in its plan, where it stays unless it is replaced. A new index would lose it
//! with the file that it replaces, so there the copy is read out of that file.

use std::io::{self, Read};
use std::ops::Range;

use super::Group;
use crate::build::{Builder, Planned};
use crate::catalog::{Entry, EntryKind};
use crate::error::Result;
use crate::index::{Index, Reader};

/// How much of an old document is held at a time.
const CHUNK_BYTES: u64 = 1 << 20;

impl Builder {
    /// The index that this builder will replace without having started from it. A damaged one has nothing to keep.
    fn replaced_index(&self) -> Option<Index> {
        let index = self.plan.sources.is_empty().then(|| Index::open(self.destination.path()));
        index?.ok().filter(|index| index.is_fasta() == self.options.fasta)
    }

    /// Whether the earlier copy of the input `top` has a document or link that passes `test`.
    pub(crate) fn had(&self, top: &[u8], test: impl Fn(&Entry) -> bool) -> bool {
        let counts = |entry: Entry| entry.kind != EntryKind::Directory && test(&entry);
        let in_file = |index: Index| index.entries_under(top).into_iter().flatten().flatten().any(counts);
        let in_plan = self.plan.under(top).filter(|(_, old)| old.origin == 0);
        in_plan
            .map(|(name, old)| Entry { size: old.size, ..Entry::new(name.to_vec(), old.kind, old.metadata) })
            .any(counts)
            || self.replaced_index().is_some_and(in_file)
    }

    /// The entries to add so that the earlier copy of `top` stays.
    pub(crate) fn earlier_copy(&mut self, top: &[u8]) -> Result<Group> {
        let mut group = Group::new();
        let Some(index) = self.replaced_index() else { return Ok(group) };
        let (mut reader, mut notes) = (Reader::new(&index, self.spare_bytes().min(32 << 20)), index.notes()?);
        for entry in index.entries_under(top)? {
            let entry = entry?;
            let mut planned = Planned::new(entry.kind, entry.metadata);
            if let Some(document) = entry.document() {
                let (reader, chunk) = (&mut reader, io::Cursor::default());
                let mut contents = EarlierContents { reader, document, rest: 0..entry.size, chunk };
                planned = self.read_contents(&entry.name, &mut contents, planned)?;
                index.container().release();
            }
            let extra = match &mut notes {
                Some(notes) if entry.kind != EntryKind::Symlink => notes.get(index.note_number(&entry))?.into(),
                _ => entry.target.into(),
            };
            self.hold(&mut group, entry.name, Planned { size: entry.size, extra, ..planned })?;
        }
        Ok(group)
    }
}

struct EarlierContents<'a> {
    reader: &'a mut Reader,
    document: u64,
    rest: Range<u64>,
    chunk: io::Cursor<Vec<u8>>,
}

impl Read for EarlierContents<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let (end, mut bytes) = (self.rest.end.min(self.rest.start + CHUNK_BYTES), Vec::new());
            self.reader.copy(self.document, self.rest.start..end, &mut bytes).map_err(io::Error::other)?;
            (self.rest.start, self.chunk) = (end, io::Cursor::new(bytes));
        }
        self.chunk.read(into)
    }
}
