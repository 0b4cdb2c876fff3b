//! Adds what the caller has in memory or in a stream.

use std::io::Read;

use super::fault::Kind;
use super::flawed::shortfall;
use super::unpack::Item;
use crate::build::{Builder, NoticeKind};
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

    fn add_stream(&mut self, name: &[u8], reader: impl Read, metadata: Metadata, is_pipe: bool) -> Result<()> {
        let name = name::accept(name)?;
        self.prepare_for(&name, None)?;
        let is_matched = self.options.globs.admits_last_part(&name, false);
        let item = Item { is_wanted: true, is_pipe, ..Item::new(name, metadata, is_matched) };
        let removed = self.summary.removed;
        self.replace(&item.name, 0, |builder| {
            let (notices, found) = (builder.summary.notices.len(), builder.unpack(&item, reader, None));
            match shortfall(&found).filter(|fault| !is_pipe && !matches!(fault.kind, Kind::Empty | Kind::Unended)) {
                Some(fault) => {
                    builder.summary.notices.truncate(notices);
                    Err(item.error(fault.clone().into()))
                }
                None => builder.settle(&item, notices, found),
            }
        })?;
        if is_pipe && self.options.fasta && self.summary.removed > removed {
            self.notice(&item.name, NoticeKind::PipeReplaced(self.summary.removed - removed));
        }
        Ok(())
    }
}
