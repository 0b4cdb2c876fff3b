//! What an index holds, in numbers.

use super::Index;
use crate::container::Kind;
use crate::error::Result;
use crate::layout::Layout;

/// The sizes of an index, from [`Index::info`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The version of the file's format.
    pub format: u32,
    /// How the file holds its text. For an index it is never [`Layout::Auto`].
    pub layout: Layout,
    /// The number of documents.
    pub documents: u64,
    /// The number of entries that are not documents, such as directories and links.
    pub other_entries: u64,
    /// The length of all documents.
    pub text_bytes: u64,
    /// The same, with equal documents, and equal pieces of large ones, counted once.
    pub distinct_bytes: u64,
    /// The length of the file.
    pub index_bytes: u64,
    /// The binary rules of all segments. In the compact layout, the extents that take their place.
    pub rules: u64,
    /// The number of grammars that the file is divided into. The compact layout counts as one.
    pub segments: u64,
    /// The blocks of the compact layout.
    pub blocks: u64,
    /// Their length before compression, which is the text less its long repeats.
    pub kernel_bytes: u64,
    /// The documents that are incompressible, wholly or in part, and so are searched by scanning.
    pub stored_documents: u64,
    /// The space that their incompressible parts take.
    pub stored_bytes: u64,
    /// The documents that start with a UTF-16 byte-order mark.
    pub utf16_documents: u64,
    /// The space that each kind of section takes.
    pub sections: Vec<SectionSize>,
}

/// The space that the sections of one kind take in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SectionSize {
    /// The kind's name in the format's specification.
    pub name: &'static str,
    /// The bytes, with checksums and padding.
    pub bytes: u64,
}

impl Index {
    pub(crate) fn measure(&self) -> Result<Info> {
        let mut sections: Vec<SectionSize> = Vec::new();
        for row in self.container().rows() {
            let name = Kind::from_number(row.kind).map_or("unknown", Kind::name);
            match sections.last_mut() {
                Some(last) if last.name == name => last.bytes = last.bytes.saturating_add(row.stored_len()),
                _ => sections.push(SectionSize { name, bytes: row.stored_len() }),
            }
        }
        let (pieces, stored) = (self.pieces(), sections.iter().find(|section| section.name == Kind::Stored.name()));
        let compact = self.texts().compact();
        Ok(Info {
            format: self.container().version(),
            layout: self.layout(),
            documents: self.document_count(),
            other_entries: self.other_list()?.len(),
            text_bytes: pieces.text_bytes(),
            distinct_bytes: pieces.distinct_bytes(),
            index_bytes: self.container().len(),
            rules: compact.map_or_else(|| self.texts().rules(), |compact| compact.extent_count())?,
            segments: pieces.segment_count().into(),
            blocks: compact.map_or(Ok(0), |compact| compact.block_count())?.into(),
            kernel_bytes: compact.map_or(Ok(0), |compact| compact.kernel_bytes())?,
            stored_documents: pieces.stored_documents(),
            stored_bytes: stored.map_or(0, |section| section.bytes),
            utf16_documents: self.utf16_documents()?,
            sections,
        })
    }
}
