//! The public methods of [`Index`]. The files beside this one do their work. The few that need higher layers, such as
//! `extract` and `pack`, are in `src/api/index.rs`.

use std::ops::RangeBounds;
use std::path::Path;
use std::sync::PoisonError;

use super::read::KEPT_BYTES;
use super::{COUNTED_TOGETHER, Entries, Index, IndexedPath, Info, Occurrences, Reader, SortedOccurrences, open};
use crate::catalog::{Cursor, Entry, name};
use crate::container::{Container, FEATURE_FASTA, Transfer};
use crate::error::{Error, Result};
use crate::layout::Layout;
use crate::threads::or_all_cores;

impl Index {
    // Opening

    /// Maps the index at `path`. If it cannot be mapped, it is read with a cache of 16 MiB.
    ///
    /// Lyndex replaces a file only by renaming a new one over it, which an open index outlives.
    /// Another program must not change the file in place while it is mapped: answers may then be
    /// wrong, and a truncation kills the process with `SIGBUS`. Where that cannot be ruled out, use
    /// [`open_by_reads`](Index::open_by_reads).
    ///
    /// With the Cargo feature `remote`, `path` may be an `http://` or `https://` [URL](crate::is_url). The index is
    /// then read by range requests, with a cache of 64 MiB. If it is replaced on the server, a query either answers
    /// from the cache or fails with [`ErrorKind::Changed`](crate::ErrorKind::Changed).
    pub fn open(path: impl AsRef<Path>) -> Result<Index> {
        Index::new(open::mapped(path.as_ref())?)
    }

