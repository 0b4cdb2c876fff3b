//! Reads a FASTA file into an entry for each record and one for the file.

use std::io::{BufReader, Read};

use super::lookahead::BUFFER_BYTES;
use super::unpack::{Item, Unpacker};
use crate::build::{Group, NoticeKind, Planned};
use crate::catalog::EntryKind;
use crate::error::Result;
use crate::fasta::{FastaParser, Note, id};
use crate::limits;

impl Unpacker<'_> {
    pub fn read_records(&mut self, item: &Item, input: &mut dyn Read) -> Result<Group> {
        let mut parser = FastaParser::new(BufReader::with_capacity(BUFFER_BYTES, input), self.builder.spare_bytes());
        let (preamble, mut group) = (parser.preamble().map_err(|error| item.error(error))?, Group::new());
        let (mut size, mut count) = (preamble.len() as u64, 0u64);
        // A record's name depends on the other headers, so until all are read it is held under its number.
        while let Some(id) = parser.next_id().map_err(|error| item.error(error))? {
            let name = id::record_name(&item.name, id);
            limits::NAME.check(name.len() as u64).map_err(|error| item.error(parser.error(error)))?;
            let record = self.builder.read_contents(&name, &mut parser, Planned::new(EntryKind::Record, item.metadata));
            let record = Planned { extra: parser.note(), ..record.map_err(|error| error.of_input(&item.name))? };
            size += Note::decode(&record.extra).and_then(|note| note.bytes_in_file(record.size)).unwrap_or_default();
            self.builder.hold(&mut group, [&count.to_be_bytes(), &name[..]].concat(), record)?;
            count += 1;
        }
        let headers = group.values().map(|record| Note::decode(&record.extra).map_or(&[][..], |note| note.header));
        let names = id::record_names(&item.name, &Vec::from_iter(headers));
        names
            .iter()
            .try_for_each(|name| limits::NAME.check(name.len() as u64))
            .map_err(|error| item.error(parser.error(error)))?;
        let mut group: Group = names.into_iter().zip(group.into_values()).collect();
        if let Some((byte, line)) = parser.oddity {
            self.builder.notice(&item.name, NoticeKind::OddSequence { byte, line });
        }
        let file = Planned { size, extra: preamble.into(), ..Planned::new(EntryKind::FastaFile, item.metadata) };
        self.builder.hold(&mut group, item.name.clone(), file).map(|()| group)
    }
}
