//! The public methods of [`Builder`]. `input` reads what is added, and `build` does the rest.

use std::io::Read;
use std::path::Path;

use crate::build::{BuildOptions, Builder, Notice, Summary};
use crate::catalog::Metadata;
use crate::container::{Destination, INDEX_MAGIC};
use crate::error::Result;
use crate::index::Index;

impl Builder {
    // Starting

    /// Starts an empty index, which will replace any index at `path`. Another kind of file there
    /// is refused.
    pub fn create(path: impl AsRef<Path>, options: BuildOptions) -> Result<Builder> {
        Builder::new(Destination::lock(path.as_ref(), INDEX_MAGIC)?, options)
    }

    /// Starts from the index at `path`. None of the files that it was built from is needed.
    pub fn update(path: impl AsRef<Path>, options: BuildOptions) -> Result<Builder> {
        Builder::reopen(path.as_ref(), options, false)
    }

    /// As [`update`](Builder::update), to make the index hold what some paths now do. Each path that is
    /// added is read with the options that the index records for it, together with those given, and the
    /// entries that it no longer gives are removed. What is missing or unreadable removes nothing.
    pub fn sync(path: impl AsRef<Path>, options: BuildOptions) -> Result<Builder> {
        Builder::reopen(path.as_ref(), options, true)
    }

    // Changing

    /// Adds a file, or a directory with everything in it, under the name that `path` has without
    /// any leading `/`, `./` or `../`. Entries that the index had under those names are replaced.
    ///
    /// Except in a [`sync`](Builder::sync), it is an error if `path` does not exist. What cannot be read below it, or has no contents to
    /// keep, is left out with a [`Notice`](crate::Notice). `path` itself is followed if it is a
    /// link, and is read to its end if it is a FIFO.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.add_named(path)
    }

    /// As [`add_path`](Builder::add_path), for one line of a list such as `find` prints. The path is
    /// treated as if it had been met in its directory: the globs judge it, a link is followed only with
    /// [`follow_links`](crate::BuildOptions::follow_links), a FIFO is left out, and a missing file
    /// gives a [`Notice`](crate::Notice). What has already been added is passed over.
    pub fn add_listed(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.add_from_list(path)
    }

    /// Adds a document, in place of any entry with the same name. The name loses any leading `/`,
    /// `./` or `../`. The options [`decompress`](crate::BuildOptions::decompress) and
    /// [`fasta`](crate::BuildOptions::fasta) apply as they do to a file.
    pub fn add_bytes(&mut self, name: impl AsRef<[u8]>, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.add_reader(name, bytes.as_ref(), Metadata::default())
    }

    /// As [`add_bytes`](Builder::add_bytes), for what `reader` gives, however long, within the
    /// memory budget. If the reader fails, or gives a damaged archive or bad FASTA, the error is
    /// [`ErrorKind::Input`](crate::ErrorKind::Input) and nothing is added.
    pub fn add_reader(&mut self, name: impl AsRef<[u8]>, reader: impl Read, metadata: Metadata) -> Result<()> {
        self.add_stream(name.as_ref(), reader, metadata, false)
    }

    /// As [`add_reader`](Builder::add_reader), for the output of another program, which cannot be had
    /// again. What can be read of a truncated archive is added, with a [`Notice`](crate::Notice), as for a
    /// file. Neither that nor an empty stream replaces an earlier copy in the index, though an empty one
    /// does with [`allow_empty`](crate::BuildOptions::allow_empty).
    pub fn add_pipe(&mut self, name: impl AsRef<[u8]>, reader: impl Read, metadata: Metadata) -> Result<()> {
        self.add_stream(name.as_ref(), reader, metadata, true)
    }

    /// Adds every entry of `index`, in place of those with the same names. The layout is one that
    /// the options name, or else one that the merged indexes were given by name, unless they disagree. A FASTA file replaces all the records of one with its name.
    /// After a failure part of the way, such as on damage, [`finish`](Builder::finish) fails too.
    pub fn merge(&mut self, index: &Index) -> Result<()> {
        self.merge_index(index)
    }

    /// Removes the entry with this name and all under it, and returns how many documents went.
    /// It is an error if there is no such entry. A FASTA record goes alone, even if another's ID
    /// starts with its own and a `/`.
    pub fn remove(&mut self, name: impl AsRef<[u8]>) -> Result<u64> {
        self.remove_under(name)
    }

    // Ending

    /// How many documents the index would have now.
    pub fn document_count(&self) -> u64 {
        self.planned_documents().count() as u64
    }

    /// Whether the index would have no text now because a pipe held none, as after a dump that failed.
    pub fn has_only_empty_pipes(&self) -> bool {
        self.had_empty_pipe && self.planned_documents().all(|planned| planned.size == 0)
    }

    /// The notices since the last call, for showing while a long build goes on.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.summary.notices)
    }

    /// Writes the index and puts it in place, atomically and durably. On any failure the old file
    /// stays as it was. An update that changed nothing writes nothing.
    pub fn finish(self) -> Result<Summary> {
        self.write()
    }
}