    /// Opens the index at `path` without mapping it, and keeps up to about `cache_bytes` of what it
    /// reads, but at least 16 KiB. Clones share the cache and one descriptor. `path` may be a URL too.
    ///
    /// Queries are slower than on a mapping, and nothing that happens to the file can kill the
    /// process. Once its length or its time has changed, a query either answers from the cache, for
    /// the file as it was, or fails with [`ErrorKind::Changed`](crate::ErrorKind::Changed).
    ///
    /// ```
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("notes.ldx");
    /// # let mut builder = lyndex::Builder::create(&path, lyndex::BuildOptions::default())?;
    /// # builder.add_bytes("monday.txt", "banana bread")?;
    /// # builder.finish()?;
    /// let index = lyndex::Index::open_by_reads(&path, 64 << 20)?;
    /// assert_eq!(index.count("ana")?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_by_reads(path: impl AsRef<Path>, cache_bytes: usize) -> Result<Index> {
        Index::new(open::by_reads(path.as_ref(), cache_bytes)?)
    }

    /// Opens a copy of the bytes of an index file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Index> {
        Index::new(Container::from_bytes(bytes)?)
    }

    /// A handle whose calls may use up to so many threads, or for zero one for each core. Without this,
    /// counting and locating run on the calling thread. It speeds up [`count_each`](Index::count_each),
    /// and patterns that many blocks of a [compact](Layout::Compact) index may hold.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Index {
        Index { threads: or_all_cores(threads), ..self }
    }

    /// Fails with [`ErrorKind::Changed`](crate::ErrorKind::Changed) if the file's length or time has
    /// changed since it was opened. Answers from a mapping are to be trusted if this passes after them.
    /// It is no change if another file has been renamed over this one. For a URL it makes one request.
    pub fn check_unchanged(&self) -> Result<()> {
        self.container().check_unchanged()
    }

    /// As [`check_unchanged`](Index::check_unchanged), for a caller that asks after each query. A URL is not asked,
    /// since each reply from there is checked anyway.
    pub fn check_local_file(&self) -> Result<()> {
        if self.container().is_distant() { Ok(()) } else { self.check_unchanged() }
    }

    // Strings

    /// The number of occurrences of `pattern`, overlapping ones included. They are not listed. In the
    /// full layout a frequent pattern costs little more than a rare one, and in the compact layout
    /// the cost is that of the blocks which may hold it.
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> Result<u64> {
        let pattern = self.pattern(pattern.as_ref())?;
        self.with_seams(&pattern, self.texts().count(&pattern, self.threads)?)
    }

    /// The [`count`](Index::count) of each pattern, in order. A compact index is read once for each 65,536.
    pub fn count_each(&self, patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Vec<u64>> {
        let (mut patterns, mut totals) = (patterns.into_iter().peekable(), Vec::new());
        while patterns.peek().is_some() {
            let batch = patterns.by_ref().take(COUNTED_TOGETHER).map(|pattern| self.pattern(pattern.as_ref()));
            let batch = batch.collect::<Result<Vec<_>>>()?;
            for (pattern, count) in batch.iter().zip(self.texts().count_each(&batch, self.threads)?) {
                totals.push(self.with_seams(pattern, count)?);
            }
        }
        Ok(totals)
    }

    /// The occurrences of `pattern`, in no particular order. They are found as they are asked for.
    ///
    /// ```
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("notes.ldx");
    /// # let mut builder = lyndex::Builder::create(&path, lyndex::BuildOptions::default())?;
    /// # builder.add_bytes("monday.txt", "banana bread")?;
    /// # builder.finish()?;
    /// # let index = lyndex::Index::open(&path)?;
    /// let first = index.locate("bread")?.next().expect("there is one")?;
    /// assert_eq!(index.document(first.document)?.name(), b"monday.txt");
    /// assert_eq!(first.offset, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Result<Occurrences<'_>> {
        self.occurrences(pattern)
    }

    /// The occurrences of `pattern`, by document and then by offset. The first comes quickly and
    /// memory stays bounded, even with billions of them.
    pub fn locate_sorted(&self, pattern: impl AsRef<[u8]>) -> Result<SortedOccurrences<'_>> {
        self.sorting_at_most(self.most_sorted(), pattern.as_ref())
    }

    // Names

    /// The number of documents.
    pub fn document_count(&self) -> u64 {
        self.pieces().document_count().into()
    }

    /// The name and metadata of a document. Neighbouring documents are the quickest to ask for.
    pub fn document(&self, document: u64) -> Result<Entry> {
        self.known(document)?;
        let mut cursor = self.parts.document_cursor.lock().unwrap_or_else(PoisonError::into_inner);
        self.document_list()?.get(document, &mut cursor).cloned()
    }

    /// The number of the document with this name. A leading `/`, `./` or `../` is ignored, as it
    /// is when a document is added.
    pub fn find(&self, name: impl AsRef<[u8]>) -> Result<u64> {
        let found = self.document_list()?.find(&name::clean(name.as_ref()), &mut Cursor::default())?;
        found.map(|entry| entry.number).ok_or_else(|| Error::unknown_name(name.as_ref()))
    }

    /// The entry of any kind with this name, if there is one. The name is read as [`find`](Index::find) reads it.
    pub fn entry(&self, name: impl AsRef<[u8]>) -> Result<Option<Entry>> {
        let name = name::clean(name.as_ref());
        match self.document_list()?.find(&name, &mut Cursor::default())? {
            None => self.other_list()?.find(&name, &mut Cursor::default()),
            document => Ok(document),
        }
    }

    /// The documents, in order.
    pub fn documents(&self) -> Result<Entries<'_>> {
        Ok(Entries::of(&[self.document_list()?]))
    }

    /// The documents, directories and links, in the order of their names.
    pub fn entries(&self) -> Result<Entries<'_>> {
        Ok(Entries::of(&[self.document_list()?, self.other_list()?]))
    }

    /// The entry with this name and all that lie under it, in order. There may be none.
    pub fn entries_under(&self, name: impl AsRef<[u8]>) -> Result<Entries<'_>> {
        self.listing_under(name)
    }

    // Contents

    /// The bytes of `document` in `range`, in time that grows with their number and not with the
    /// document's size. To read much, or many documents, use a [`Reader`].
    pub fn read(&self, document: u64, range: impl RangeBounds<u64>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader().copy(document, range, &mut bytes)?;
        Ok(bytes)
    }

    /// A reader of this index's documents.
    pub fn reader(&self) -> Reader {
        Reader::new(self, KEPT_BYTES)
    }

    /// Where the line with this number, from 1, starts in `document`. None if fewer line feeds come before the end.
    /// It reads about a mebibyte at most, however far into the document that is.
    pub fn line_start(&self, document: u64, line: u64) -> Result<Option<u64>> {
        self.find_line(document, line)
    }

    // The file

    /// How the file holds its text. It is never [`Layout::Auto`].
    pub fn layout(&self) -> Layout {
        self.texts().layout()
    }

    /// Whether the documents are FASTA records.
    pub fn is_fasta(&self) -> bool {
        self.container().features() & FEATURE_FASTA != 0
    }

    /// Measures the index, without reading more than the ends of its sections.
    pub fn info(&self) -> Result<Info> {
        self.measure()
    }

    /// How many documents start with a UTF-16 byte-order mark. [`count`](Index::count) and
    /// [`locate`](Index::locate) compare bytes, so a UTF-8 pattern finds nothing in those.
    pub fn utf16_documents(&self) -> Result<u64> {
        Ok(self.uses()?.utf16_documents.len().into())
    }

    /// The paths that were indexed, in the order of their names, less those that lie under another. An
    /// index of format 1 has none on record.
    pub fn paths(&self) -> Result<Vec<IndexedPath>> {
        Ok(self.settings()?.paths)
    }

    /// What has been fetched so far, if the index is on a web server.
    pub fn transfer(&self) -> Option<Transfer> {
        self.container().transfer()
    }

    /// Checks every byte against its checksum and every structure against the text.
    ///
    /// All that follows from the text is built afresh and compared with the file, so success means that
    /// all answers agree with the documents. That takes up to the time of a build. The full layout also
    /// needs the memory that its largest segment took.
    pub fn verify(&self) -> Result<()> {
        self.verify_all()
    }
}

// A program may rely on these traits, and a private field can take one away.
const _: () = {
    const fn has_auto_traits<T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    has_auto_traits::<(Index, Reader, Entries, Occurrences, SortedOccurrences)>();
};
