//! The public methods of [`Index`] that need the layers above it. The others are in `src/index/api.rs`.

use std::io::Write;
use std::path::Path;

use crate::container::{Destination, PACK_MAGIC};
use crate::error::Result;
use crate::extract::{ExtractOptions, Extracted};
use crate::index::Index;
use crate::matches::{MatchOptions, Matches};

impl Index {
    /// The places that match each of `patterns`, in the order of [`Match`](crate::Match). Patterns that are given
    /// together share a search. All are checked first, and memory stays bounded however many matches there are.
    /// In a FASTA index, blanks in a pattern are dropped.
    ///
    /// ```
    /// use lyndex::{BuildOptions, Builder, Index, MatchOptions};
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("genomes.ldx");
    /// let mut builder = Builder::create(&path, BuildOptions::default().fasta(true))?;
    /// builder.add_bytes("flu.fa", ">a\nTTGATTACAGG\n>b\nCCTGTTATCAA\n>c\nCCCCCCCCCCC\n")?;
    /// builder.finish()?;
    ///
    /// let index = Index::open(&path)?;
    /// let options = MatchOptions::default().mismatches(1).iupac(true).both_strands(true);
    /// let found = index.matches(["GAYTACAG"], options)?.collect::<Result<Vec<_>, _>>()?;
    /// let found = Vec::from_iter(found.iter().map(|at| (at.document, at.offset, at.is_reverse, at.distance)));
    /// assert_eq!(found, [(0, 2, false, 0), (1, 1, true, 1)]);
    /// assert_eq!(index.documents_without("GAYTACAG", options)?, [2]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn matches(
        &self,
        patterns: impl IntoIterator<Item = impl AsRef<[u8]>>,
        options: MatchOptions,
    ) -> Result<Matches<'_>> {
        self.list_matches(patterns, options)
    }

    /// The number of [`matches`](Index::matches) of each pattern, in order. Memory does not grow with them.
    pub fn count_matches(
        &self,
        patterns: impl IntoIterator<Item = impl AsRef<[u8]>>,
        options: MatchOptions,
    ) -> Result<Vec<u64>> {
        self.count_in_batches(patterns, options)
    }

    /// The numbers of the documents in which `pattern` has no match, ascending: the genomes in which an assay would fail.
    pub fn documents_without(&self, pattern: impl AsRef<[u8]>, options: MatchOptions) -> Result<Vec<u64>> {
        let mut has_match = vec![false; self.document_count() as usize];
        for found in self.matches([pattern], options)? {
            has_match[self.known(found?.document)? as usize] = true;
        }
        Ok((0..).zip(has_match).filter_map(|(document, has_match)| (!has_match).then_some(document)).collect())
    }

    /// The records that have this ID, in the order of their files and names.
    pub fn find_records(&self, id: impl AsRef<[u8]>) -> Result<Vec<u64>> {
        self.records_with_id(id)
    }

    /// Restores files, directories and links under `target`, with their modes and times. `target`
    /// is made if it is missing.
    ///
    /// Nothing is written outside `target`: no link under it is followed, whether it comes from
    /// the index or was there before. A file that cannot be restored whole is removed again. Files
    /// lose their set-user-ID and set-group-ID bits, because an index records no owners. A FASTA
    /// file comes back whole, and a record that is chosen without its file becomes a file of its own.
    /// Blocks of zeros become holes.
    ///
    /// ```
    /// # let directory = tempfile::tempdir()?;
    /// # let (path, target) = (directory.path().join("releases.ldx"), directory.path().join("restored"));
    /// # let mut builder = lyndex::Builder::create(&path, lyndex::BuildOptions::default())?;
    /// # builder.add_bytes("1.0/config.py", "DEBUG = True\n")?;
    /// # builder.add_bytes("1.1/config.py", "DEBUG = False\n")?;
    /// # builder.finish()?;
    /// let index = lyndex::Index::open(&path)?;
    /// let extracted = index.extract(&target, &lyndex::ExtractOptions::default().names(["1.1"]))?;
    /// assert_eq!(extracted.files, 1);
    /// assert_eq!(std::fs::read(target.join("1.1/config.py"))?, b"DEBUG = False\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn extract(&self, target: impl AsRef<Path>, options: &ExtractOptions) -> Result<Extracted> {
        self.restore(target, options)
    }

    /// Writes this index's [`Pack`](crate::Pack) to `path`, atomically and durably, and returns its
    /// length. An older pack there is replaced, and another kind of file is refused.
    ///
    /// The index is [verified](Index::verify) first, so a pack that was written will unpack.
    pub fn pack(&self, path: impl AsRef<Path>) -> Result<u64> {
        let mut destination = Destination::lock(path.as_ref(), PACK_MAGIC)?;
        destination.derive_from(self.container());
        destination.replace(|file, path| self.pack_to(file).map_err(|error| error.writing_to(path)))
    }

    /// As [`pack`](Index::pack), to a stream.
    pub fn pack_to(&self, mut out: impl Write) -> Result<u64> {
        self.write_pack(&mut out)
    }
}
