//! Gives back what a FASTA file held: IDs, sequences in their own case, and the file itself.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::ops::{Range, RangeBounds};

use super::{Note, id};
use crate::catalog::name::compare_names;
use crate::catalog::{Cursor, Entry, EntryKind};
use crate::container::Kind;
use crate::error::{Error, Result};
use crate::escape::escape_name;
use crate::index::{Index, Reader};

/// Notes this short are kept while a file's records are put in order, to decode each block once.
const SHORT_NOTE: usize = 512;

/// A record and its note, which has been checked against it.
struct NotedRecord {
    entry: Entry,
    note: Vec<u8>,
    position: u64,
    bytes_in_file: u64,
    /// How much of its name is its file's.
    file_len: usize,
}

impl NotedRecord {
    fn note(&self) -> Note<'_> {
        Note::decode(&self.note).expect("it was decoded when the record was made")
    }

    fn file(&self) -> &[u8] {
        &self.entry.name[..self.file_len]
    }
}

/// The positions of one file's records, and the bytes that they take in it.
#[derive(Default)]
struct Tally {
    positions: Vec<u64>,
    bytes: u64,
}

impl Tally {
    fn add(&mut self, record: &NotedRecord) {
        self.positions.push(record.position);
        self.bytes = self.bytes.saturating_add(record.bytes_in_file);
    }

    fn makes_up(mut self, file: &Entry, preamble: &[u8]) -> bool {
        self.positions.sort_unstable();
        self.bytes.checked_add(preamble.len() as u64) == Some(file.size)
            && self.positions.iter().zip(0..).all(|(&position, expected)| position == expected)
    }
}

impl Index {
    pub(crate) fn records_with_id(&self, id: impl AsRef<[u8]>) -> Result<Vec<u64>> {
        let (list, mut found, mut cursor, mut reader) =
            (self.document_list()?, Vec::new(), Cursor::default(), self.reader());
        for file in self.fasta_files()? {
            // The name of one whose ID repeats goes on with a space or a `#`.
            let first = id::record_name(&file.name, id.as_ref());
            for (from, to) in [(&b""[..], &b"/"[..]), (b" ", b"!"), (b"#", b"$")] {
                let mut before = |end: &[u8]| {
                    let bound = [&first, end].concat();
                    list.partition_point(&mut cursor, |name| compare_names(name, &bound).is_lt())
                };
                for number in before(from)?..before(to)? {
                    let record = reader.record(self.document(number)?)?;
                    found.extend((record.file() == file.name && record.note().id() == id.as_ref()).then_some(number));
                }
            }
        }
        Ok(found)
    }

    pub(crate) fn fasta_files(&self) -> Result<Vec<Entry>> {
        let (list, mut cursor, mut files) = (self.other_list()?, Cursor::default(), Vec::new());
        for number in 0..list.len() {
            files.extend(
                Some(list.get(number, &mut cursor)?).filter(|entry| entry.kind == EntryKind::FastaFile).cloned(),
            );
        }
        Ok(files)
    }

    /// Checks that every note fits its record, and that the records make up their files.
    pub(crate) fn verify_records(&self) -> Result<()> {
        if !self.is_fasta() {
            return Ok(());
        }
        let (mut tallies, mut reader) = (HashMap::<Vec<u8>, Tally>::new(), self.reader());
        for entry in self.documents()? {
            let record = reader.record(entry?)?;
            tallies.entry(record.file().to_vec()).or_default().add(&record);
        }
        for file in self.fasta_files()? {
            if !tallies.remove(&file.name).unwrap_or_default().makes_up(&file, reader.note(self.note_number(&file))?) {
                return Err(self.unsound_note(&file.name));
            }
        }
        tallies.keys().min().map_or(Ok(()), |missing| Err(self.unsound_note(missing)))
    }

    fn unsound_note(&self, name: &[u8]) -> Error {
        let problem = format!("what it says of '{}' does not fit the records", escape_name(name));
        Error::damaged(self.container().path(), Kind::Notes.label(0), problem)
    }
}

impl Reader {
    /// The ID of a record of a FASTA index: the first word of its header.
    pub fn record_id(&mut self, document: u64) -> Result<Vec<u8>> {
        self.index.known(document)?;
        match Note::decode(self.note(document)?) {
            Some(note) => Ok(note.id().to_vec()),
            None => Err(self.index.unsound_note(self.index.document(document)?.name())),
        }
    }

    /// As [`copy`](Reader::copy), for a record of a FASTA index, with each letter in the case that
    /// its file had.
    pub fn copy_sequence(&mut self, document: u64, range: impl RangeBounds<u64>, mut out: impl Write) -> Result<()> {
        let record = self.record(self.index.document(document)?)?;
        let range = self.index.range_in(document, range)?;
        self.for_each_cased_part(&record, range, |letters| out.write_all(letters))
    }

