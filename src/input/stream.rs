//! Adds what the caller has in memory or in a stream.

use std::io::Read;

use super::unpack::Item;
use crate::build::Builder;
use crate::catalog::{Metadata, name};
use crate::error::Result;

impl Builder {
    /// Adds a document, in place of any entry with the same name. The name loses any leading `/`,
    /// `./` or `../`. The options [`decompress`](crate::BuildOptions::decompress) and
    /// [`fasta`](crate::BuildOptions::fasta) apply as they do to a file.
    pub fn add_bytes(&mut self, name: impl AsRef<[u8]>, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.add_reader(name, bytes.as_ref(), Metadata::default())
    }

    /// As [`add_bytes`](Builder::add_bytes), for what `reader` gives, however long, within the
    /// memory budget. If the reader fails, or gives a damaged archive or bad FASTA, the error is
    /// [`ErrorKind::Input`](crate::ErrorKind::Input) and nothing is added. What can be read of a
    /// truncated archive is added, with a [`Notice`](crate::Notice), unless the index has a copy.
    pub fn add_reader(&mut self, name: impl AsRef<[u8]>, reader: impl Read, metadata: Metadata) -> Result<()> {
        self.add_stream(name.as_ref(), reader, metadata, false)
    }

    /// As [`add_reader`](Builder::add_reader), for the output of another program. If that is empty, also
    /// once it is decompressed, an earlier copy in the index stays, with a [`Notice`](crate::Notice), unless
    /// [`allow_empty`](crate::BuildOptions::allow_empty) is set.
    pub fn add_pipe(&mut self, name: impl AsRef<[u8]>, reader: impl Read, metadata: Metadata) -> Result<()> {
        self.add_stream(name.as_ref(), reader, metadata, true)
    }

    fn add_stream(&mut self, name: &[u8], reader: impl Read, metadata: Metadata, is_pipe: bool) -> Result<()> {
        let name = name::accept(name)?;
        self.prepare_for(&name, None)?;
        let is_matched = self.options.globs.admits_last_part(&name, false);
        let item = Item { is_wanted: true, is_pipe, ..Item::new(name, metadata, is_matched) };
        self.add_input(&item, 0, |builder| builder.unpack(&item, reader, None))
    }
}
