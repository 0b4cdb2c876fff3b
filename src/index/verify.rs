//! Proves an index sound: every checksum, and then every derived section by building it again.

mod reparse;

use std::collections::HashSet;

use super::Index;
use super::segment::{Segment, seal};
use crate::catalog::name::compare_names;
use crate::catalog::{Entry, EntryKind, Layout, Text};
use crate::container::Kind;
use crate::error::Result;
use crate::grammar::{Full, MAX_TEXT, Stack};
use crate::succinct::Packed;

impl Index {
    /// Checks every byte against its checksum and every structure against the text.
    ///
    /// Each segment is parsed and built afresh and compared with the file, so success means that
    /// all answers agree with the documents. That takes about the time of a build, and the memory
    /// that the largest segment took.
    pub fn verify(&self) -> Result<()> {
        self.container().verify()?;
        self.container().section(Kind::Shape, 0)?.expect_same(&self.shape().region())?;
        let layout = self.verify_catalog()?;
        let mut weights = vec![0; layout.texts.len()];
        layout.piece_texts.iter().for_each(|&text| weights[text as usize] += 1);
        if weights.contains(&0) {
            return Err(self.pieces().disagree());
        }
        self.segments().try_for_each(|segment| self.verify_segment(segment, &weights))?;
        self.verify_stored()
    }

    /// Checks that the entries, the tables of pieces and the ends of the texts fit together.
    pub(crate) fn verify_catalog(&self) -> Result<Layout> {
        let layout = self.pieces().layout()?;
        layout.write(&mut |kind, built| self.container().section(kind, 0)?.expect_same(&built))?;
        self.verify_entries()?;
        self.verify_records()?;
        self.verify_overlaps(&layout)?;
        Ok(layout)
    }

    /// Checks that the stored texts fill their sections, and returns how many each section has.
    pub(crate) fn stored_counts(&self) -> Result<Vec<u32>> {
        let (mut texts, mut spans, mut counts) = (self.pieces().stored()?, Vec::new(), Vec::new());
        for part in 0..self.container().parts(Kind::Stored) {
            let section = self.container().section(Kind::Stored, part)?;
            let (first, mut end) = (texts.start, 0);
            while end < section.len()
                && let Some(text) = texts.next()
            {
                spans.push(u64::from(part) << 32 | end as u64);
                end += self.full_len(text)? as usize;
            }
            if end != section.len() || end == 0 || section.scalars() != [0; 4] {
                return Err(section.malformed("its texts do not fill it"));
            }
            counts.push(texts.start - first);
        }
        self.container().section(Kind::StoredSpans, 0)?.expect_same(&Packed::build(spans).region)?;
        if texts.is_empty() { Ok(counts) } else { Err(self.pieces().disagree()) }
    }

    fn verify_stored(&self) -> Result<()> {
        self.stored_counts()?;
        let mut reader = self.reader();
        for text in self.pieces().stored()? {
            self.verify_description(text, reader.text(text)?)?;
            self.container().release_if_large();
        }
        Ok(())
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

    fn verify_description(&self, text: u32, bytes: &[u8]) -> Result<usize> {
        let stated = self.pieces().text(text)?;
        let len = stated.len as usize;
        let is_right = bytes.len() <= MAX_TEXT as usize && Text::describe(bytes, len) == stated;
        if is_right { Ok(len) } else { Err(self.pieces().disagree()) }
    }

    fn verify_segment(&self, segment: Segment, weights: &[u32]) -> Result<()> {
        let unsound = || {
            segment
                .section(Kind::Symbols)
                .map_or_else(|error| error, |rules| rules.malformed("these are not the rules of the text"))
        };
        let texts = segment.texts()?;
        if texts.is_empty() {
            return Err(unsound());
        }
        let (mut parser, mut reader) = (self.shape().reparser(segment.grammar()?.rules()), self.reader());
        for text in texts.clone() {
            let bytes = reader.text(text)?;
            parser.push(bytes, self.verify_description(text, bytes)?).map_err(|Full| unsound())?;
        }
        drop(reader);
        let (nodes, roots) = parser.finish(&weights[texts.start as usize..]).map_err(|Full| unsound())?;
        let tuning = segment.searcher()?.tuning();
        self.container().release();
        let numbers = seal(nodes, &roots, tuning, &mut |kind, built| segment.section(kind)?.expect_same(&built))?;
        self.container().release();
        if numbers.iter().zip(0..).all(|(&number, expected)| number == expected) { Ok(()) } else { Err(unsound()) }
    }

    /// Every piece but a document's last must end with the bytes that start the next.
    fn verify_overlaps(&self, layout: &Layout) -> Result<()> {
        let (overlap, mut stack, mut seen) = (self.shape().overlap, Stack::default(), HashSet::new());
        for texts in layout.documents() {
            for (at, &number) in texts.iter().enumerate() {
                let (text, next) = (layout.texts[number as usize], texts.get(at + 1));
                if next.is_some_and(|&next| !seen.insert((number, next))) {
                    continue;
                }
                let (mut end, mut start) = (Vec::new(), Vec::new());
                if text.has(Text::HAS_OVERLAP) {
                    self.read_text(number, text.len..text.len + overlap, &mut stack, &mut end)?;
                }
                if let Some(&next) = next {
                    self.read_text(next, 0..overlap.min(self.full_len(next)?), &mut stack, &mut start)?;
                }
                if end != start {
                    return Err(self.pieces().disagree());
                }
            }
        }
        Ok(())
    }
}
