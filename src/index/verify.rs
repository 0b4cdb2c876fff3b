//! Proves an index sound: every checksum, and then every derived section by building it again.

use super::Index;
use super::segment::{Segment, parse_text, seal};
use crate::catalog::name::compare_names;
use crate::catalog::{Entry, EntryKind, Layout, Text};
use crate::container::Kind;
use crate::error::Result;
use crate::grammar::{Dictionary, LineCache, Parser, Stack};
use crate::limits;

const LINE_CACHE_BYTES: usize = 64 << 20;

impl Index {
    /// Checks every byte against its checksum and every structure against the text.
    ///
    /// Each segment is parsed and built afresh and compared with the file, so success means that
    /// all answers agree with the documents. That takes about the time of a build, and the memory
    /// that the largest segment took.
    pub fn verify(&self) -> Result<()> {
        self.container().verify()?;
        let layout = self.pieces().layout()?;
        layout.write(&mut |kind, built| self.container().section(kind, 0)?.expect_same(&built))?;
        self.verify_entries()?;
        let mut weights = vec![0; layout.texts.len()];
        layout.piece_texts.iter().for_each(|&text| weights[text as usize] += 1);
        if weights.contains(&0) {
            return Err(self.pieces().disagree());
        }
        self.segments().try_for_each(|segment| self.verify_segment(segment, &weights))?;
        let mut reader = self.reader();
        for text in self.pieces().stored()? {
            self.verify_description(text, reader.text(text)?)?;
        }
        self.verify_overlaps(&layout)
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
        if Text::describe(bytes, len) == stated { Ok(len) } else { Err(self.pieces().disagree()) }
    }

    fn verify_segment(&self, segment: Segment, weights: &[u32]) -> Result<()> {
        let unsound = || {
            segment
                .section(Kind::Symbols)
                .map_or_else(|error| error, |rules| rules.malformed("these are not the rules of the text"))
        };
        // A sound segment has at most one repeat for each rule.
        let most = (2 * u64::from(segment.grammar()?.rules())).min(limits::RULES.max) as u32;
        let (mut dictionary, mut reader, mut texts) = (Dictionary::new(), self.reader(), Vec::new());
        let cache_bytes = LINE_CACHE_BYTES.min(4096 + 8 * most as usize);
        let mut lines = LineCache::new(cache_bytes);
        for text in segment.texts()? {
            let bytes = reader.text(text)?;
            let len = self.verify_description(text, bytes)?;
            let mut roots = loop {
                match parse_text(&Parser::new(&dictionary, self.shape(), &lines), bytes, len) {
                    Ok(roots) => break roots,
                    Err(_) if dictionary.grow(most) => {}
                    Err(_) => return Err(unsound()),
                }
            };
            roots.weight = weights[text as usize];
            texts.push(roots);
            if lines.is_full() {
                lines = LineCache::new(cache_bytes);
            }
        }
        drop((reader, lines));
        let tuning = segment.searcher()?.tuning();
        let numbers = seal(dictionary.into_nodes(), &texts, tuning, &mut |kind, built| {
            segment.section(kind)?.expect_same(&built)
        })?;
        self.container().release();
        if numbers.iter().zip(0..).all(|(&number, expected)| number == expected) { Ok(()) } else { Err(unsound()) }
    }

    /// Every piece but a document's last must end with the bytes that start the next.
    fn verify_overlaps(&self, layout: &Layout) -> Result<()> {
        let (overlap, mut stack) = (self.shape().overlap, Stack::default());
        for texts in layout.documents() {
            for (at, &number) in texts.iter().enumerate() {
                let (text, next) = (layout.texts[number as usize], texts.get(at + 1));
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
