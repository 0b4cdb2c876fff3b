//! The public [`Index`]: all segments, stored texts and entries of one file, queried as one.

mod entries;
mod info;
mod lazy;
mod locate;
mod read;
mod scan;
mod seams;
pub(crate) mod segment;
mod sorted;
mod verify;

use std::path::Path;
use std::sync::{Arc, Mutex};

pub use entries::Entries;
pub use info::{Info, SectionSize};
pub use locate::{Occurrence, Occurrences};
pub(crate) use read::Place;
pub use read::Reader;
pub use sorted::SortedOccurrences;

use self::lazy::Lazy;
use self::segment::Segment;
use crate::catalog::{Cursor, EntryList, Pieces, TextUses};
use crate::container::{Container, FEATURE_FASTA, Kind, Region};
use crate::error::{ErrorKind, Result};
use crate::grammar::Shape;
use crate::succinct::Packed;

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
pub struct Index(Arc<Parts>);

/// Each part that reading a document does not need opens on first use, so that damage to it does
/// not stand in the way of a rescue.
struct Parts {
    container: Container,
    shape: Shape,
    pieces: Pieces,
    uses: Lazy<TextUses>,
    documents: Lazy<EntryList>,
    others: Lazy<EntryList>,
    document_cursor: Mutex<Cursor>,
    segments: Box<[segment::Parts]>,
    stored_spans: Lazy<Packed>,
    stored: Box<[Lazy<Region>]>,
}

impl Index {
    /// Maps the index at `path`.
    ///
    /// Lyndex replaces a file only by renaming a new one over it, which an open index outlives.
    /// Another program must not change or truncate the file in place while it is open.
    pub fn open(path: impl AsRef<Path>) -> Result<Index> {
        Index::new(Container::open(path.as_ref())?)
    }

    /// Opens a copy of the bytes of an index file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Index> {
        Index::new(Container::from_bytes(bytes)?)
    }

    pub(crate) fn new(container: Container) -> Result<Index> {
        let shape = Shape::open(&container.section(Kind::Shape, 0)?)?;
        let pieces = Pieces::open(&|kind| container.section(kind, 0))?;
        if pieces.segment_count() != container.parts(Kind::Symbols) {
            return Err(container.section(Kind::SegmentTexts, 0)?.malformed("it disagrees with the section table"));
        }
        Ok(Index(Arc::new(Parts {
            segments: (0..pieces.segment_count()).map(|_| Default::default()).collect(),
            stored: (0..container.parts(Kind::Stored)).map(|_| Lazy::default()).collect(),
            container,
            shape,
            pieces,
            uses: Lazy::default(),
            documents: Lazy::default(),
            others: Lazy::default(),
            document_cursor: Mutex::default(),
            stored_spans: Lazy::default(),
        })))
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

    pub(crate) fn container(&self) -> &Container {
        &self.0.container
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub(crate) fn pieces(&self) -> &Pieces {
        &self.0.pieces
    }

    #[inline]
    pub(crate) fn uses(&self) -> Result<&TextUses> {
        self.0.uses.get(|| TextUses::open(&|kind| self.container().section(kind, 0), self.pieces().document_count()))
    }

    pub(crate) fn segment(&self, number: u32) -> Option<Segment<'_>> {
        self.0.segments.get(number as usize).map(|parts| Segment { index: self, number, parts })
    }

    pub(crate) fn segments(&self) -> impl Iterator<Item = Segment<'_>> {
        (0..).map_while(|number| self.segment(number))
    }
}

impl std::fmt::Debug for Index {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Index").field("path", &self.container().path()).finish_non_exhaustive()
    }
}
