//! What a pack holds, from its first part alone.

use std::fmt;

use super::body::BodyReader;
use super::header::PackHeader;
use crate::catalog::EntryList;
use crate::container::{FEATURE_COMPACT, FEATURE_FASTA, Region};
use crate::error::Result;
use crate::index::{Entries, IndexedPath, Info, Settings};
use crate::layout::{Layout, Shape};
use crate::limits;

const MOST_SHAPE_BYTES: u64 = 1 << 12;

/// The sections that start a body.
pub(super) struct Head {
    pub shape: Shape,
    pub settings: Settings,
    pub documents: Region,
    pub others: Region,
}

impl Head {
    /// `hold` may refuse the memory for each.
    pub fn read(body: &mut BodyReader, header: PackHeader, mut hold: impl FnMut(u64) -> Result<()>) -> Result<Head> {
        let shape = Shape::open(&body.section(MOST_SHAPE_BYTES, |_| Ok(()))?)?;
        let mut section = || body.section(limits::SECTION.max.min(header.index_len), &mut hold);
        let settings = if header.version > 1 { Settings::open(&section()?)? } else { Settings::default() };
        Ok(Head { shape, settings, documents: section()?, others: section()? })
    }
}

impl PackHeader {
    pub(super) fn layout(self) -> Layout {
        if self.features & FEATURE_COMPACT == 0 { Layout::Full } else { Layout::Compact }
    }
}

/// The entries of a pack, from [`Pack::contents`](crate::Pack::contents). Its methods are those of an
/// [`Index`](crate::Index).
pub struct PackContents {
    header: PackHeader,
    paths: Vec<IndexedPath>,
    documents: EntryList,
    others: EntryList,
}

impl PackContents {
    pub(super) fn new(header: PackHeader, head: Head) -> Result<PackContents> {
        let (documents, others) = (EntryList::open(head.documents, true)?, EntryList::open(head.others, false)?);
        Ok(PackContents { header, paths: head.settings.paths, documents, others })
    }

    /// Whether the documents are FASTA records.
    pub fn is_fasta(&self) -> bool {
        self.header.features & FEATURE_FASTA != 0
    }

    /// The documents, in order.
    pub fn documents(&self) -> Entries<'_> {
        Entries::of(&[&self.documents])
    }

    /// The documents, directories and links, in the order of their names.
    pub fn entries(&self) -> Entries<'_> {
        Entries::of(&[&self.documents, &self.others])
    }

    /// The paths that were indexed.
    pub fn paths(&self) -> &[IndexedPath] {
        &self.paths
    }

    /// The format, the layout, the counts of entries, and the lengths of the text and of the index. The
    /// other fields are known only after unpacking, and are zero.
    pub fn info(&self) -> Result<Info> {
        Ok(Info {
            format: self.header.version,
            layout: self.header.layout(),
            documents: self.documents.len(),
            other_entries: self.others.len(),
            text_bytes: self
                .documents()
                .try_fold(0u64, |sum, entry| entry.map(|entry| sum.saturating_add(entry.size)))?,
            index_bytes: self.header.index_len,
            ..Info::default()
        })
    }
}

impl fmt::Debug for PackContents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PackContents").field("documents", &self.documents.len()).finish_non_exhaustive()
    }
}
