//! The public [`Index`]: all segments, stored texts and entries of one file, queried as one.

mod ahead;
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
use crate::container::{Container, FEATURE_FASTA};
use crate::error::{ErrorKind, Result};
use crate::layout::{Base, Layout, Shape, Texts};
use crate::lazy::Lazy;
use crate::threads::or_all_cores;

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
    parts: Arc<Parts>,
    /// What a scan for this handle may use.
    threads: usize,
}

/// Each part that reading a document does not need opens on first use, so that damage to it does
/// not stand in the way of a rescue.
struct Parts {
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
        Ok(Index { parts: Arc::new(Parts { texts, documents, others, document_cursor, samples }), threads: 1 })
    }

    /// A handle whose calls may use up to so many threads, or for zero one for each core. Without this,
    /// counting and locating run on the calling thread. It speeds up [`count_each`](Index::count_each),
    /// and patterns that many blocks of a [compact](Layout::Compact) index may hold.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Index {
        Index { threads: or_all_cores(threads), ..self }
    }

    /// How the file holds its text. It is never [`Layout::Auto`].
    pub fn layout(&self) -> Layout {
        self.texts().layout()
    }

    /// The number of documents.
    pub fn document_count(&self) -> u64 {
        self.pieces().document_count().into()
    }

    /// Whether the documents are FASTA records.
    pub fn is_fasta(&self) -> bool {
        self.container().features() & FEATURE_FASTA != 0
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
