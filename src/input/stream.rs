//! Adds what the caller has in memory or in a stream.

use std::io::Read;

use super::fault::FaultKind;
use super::flawed::shortfall;
use super::unpack::Item;
use crate::build::{Builder, NoticeKind};
use crate::catalog::{Metadata, name};
use crate::error::Result;

impl Builder {
    pub(crate) fn add_stream(
        &mut self,
        name: &[u8],
        reader: impl Read,
        metadata: Metadata,
        is_pipe: bool,
    ) -> Result<()> {
        let name = name::accept(name)?;
        self.prepare_for(&name, None)?;
        let is_matched = self.options.globs.admits_last_part(&name, false);
        let item = Item { is_wanted: true, is_pipe, ..Item::new(name, metadata, is_matched) };
        let removed = self.summary.removed;
        self.replace(&item.name, 0, |builder| {
            let (notices, found) = (builder.summary.notices.len(), builder.unpack(&item, reader, None));
            match shortfall(&found)
                .filter(|fault| !is_pipe && !matches!(fault.kind, FaultKind::Empty | FaultKind::Unended))
            {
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
