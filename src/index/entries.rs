//! Names and metadata: listing entries and finding them.

use std::iter::FusedIterator;
use std::ops::Range;

use super::Index;
use crate::catalog::name::{self, compare_names};
use crate::catalog::{Cursor, Entry, EntryList, Notes};
use crate::container::Kind;
use crate::error::Result;

impl Index {
    pub(crate) fn document_list(&self) -> Result<&EntryList> {
        self.parts.documents.get(|| {
            let list = EntryList::open(self.container().section(Kind::Documents, 0)?, true)?;
            if list.len() == self.document_count() { Ok(list) } else { Err(list.malformed("its length is wrong")) }
        })
    }

    pub(crate) fn other_list(&self) -> Result<&EntryList> {
        self.parts.others.get(|| EntryList::open(self.container().section(Kind::OtherEntries, 0)?, false))
    }

    /// A reader of the entries' notes, which only a FASTA index has.
    pub(crate) fn notes(&self) -> Result<Option<Notes>> {
        let open =
            || Notes::open(self.container().section(Kind::Notes, 0)?, self.document_count() + self.other_list()?.len());
        self.is_fasta().then(open).transpose()
    }

    /// The number of an entry's note.
    pub(crate) fn note_number(&self, entry: &Entry) -> u64 {
        entry.document().unwrap_or(self.document_count() + entry.number)
    }

    pub(crate) fn listing_under(&self, name: impl AsRef<[u8]>) -> Result<Entries<'_>> {
        let top = name::clean(name.as_ref());
        let mut entries = self.entries()?;
        for Listing { list, numbers, cursor } in &mut entries.lists {
            let is_before = |name: &[u8]| compare_names(name, &top).is_lt();
            numbers.start = list.partition_point(cursor, is_before)?;
            numbers.end = list.partition_point(cursor, |name| name::is_up_to_end_of(name, &top))?;
        }
        Ok(entries)
    }
}

struct Listing<'a> {
    list: &'a EntryList,
    numbers: Range<u64>,
    cursor: Cursor,
}

/// Entries in the order of their names. Each entry that damage hides is one error, and the rest
/// still follow.
pub struct Entries<'a> {
    lists: Vec<Listing<'a>>,
}

impl<'a> Entries<'a> {
    pub(crate) fn of(lists: &[&'a EntryList]) -> Entries<'a> {
        Entries {
            lists: lists
                .iter()
                .map(|list| Listing { list, numbers: 0..list.len(), cursor: Cursor::default() })
                .collect(),
        }
    }
}

impl Entries<'_> {
    /// Passes over the entries up to `name`, and over all that lie under it. The time does not grow with their number.
    pub fn skip_past(&mut self, name: impl AsRef<[u8]>) -> Result<()> {
        let top = name::clean(name.as_ref());
        let is_passed = |name: &[u8]| name::is_up_to_end_of(name, &top);
        for Listing { list, numbers, cursor } in &mut self.lists {
            if numbers.start < numbers.end && is_passed(&list.get(numbers.start, cursor)?.name) {
                numbers.start = list.partition_point(cursor, is_passed)?.clamp(numbers.start, numbers.end);
            }
        }
        Ok(())
    }

    /// Leaves out all but the first document. The lists must be those of [`Index::entries`].
    pub(crate) fn first_document(mut self) -> Self {
        self.lists.truncate(1);
        self.lists[0].numbers.end = self.lists[0].numbers.end.min(self.lists[0].numbers.start + 1);
        self
    }
}

impl Iterator for Entries<'_> {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        let open = self.lists.iter_mut().filter(|listing| !listing.numbers.is_empty());
        let heads = open.map(|Listing { list, numbers, cursor }| (list.get(numbers.start, cursor), numbers));
        let (entry, numbers) = heads.min_by(|a, b| match (&a.0, &b.0) {
            (Ok(a), Ok(b)) => compare_names(&a.name, &b.name),
            (a, b) => a.is_ok().cmp(&b.is_ok()),
        })?;
        numbers.start += 1;
        Some(entry.cloned())
    }
}

impl FusedIterator for Entries<'_> {}

impl std::fmt::Debug for Entries<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Entries").finish_non_exhaustive()
    }
}
