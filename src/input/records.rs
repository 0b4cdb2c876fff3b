//! Reads a FASTA file into an entry for each record and one for the file.

use std::io::{BufReader, Read};

use super::lookahead::BUFFER_BYTES;
use super::unpack::{Item, Unpacker};
use crate::build::{Group, Planned};
use crate::catalog::EntryKind;
use crate::error::Result;
use crate::escape::escape_name;
use crate::fasta::{Note, Parser, id};
use crate::limits;

impl Unpacker<'_> {
    pub fn read_records(&mut self, item: &Item, input: &mut dyn Read) -> Result<Group> {
        let mut parser = Parser::new(BufReader::with_capacity(BUFFER_BYTES, input), self.builder.spare_bytes());
        let (preamble, mut group) = (parser.preamble().map_err(|error| item.error(error))?, Group::new());
        let mut size = preamble.len() as u64;
        while let Some(id) = parser.next_id().map_err(|error| item.error(error))? {
            let name = id::record_name(&item.name, id);
            if group.contains_key(&name) {
                let problem = format!("duplicate ID '{}'; give each record its own first word", escape_name(id));
                return Err(item.error(parser.error(problem)));
            }
            limits::NAME.check(name.len() as u64).map_err(|error| item.error(parser.error(error)))?;
            let record = self.builder.read_contents(&name, &mut parser, Planned::new(EntryKind::Record, item.metadata));
            let record = Planned { extra: parser.note(), ..record.map_err(|error| error.of_input(&item.name))? };
            size += Note::decode(&record.extra).and_then(|note| note.bytes_in_file(record.size)).unwrap_or_default();
            self.builder.hold(&mut group, name, record)?;
        }
        let file = Planned { size, extra: preamble.into(), ..Planned::new(EntryKind::FastaFile, item.metadata) };
        self.builder.hold(&mut group, item.name.clone(), file).map(|()| group)
    }
}
