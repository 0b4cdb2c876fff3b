//! Builds an index from the body of a pack, trusting none of it.

use std::fs::File;
use std::path::Path;

use super::Pack;
use crate::build::{Assembler, BuildOptions, Scale};
use crate::catalog::PieceTables;
use crate::container::{Container, FEATURE_FASTA, Region, Spool};
use crate::error::{Error, Result};
use crate::index::{Index, Info};
use crate::layout::compact::{Copier, Geometry};
use crate::layout::full::grammar::NoRoom;
use crate::layout::full::search::{Shortcuts, Tuning};
use crate::layout::{Layout, Shape};
use crate::limits;
use crate::pack::body::BodyReader;
use crate::pack::chunks::ChunkReader;
use crate::pack::contents::Head;
use crate::pack::header::PackHeader;
use crate::pack::{blame, damaged};

/// The memory for each, in all the tables that writing and checking the index hold at once.
const TEXT_BYTES: u64 = 96;
const PIECE_BYTES: u64 = 32;
const BLOCK_BYTES: u64 = 128;
const DOCUMENT_BYTES: u64 = 16;
const STORED_SECTION_BYTES: u64 = 128;

impl Pack<'_> {
    /// Writes the index to `file`, which errors call `output`, and checks it. `directory` is for temporary files.
    pub(super) fn rebuild(
        &mut self,
        file: &File,
        output: &Path,
        directory: &Path,
        options: &BuildOptions,
    ) -> Result<Info> {
        let Pack { input, path, header, .. } = self;
        let budget = options.budget()?;
        let afford = |held: u64, rules: u64| match budget.rules(held) {
            Ok(most) if rules <= most.into() => Ok(()),
            _ => Err(budget.too_small(held, rules.max(1 << 20))),
        };
        let threads = crate::threads::pool(budget.threads).map_err(|error| Error::io(output, error))?;
        let built = threads.install(|| {
            let body = BodyReader::new(ChunkReader::new(input, path, header.checksum()), path, header.window_log)?;
            let (held, weights, numbers) = (1 << header.window_log, Vec::new(), Vec::new());
            Rebuilder { body, header: *header, afford: &afford, held, weights, numbers }
                .write(file, output, directory)?;
            let index = Index::new(Container::map(file, output)?)?;
            index.verify_catalog()?;
            // Rules were built from the texts just now, but extents were taken as the pack gave them.
            index.texts().compact().map(|segment| segment.verify()).transpose()?;
            Ok(index)
        });
        let index = built.map_err(|error| blame(path, error))?;
        let (len, checksum) = (index.container().len(), index.container().checksum()?);
        if (len, checksum) != (header.index_len, header.index_checksum) {
            let found = format!("{len} bytes with checksum {checksum:08x}");
            return Err(damaged(path, format!("it gives another index than it states, of {found}")));
        }
        index.info()
    }
}

struct Rebuilder<'a> {
    body: BodyReader<'a>,
    header: PackHeader,
    /// Fails unless the budget has room for so many held bytes and a segment of so many rules.
    afford: &'a dyn Fn(u64, u64) -> Result<()>,
    held: u64,
    /// How many pieces have each text of the pack.
    weights: Vec<u32>,
    /// The number in the index of each text read so far.
    numbers: Vec<u32>,
}

