//! Writes the sections of an index in their one order: the shape, each segment, the stored texts
//! and the catalog.

use std::fs::File;
use std::path::Path;

use super::budget::Budget;
use super::options::{BuildOptions, Scale};
use crate::catalog::{Entry, ListWriter, NotesWriter, PieceTables, Text};
use crate::container::{ContainerWriter, FEATURE_COMPACT, FEATURE_FASTA, Kind, Region};
use crate::error::Result;
use crate::index::{Index, Settings};
use crate::layout::Layout;
use crate::layout::full::grammar::Node;
use crate::layout::full::search::{TextRoots, Tuning};
use crate::layout::full::{Segment, seal};
use crate::limits;
use crate::succinct::Packed;

impl BuildOptions {
    /// The memory and threads that writing an index may take.
    pub(crate) fn budget(&self) -> Result<Budget> {
        Budget::new(self)
    }
}

pub(crate) struct Assembler<'a> {
    writer: ContainerWriter<'a>,
    scale: &'a Scale,
    features: u32,
    /// What the next segment is sealed with.
    pub tuning: Tuning,
    tables: PieceTables,
    stored_spans: Vec<u64>,
    stored_part: u32,
}

impl<'a> Assembler<'a> {
    /// Starts a file in `layout`. One of format 1 leaves out the `settings`.
    pub fn new(file: &'a File, path: &'a Path, scale: &'a Scale, settings: &Settings, layout: Layout) -> Result<Self> {
        let mut writer = ContainerWriter::new(file, path)?;
        writer.section(Kind::Shape, 0, &scale.shape.region())?;
        if scale.format > 1 {
            writer.section(Kind::Settings, 0, &settings.region())?;
        }
        Ok(Assembler {
            features: if layout == Layout::Compact { FEATURE_COMPACT } else { 0 },
            writer,
            scale,
            tuning: scale.tuning,
            tables: PieceTables::default(),
            stored_spans: Vec::new(),
            stored_part: 0,
        })
    }

    /// The bytes written so far.
    pub fn len(&self) -> u64 {
        self.writer.len()
    }

    fn next_segment(&self) -> Result<u32> {
        limits::SEGMENTS.check(self.tables.segment_texts.len() as u64)?;
        Ok(self.tables.segment_texts.len() as u32 - 1)
    }

    /// Builds a segment of the texts that `roots` and `texts` both list, and returns their numbers.
    pub fn seal(
        &mut self,
        nodes: Vec<Node>,
        roots: &[TextRoots],
        texts: impl Iterator<Item = Text>,
    ) -> Result<Vec<u32>> {
        let (part, first) = (self.next_segment()?, self.tables.texts.len() as u32);
        let (writer, is_format_1) = (&mut self.writer, self.scale.format == 1);
        let tuning = Tuning { shortcuts: self.tuning.shortcuts.filter(|_| !is_format_1), ..self.tuning };
        let mut numbers = seal(nodes, roots, tuning, &mut |kind, region| {
            if is_format_1 && Kind::SHORTCUTS.contains(&kind) { Ok(()) } else { writer.section(kind, part, &region) }
        })?;
        numbers.iter_mut().for_each(|number| *number += first);
        let end = numbers.iter().max().map_or(first, |last| last + 1);
        self.tables.texts.resize(end as usize, Text::default());
        numbers.iter().zip(texts).for_each(|(&number, text)| self.tables.texts[number as usize] = text);
        self.tables.segment_texts.push(end);
        Ok(numbers)
    }

    /// Copies a segment of `index` as it is, and returns the number of its first text.
    pub fn copy(&mut self, index: &Index, segment: Segment) -> Result<u32> {
        let (part, first) = (self.next_segment()?, self.tables.texts.len() as u32);
        for kind in Kind::OF_SEGMENT.filter_map(Kind::from_number) {
            let section = segment.section(kind)?;
            for start in (0..section.len()).step_by(1 << 22) {
                self.writer.append(&section.read(start..section.len().min(start + (1 << 22)))?)?;
                index.container().release();
            }
            self.writer.close(kind, part, section.scalars())?;
        }
        for text in segment.texts()? {
            self.tables.texts.push(index.pieces().text(text)?);
        }
        self.tables.segment_texts.push(self.tables.texts.len() as u32);
        Ok(first)
    }

    /// For the writer of a compact segment, which puts its own sections.
    pub fn writer(&mut self) -> &mut ContainerWriter<'a> {
        &mut self.writer
    }

    /// Notes the next text of the compact segment, and returns its number.
    pub fn add_compact_text(&mut self, text: Text) -> u32 {
        self.tables.texts.push(text);
        self.tables.texts.len() as u32 - 1
    }

    pub fn end_compact(&mut self) {
        self.tables.segment_texts.push(self.tables.texts.len() as u32);
    }

    /// Stores a text as it is, after the last segment, and returns its number.
    pub fn store(&mut self, text: Text, bytes: &[u8]) -> Result<u32> {
        self.stored_spans.push(u64::from(self.stored_part) << 32 | self.writer.open_len() as u64);
        self.writer.append(bytes)?;
        if self.writer.open_len() >= self.scale.stored_section {
            self.close_stored()?;
        }
        self.tables.texts.push(text);
        Ok(self.tables.texts.len() as u32 - 1)
    }

    /// Ends the section that holds the texts stored so far.
    pub fn close_stored(&mut self) -> Result<()> {
        if self.writer.open_len() > 0 {
            self.writer.close(Kind::Stored, self.stored_part, [0; 4])?;
            self.stored_part += 1;
        }
        Ok(())
    }

    /// Gives the next document its texts.
    pub fn push_document(&mut self, texts: impl Iterator<Item = u32>) {
        self.tables.piece_texts.extend(texts);
        self.tables.document_pieces.push(self.tables.piece_texts.len() as u32);
    }

    /// Writes the catalog. `entries` are in name order. A FASTA index has `notes`: those of the
    /// documents, then those of the other entries.
    pub fn finish<N: AsRef<[u8]>>(
        self,
        entries: impl Iterator<Item = Entry>,
        notes: Option<impl Iterator<Item = N>>,
    ) -> Result<()> {
        let (mut documents, mut others) = (ListWriter::new()?, ListWriter::new()?);
        for entry in entries {
            if entry.kind.is_document() { &mut documents } else { &mut others }.push(entry)?;
        }
        let notes = notes.map(|mut notes| {
            let mut list = NotesWriter::new()?;
            notes.try_for_each(|note| list.push(note.as_ref()))?;
            list.finish()
        });
        self.finish_with(&documents.finish()?, &others.finish()?, notes.transpose()?.as_ref())
    }

    /// As [`finish`](Assembler::finish), given the sections of entries and notes ready made.
    pub fn finish_with(mut self, documents: &Region, others: &Region, notes: Option<&Region>) -> Result<()> {
        self.close_stored()?;
        let Assembler { mut writer, tables, stored_spans, scale, features, .. } = self;
        writer.section(Kind::StoredSpans, 0, &Packed::build(stored_spans).region)?;
        tables.write(&mut |kind, region| writer.section(kind, 0, &region))?;
        writer.section(Kind::Documents, 0, documents)?;
        writer.section(Kind::OtherEntries, 0, others)?;
        let Some(notes) = notes else { return writer.finish(scale.format, features) };
        writer.section(Kind::Notes, 0, notes)?;
        writer.finish(scale.format, features | FEATURE_FASTA)
    }
}
