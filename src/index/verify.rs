//! Proves an index sound: every checksum, and then every derived section by building it again.

use std::collections::HashSet;

use super::Index;
use crate::catalog::name::compare_names;
use crate::catalog::{Entry, EntryKind, PieceTables, Text};
use crate::container::Kind;
use crate::error::Result;
use crate::layout::Scratch;

impl Index {
    pub(crate) fn verify_all(&self) -> Result<()> {
        self.container().verify()?;
        self.container().section(Kind::Shape, 0)?.expect_same(&self.shape().region())?;
        let tables = self.verify_catalog()?;
        let mut weights = vec![0; tables.texts.len()];
        tables.piece_texts.iter().for_each(|&text| weights[text as usize] += 1);
        if weights.contains(&0) {
            return Err(self.pieces().disagree());
        }
        self.texts().verify(&weights)
    }

    /// Checks that the entries, the tables of pieces and the ends of the texts fit together.
    pub(crate) fn verify_catalog(&self) -> Result<PieceTables> {
        let tables = self.pieces().tables()?;
        tables.write(&mut |kind, built| self.container().section(kind, 0)?.expect_same(&built))?;
        self.verify_entries()?;
        self.verify_settings()?;
        self.verify_records()?;
        self.verify_overlaps(&tables)?;
        Ok(tables)
    }

    fn verify_entries(&self) -> Result<()> {
        let (mut previous, mut notes): (Option<Entry>, _) = (None, self.notes()?);
        for entry in self.entries()? {
            let entry = entry?;
            let is_fasta = matches!(entry.kind, EntryKind::Record | EntryKind::FastaFile);
            let problem = if previous.is_some_and(|previous| compare_names(&previous.name, &entry.name).is_ge()) {
                "its names are out of order"
            } else if entry.kind.is_document() && entry.size != self.pieces().document_len(entry.number as u32)? {
                "a size disagrees with the document's pieces"
            } else if (is_fasta || entry.kind.is_document()) && is_fasta != self.is_fasta() {
                "an entry is of the wrong kind for this index"
            } else {
                notes.as_mut().map(|notes| notes.get(self.note_number(&entry))).transpose()?;
                previous = Some(entry);
                continue;
            };
            return Err(
                if entry.kind.is_document() { self.document_list()? } else { self.other_list()? }.malformed(problem)
            );
        }
        Ok(())
    }

    /// Every piece but a document's last must end with the bytes that start the next.
    fn verify_overlaps(&self, tables: &PieceTables) -> Result<()> {
        let (overlap, mut scratch, mut seen) = (self.shape().overlap, Scratch::default(), HashSet::new());
        for texts in tables.documents() {
            for (at, &number) in texts.iter().enumerate() {
                let (text, next) = (tables.texts[number as usize], texts.get(at + 1));
                if next.is_some_and(|&next| !seen.insert((number, next))) {
                    continue;
                }
                let (mut end, mut start) = (Vec::new(), Vec::new());
                if text.has(Text::HAS_OVERLAP) {
                    self.texts().read(number, text.len..text.len + overlap, &mut scratch, &mut end)?;
                }
                if let Some(&next) = next {
                    self.texts().read(next, 0..overlap.min(self.base().full_len(next)?), &mut scratch, &mut start)?;
                }
                if end != start {
                    return Err(self.pieces().disagree());
                }
            }
        }
        Ok(())
    }
}