    /// Writes the FASTA file of this name byte for byte, less any records that were removed. Given
    /// the name of a record, it writes that record's part of the file, header included.
    ///
    /// ```
    /// use lyndex::{BuildOptions, Builder, Index};
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("genes.ldx");
    /// let text = ">tp53 exon 1\nGATTac\naGG\n>brca1\nTTACAG\n";
    /// let mut builder = Builder::create(&path, BuildOptions::default().fasta(true))?;
    /// builder.add_bytes("genes.fa", text)?;
    /// builder.finish()?;
    ///
    /// let index = Index::open(&path)?;
    /// assert_eq!(index.count("tacag")?, 2);
    /// let (mut reader, mut bases, mut file) = (index.reader(), Vec::new(), Vec::new());
    /// reader.copy_sequence(index.find_records("tp53")?[0], 2..8, &mut bases)?;
    /// assert_eq!(bases, b"TTacaG");
    /// reader.copy_fasta_file("genes.fa", &mut file)?;
    /// assert_eq!(file, text.as_bytes());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn copy_fasta_file(&mut self, name: impl AsRef<[u8]>, out: impl Write) -> Result<()> {
        let entry = self.index.entry(&name)?.ok_or_else(|| Error::unknown_name(name.as_ref()))?;
        self.copy_fasta_entry(&entry, out)
    }

    pub(crate) fn copy_fasta_entry(&mut self, entry: &Entry, out: impl Write) -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        match entry.kind {
            EntryKind::FastaFile => self.write_file(entry, &mut out)?,
            EntryKind::Record => {
                let record = self.record(entry.clone())?;
                self.write_record(&record, &mut out)?;
            }
            _ => return Err(Error::invalid(format!("'{}' is not a FASTA file or record", escape_name(&entry.name)))),
        }
        out.flush().map_err(Error::output)
    }

    fn record(&mut self, entry: Entry) -> Result<NotedRecord> {
        let len = self.index.pieces().document_len(self.index.known(entry.number)?)?;
        let note = self.note(entry.number)?.to_vec();
        let facts = Note::decode(&note).filter(|_| len == entry.size).and_then(|note| {
            Some((note.position, note.bytes_in_file(len)?, id::file_name(&entry.name, note.header)?.len()))
        });
        let (position, bytes_in_file, file_len) = facts.ok_or_else(|| self.index.unsound_note(&entry.name))?;
        Ok(NotedRecord { entry, note, position, bytes_in_file, file_len })
    }

    fn write_file(&mut self, file: &Entry, out: &mut impl Write) -> Result<()> {
        let (index, mut records, mut tally) = (self.index.clone(), Vec::new(), Tally::default());
        for entry in index.entries_under(&file.name)? {
            let Some(entry) = Some(entry?).filter(|entry| entry.kind == EntryKind::Record) else { continue };
            let mut record = self.record(entry)?;
            if record.file() == file.name {
                tally.add(&record);
                if record.note.len() > SHORT_NOTE {
                    record.note = Vec::new();
                }
                records.push(record);
            }
        }
        let preamble = self.note(index.note_number(file))?;
        if !tally.makes_up(file, preamble) {
            return Err(index.unsound_note(&file.name));
        }
        out.write_all(preamble).map_err(Error::output)?;
        records.sort_unstable_by_key(|record| record.position);
        for record in records {
            let record = if record.note.is_empty() { self.record(record.entry)? } else { record };
            self.write_record(&record, out)?;
        }
        Ok(())
    }

    fn write_record(&mut self, record: &NotedRecord, out: &mut impl Write) -> Result<()> {
        let note = record.note();
        out.write_all(&[b">", note.header].concat()).map_err(Error::output)?;
        let mut lines = note.lines();
        let mut line = lines.next();
        let mut wrap = |mut letters: &[u8]| {
            while let Some((width, gap)) = &mut line {
                let (part, rest) = letters.split_at((*width).min(letters.len() as u64) as usize);
                out.write_all(part)?;
                (*width, letters) = (*width - part.len() as u64, rest);
                if *width > 0 {
                    break;
                }
                out.write_all(gap)?;
                line = lines.next();
            }
            Ok(())
        };
        // The header's line end is the gap of a line without letters.
        wrap(&[]).map_err(Error::output)?;
        self.for_each_cased_part(record, 0..record.entry.size, wrap)
    }

    fn for_each_cased_part(
        &mut self,
        record: &NotedRecord,
        range: Range<u64>,
        mut take: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> Result<()> {
        let (mut cases, mut letters) = (record.note().cases(range.start), Vec::new());
        self.for_each_part(record.entry.number as u32, range, |part| {
            part.clone_into(&mut letters);
            cases.restore(&mut letters);
            take(&letters).map_err(Error::output)
        })
    }
}