impl Rebuilder<'_> {
    fn write(mut self, file: &File, output: &Path, directory: &Path) -> Result<()> {
        let Head { shape, settings, documents, others } = Head::read(&mut self.body, self.header, |len| {
            self.held += len;
            (self.afford)(self.held, 0)
        })?;
        let notes = (self.header.features & FEATURE_FASTA != 0).then(|| self.section()).transpose()?;
        let tables = self.pieces()?;

        let scale = Scale { shape, stored_section: usize::MAX, format: self.header.version, ..Scale::default() };
        let layout = self.header.layout();
        let most = if layout == Layout::Compact { 1 } else { limits::SEGMENTS.max };
        let mut out = Assembler::new(file, output, &scale, &settings, layout)?;
        for _ in 0..self.body.number("the number of segments", most)? {
            match layout {
                Layout::Compact => self.compact(scale.shape.overlap, Spool::new(directory, output), &mut out)?,
                _ => self.segment(&scale.shape, &mut out)?,
            }
        }
        for _ in 0..self.body.number("the number of stored sections", self.texts_left())? {
            self.stored(scale.shape.overlap, &mut out)?;
        }
        if self.texts_left() > 0 {
            return Err(self.body.damaged("it has fewer texts than it states"));
        }
        self.body.finish()?;
        for texts in tables.documents() {
            out.push_document(texts.iter().map(|&text| self.numbers[text as usize]));
        }
        out.finish_with(&documents, &others, notes.as_ref())
    }

    fn hold(&mut self, bytes: u64) -> Result<()> {
        self.held += bytes;
        (self.afford)(self.held, 0)
    }

    fn section(&mut self) -> Result<Region> {
        self.body.section(limits::SECTION.max.min(self.header.index_len), |len| {
            self.held += len;
            (self.afford)(self.held, 0)
        })
    }

    /// The texts of each document, numbered as in the pack.
    fn pieces(&mut self) -> Result<PieceTables> {
        let texts = self.body.number("the number of texts", limits::PIECES.max)?;
        let documents = self.body.number("the number of documents", limits::ENTRIES.max)?;
        let mut tables = PieceTables::default();
        for _ in 0..documents {
            let most = limits::PIECES.max - tables.piece_texts.len() as u64;
            let pieces = self.body.number("the number of pieces", most)?;
            self.hold(DOCUMENT_BYTES + PIECE_BYTES * pieces)?;
            for _ in 0..pieces {
                tables.piece_texts.push(self.body.number("the number of a text", limits::PIECES.max)? as u32);
            }
            tables.document_pieces.push(tables.piece_texts.len() as u32);
        }
        let is_too_high = |&text: &u32| u64::from(text) >= texts;
        if texts > tables.piece_texts.len() as u64 || tables.piece_texts.iter().any(is_too_high) {
            return Err(self.body.damaged("its documents disagree with the number of texts"));
        }
        self.hold(TEXT_BYTES * texts)?;
        self.weights = vec![0; texts as usize];
        tables.piece_texts.iter().for_each(|&text| self.weights[text as usize] += 1);
        if self.weights.contains(&0) { Err(self.body.damaged("a text is in no document")) } else { Ok(tables) }
    }

    fn texts_left(&self) -> u64 {
        (self.weights.len() - self.numbers.len()) as u64
    }

    fn segment(&mut self, shape: &Shape, out: &mut Assembler) -> Result<()> {
        out.tuning = Tuning {
            base: self.body.number("the base of the fingerprints", (1 << 61) - 2)?,
            sample_bits: self.body.number("the sampling of the tries", 8)? as u32,
            low_bits: self.body.number("the width of the grid's leaves", 16)? as u32,
            shortcuts: None,
        };
        // Each rule takes more than a byte of the index.
        let rules = self.body.number("the number of rules", limits::RULES.max.min(self.header.index_len))?;
        (self.afford)(self.held, rules)?;
        if self.header.version > 1 {
            let mut number = || self.body.number("the extent of the shortcuts", u32::MAX.into());
            let (linked_len, ordered_bytes) = (number()?, number()?);
            out.tuning.shortcuts = Shortcuts::new(linked_len, ordered_bytes);
            if out.tuning.shortcuts.is_none() && (linked_len, ordered_bytes) != (0, 0) {
                return Err(self.body.damaged("the extent of the shortcuts is out of range"));
            }
        }
        let too_many = |body: &BodyReader| body.damaged("a segment has more rules than it states");
        let (mut parser, mut texts, mut bytes) = (shape.reparser(rules as u32), Vec::new(), Vec::new());
        for _ in 0..self.body.count("the number of texts in a segment", self.texts_left())? {
            let text = self.body.text(shape.overlap, &mut bytes)?;
            parser.push(&bytes, text.len as usize).map_err(|NoRoom| too_many(&self.body))?;
            texts.push(text);
        }
        let (nodes, roots) =
            parser.finish(&self.weights[self.numbers.len()..]).map_err(|NoRoom| too_many(&self.body))?;
        self.numbers.extend(out.seal(nodes, &roots, texts.into_iter())?);
        self.check_len(out)
    }

    fn compact(&mut self, overlap: u32, spool: Spool, out: &mut Assembler) -> Result<()> {
        let geometry = Geometry::from_scalars(self.body.scalars()?);
        let mut copier =
            Copier::new(geometry.ok_or_else(|| self.body.damaged("its geometry is out of range"))?, spool.into());
        let mut room = self.header.index_len;
        for _ in 0..self.body.count("the number of blocks", limits::BLOCKS.max)? {
            self.hold(BLOCK_BYTES)?;
            let columns = self.body.number("a block's number of columns", u8::MAX.into())? as u8;
            let len = copier.push_block(self.body.string(Copier::MOST_FRAME_BYTES, |_| Ok(()))?, columns)?;
            let len = len.ok_or_else(|| self.body.damaged("a block is malformed"))?;
            room = room.checked_sub(len).ok_or_else(|| self.too_long())?;
        }
        for _ in 0..self.body.count("the number of texts in a segment", self.texts_left())? {
            let (len, full_len) = self.body.text_len(overlap)?;
            let extents = self.body.string(Copier::MOST_EXTENT_BYTES, |_| Ok(()))?;
            let text = copier.push_text(out.writer(), len, full_len as u32, &extents)?;
            self.numbers
                .push(out.add_compact_text(text.ok_or_else(|| self.body.damaged("a text's extents are malformed"))?));
            self.check_len(out)?;
        }
        copier.finish(out.writer())?;
        out.end_compact();
        self.check_len(out)
    }

    fn stored(&mut self, overlap: u32, out: &mut Assembler) -> Result<()> {
        self.hold(STORED_SECTION_BYTES)?;
        let mut bytes = Vec::new();
        for _ in 0..self.body.count("the number of texts in a stored section", self.texts_left())? {
            let text = self.body.text(overlap, &mut bytes)?;
            self.numbers.push(out.store(text, &bytes)?);
            self.check_len(out)?;
        }
        out.close_stored()
    }

    fn check_len(&self, out: &Assembler) -> Result<()> {
        if out.len() <= self.header.index_len { Ok(()) } else { Err(self.too_long()) }
    }

    fn too_long(&self) -> Error {
        self.body.damaged("it gives a longer index than it states")
    }
}
