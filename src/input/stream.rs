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
        let name = name::accept(name.as_ref())?;
        let is_matched = self.options.globs.admits_last_part(&name, false);
        let item = Item { is_wanted: true, ..Item::new(name, metadata, is_matched) };
        self.add_input(&item, 0, |builder| builder.unpack(&item, reader, None))
    }
}
