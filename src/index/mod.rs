//! The public [`Index`]: all segments, stored texts and entries of one file, queried as one.

mod ahead;
mod api;
mod entries;
mod info;
mod locate;
mod open;
mod read;
mod seams;
mod settings;
mod sorted;
mod verify;

use std::sync::{Arc, Mutex};

pub use entries::Entries;
pub use info::{Info, SectionSize};
pub(crate) use locate::COUNTED_TOGETHER;
pub use locate::{Occurrence, Occurrences};
pub use read::Reader;
pub use settings::IndexedPath;
pub(crate) use settings::{Recipe, Settings};
pub use sorted::SortedOccurrences;

use crate::catalog::{Cursor, EntryList, Pieces, TextUses};
use crate::container::Container;
use crate::error::{ErrorKind, Result};
use crate::layout::{Base, Shape, Texts};
use crate::lazy::Lazy;

/// An open index. It is `Send` and `Sync`, and a clone is a cheap handle to the same mapping.
///
/// Opening reads a few blocks whatever the file's size. Every other block is checked when a query
/// first touches it, so damage gives an error and never a wrong answer.
///
/// The documents are numbered from zero in the order of their names. Offsets count bytes from the
/// start of a document.
///
/// ```
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("notes.ldx");
/// # let mut builder = lyndex::Builder::create(&path, lyndex::BuildOptions::default())?;
/// # builder.add_bytes("monday.txt", "banana bread")?;
/// # builder.finish()?;
/// let index = lyndex::Index::open(&path)?;
/// assert_eq!(index.count("ana")?, 2);
/// let document = index.find("monday.txt")?;
/// assert_eq!(index.read(document, 7..)?, b"bread");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Index {
    parts: Arc<OpenIndex>,
    /// What a scan for this handle may use.
    threads: usize,
}

/// Each part that reading a document does not need opens on first use, so that damage to it does
/// not stand in the way of a rescue.
struct OpenIndex {
    texts: Texts,
    documents: Lazy<EntryList>,
    others: Lazy<EntryList>,
    document_cursor: Mutex<Cursor>,
    samples: Lazy<seams::Samples>,
}

impl Index {
    pub(crate) fn new(container: Container) -> Result<Index> {
        let texts = Texts::open(container)?;
        let (documents, others, document_cursor, samples) = Default::default();
        Ok(Index { parts: Arc::new(OpenIndex { texts, documents, others, document_cursor, samples }), threads: 1 })
    }

    /// A caller's document number, checked.
    pub(crate) fn known(&self, document: u64) -> Result<u32> {
        let documents = self.document_count();
        if document < documents {
            Ok(document as u32)
        } else {
            Err(ErrorKind::UnknownDocument { document, documents }.into())
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    pub(crate) fn texts(&self) -> &Texts {
        &self.parts.texts
    }

    pub(crate) fn base(&self) -> &Base {
        &self.texts().base
    }

    pub(crate) fn container(&self) -> &Container {
        &self.base().container
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.base().shape
    }

    pub(crate) fn pieces(&self) -> &Pieces {
        &self.base().pieces
    }

    #[inline]
    pub(crate) fn uses(&self) -> Result<&TextUses> {
        self.base().uses()
    }
}

impl std::fmt::Debug for Index {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Index").field("path", &self.container().path()).finish_non_exhaustive()
    }
}
