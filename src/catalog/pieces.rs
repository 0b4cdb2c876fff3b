//! The tables that lead from documents to pieces to texts, and back.
//!
//! Here document 0 has two pieces, and document 1 equals the second of them:
//!
//! ```text
//!   document          0          1              text        0   1
//!   document_pieces   0          2   3          starts      0   1      3
//!                                               uses        0   1  2
//!   piece             0   1      2
//!   piece_texts       0   1      1              seams       0
//!   piece_starts      0   2^20   0
//!   piece_documents   0   0      1
//! ```
//!
//! The *uses* of a text are the pieces that have it. A hit at offset 10 of text 1 has the uses `1..3`, which are pieces
//! 1 and 2. So it is at 2^20 + 10 in document 0, and at 10 in document 1. A *seam* is a piece that another follows.
//!
//! A piece takes four packed values, and one more if it is a seam. A text takes two, and a document one. Each step is
//! O(1), but for finding the piece at an offset or the segment of a text, which bisect.

use std::ops::Range;

use super::{MAX_TEXT, Text};
use crate::container::{Kind, Sink, Source};
use crate::error::{Error, Result};
use crate::succinct::{Packed, partition_point};

/// The four tables from which the others follow.
pub(crate) struct PieceTables {
    /// The first piece of each document, and the number of pieces.
    pub document_pieces: Vec<u32>,
    pub piece_texts: Vec<u32>,
    pub texts: Vec<Text>,
    /// The first text of each segment, and then the first stored text.
    pub segment_texts: Vec<u32>,
}

impl Default for PieceTables {
    fn default() -> PieceTables {
        PieceTables { document_pieces: vec![0], piece_texts: Vec::new(), texts: Vec::new(), segment_texts: vec![0] }
    }
}

impl PieceTables {
    /// The texts of each document.
    pub fn documents(&self) -> impl Iterator<Item = &[u32]> {
        self.document_pieces.windows(2).map(|ends| &self.piece_texts[ends[0] as usize..ends[1] as usize])
    }

    pub fn write(&self, sink: &mut Sink) -> Result<()> {
        let text = |number: &u32| self.texts[*number as usize];
        let first_stored = self.segment_texts[self.segment_texts.len() - 1];
        let flags = |texts: &[u32]| Text { len: 0, flags: texts.iter().fold(0, |all, one| all | text(one).flags) };
        let is_utf16 = |texts: &[u32]| texts.first().is_some_and(|first| text(first).has(Text::STARTS_WITH_UTF16_MARK));
        let is_legacy =
            |texts: &&[u32]| flags(texts).has(Text::NOT_UTF8) && !flags(texts).has(Text::HAS_NUL) && !is_utf16(texts);
        let totals = [
            self.piece_texts.iter().map(|number| u64::from(text(number).len)).sum(),
            self.documents().filter(|texts| texts.iter().any(|&text| text >= first_stored)).count() as u64,
            self.documents().filter(is_legacy).count() as u64,
        ];
        let mut put = |kind, packed: Packed| sink(kind, packed.region);
        put(Kind::DocumentPieces, Packed::with_scalars(totals, self.document_pieces.iter().copied()))?;
        put(Kind::PieceTexts, Packed::build(self.piece_texts.iter().copied()))?;
        let starts = self.documents().flat_map(|texts| {
            texts.iter().scan(0, |end, number| Some(std::mem::replace(end, *end + u64::from(text(number).len))))
        });
        put(Kind::PieceStarts, Packed::build(starts))?;
        let owners = self.documents().zip(0u32..).flat_map(|(texts, document)| texts.iter().map(move |_| document));
        put(Kind::PieceDocuments, Packed::build(owners))?;
        let distinct = self.texts.iter().map(|text| u64::from(text.len)).sum();
        put(Kind::Texts, Packed::with_scalars([distinct, 0, 0], self.texts.iter().map(|text| text.to_bits())))?;

        let mut uses: Vec<u32> = (0..self.piece_texts.len() as u32).collect();
        let seams =
            uses.iter().copied().filter(|&piece| text(&self.piece_texts[piece as usize]).has(Text::HAS_OVERLAP));
        let seams = Packed::build(seams);
        uses.sort_by_key(|&piece| self.piece_texts[piece as usize]);
        let first_use = |text| uses.partition_point(|&piece| self.piece_texts[piece as usize] < text) as u32;
        put(Kind::TextUseStarts, Packed::build((0..=self.texts.len() as u32).map(first_use)))?;
        put(Kind::TextUses, Packed::build(uses))?;
        put(Kind::SegmentTexts, Packed::build(self.segment_texts.iter().copied()))?;
        put(Kind::Seams, seams)?;
        let utf16 = self.documents().zip(0u32..).filter(|(texts, _)| is_utf16(texts));
        put(Kind::Utf16Documents, Packed::build(utf16.map(|(_, document)| document)))
    }
}

/// From documents to their texts: all that reading a document needs.
pub(crate) struct Pieces {
    document_pieces: Packed,
    piece_texts: Packed,
    piece_starts: Packed,
    texts: Packed,
    segment_texts: Packed,
}

impl Pieces {
    pub fn open(source: &Source) -> Result<Pieces> {
        let packed = |kind| Packed::open(source(kind)?);
        let starts = |kind| packed(kind).and_then(|table| table.get(0).map(|_| table));
        Ok(Pieces {
            document_pieces: starts(Kind::DocumentPieces)?,
            piece_texts: packed(Kind::PieceTexts)?,
            piece_starts: packed(Kind::PieceStarts)?,
            texts: packed(Kind::Texts)?,
            segment_texts: starts(Kind::SegmentTexts)?,
        })
    }

    pub fn document_count(&self) -> u32 {
        self.document_pieces.len() - 1
    }

    pub fn piece_count(&self) -> u32 {
        self.piece_texts.len()
    }

    pub fn text_count(&self) -> u32 {
        self.texts.len()
    }

    pub fn segment_count(&self) -> u32 {
        self.segment_texts.len() - 1
    }

    /// The length of all documents.
    pub fn text_bytes(&self) -> u64 {
        self.document_pieces.scalars()[0]
    }

    /// The length of all texts, less their overlaps.
    pub fn distinct_bytes(&self) -> u64 {
        self.texts.scalars()[0]
    }

    /// How many documents have a stored text.
    pub fn stored_documents(&self) -> u64 {
        self.document_pieces.scalars()[1]
    }

    /// How many documents are not UTF-8, and have neither a NUL byte nor a UTF-16 byte-order mark.
    pub fn legacy_documents(&self) -> u64 {
        self.document_pieces.scalars()[2]
    }

    pub fn of_document(&self, document: u32) -> Result<Range<u32>> {
        let pieces = self.document_pieces.span(document)?;
        if pieces.end > self.piece_count() { Err(self.piece_texts.region.out_of_range()) } else { Ok(pieces) }
    }

    /// The number of a piece's text.
    #[inline]
    pub fn text_of(&self, piece: u32) -> Result<u32> {
        let text = self.piece_texts.get32(piece)?;
        if text >= self.text_count() { Err(self.texts.region.out_of_range()) } else { Ok(text) }
    }

    /// Where a piece starts in its document.
    #[inline]
    pub fn start(&self, piece: u32) -> Result<u64> {
        // The mask keeps sums of forged values from overflowing.
        Ok(self.piece_starts.get(piece)? & (u64::MAX >> 7))
    }

    #[inline]
    pub fn text(&self, number: u32) -> Result<Text> {
        let text = Text::from_bits(self.texts.get32(number)?);
        if (1..=MAX_TEXT).contains(&text.len) { Ok(text) } else { Err(self.disagree()) }
    }

    pub fn document_len(&self, document: u32) -> Result<u64> {
        let Some(last) = self.of_document(document)?.next_back() else { return Ok(0) };
        Ok(self.start(last)? + u64::from(self.text(self.text_of(last)?)?.len))
    }

    /// The piece of `document` that holds the byte at `offset`.
    pub fn piece_at(&self, document: u32, offset: u64) -> Result<u32> {
        let pieces = self.of_document(document)?;
        Ok(partition_point(pieces.start + 1..pieces.end, |piece| Ok(self.start(piece)? <= offset))? - 1)
    }

    pub fn of_segment(&self, segment: u32) -> Result<Range<u32>> {
        let texts = self.segment_texts.span(segment)?;
        if texts.end > self.text_count() { Err(self.texts.region.out_of_range()) } else { Ok(texts) }
    }

    /// The texts that are in no segment.
    pub fn stored(&self) -> Result<Range<u32>> {
        Ok(self.segment_texts.get32(self.segment_count())?.min(self.text_count())..self.text_count())
    }

    /// The segment of a text. Stored texts follow the last segment.
    #[inline]
    pub fn segment_of(&self, text: u32) -> Result<u32> {
        Ok(partition_point(1..self.segment_texts.len(), |at| Ok(self.segment_texts.get32(at)? <= text))? - 1)
    }

    /// Reads the four tables whole, and checks that they fit together.
    pub fn tables(&self) -> Result<PieceTables> {
        let starts = |table: &Packed, total: u32| {
            let values = table.iter().map(|value| Ok(value? as u32)).collect::<Result<Vec<u32>>>()?;
            let is_sound = values[0] == 0 && values.is_sorted() && values[values.len() - 1] <= total;
            if is_sound { Ok(values) } else { Err(table.region.malformed("its values are out of order")) }
        };
        let tables = PieceTables {
            document_pieces: starts(&self.document_pieces, self.piece_count())?,
            piece_texts: (0..self.piece_count()).map(|piece| self.text_of(piece)).collect::<Result<_>>()?,
            texts: (0..self.text_count()).map(|text| self.text(text)).collect::<Result<_>>()?,
            segment_texts: starts(&self.segment_texts, self.text_count())?,
        };
        if tables.document_pieces.last() == Some(&self.piece_count()) { Ok(tables) } else { Err(self.disagree()) }
    }

    #[cold]
    pub fn disagree(&self) -> Error {
        self.texts.region.malformed("it disagrees with the texts or with their pieces")
    }
}

/// From texts back to documents: what searching needs besides.
pub(crate) struct TextUses {
    starts: Packed,
    uses: Packed,
    piece_documents: Packed,
    /// The pieces that another follows in their document.
    pub seams: Packed,
    /// The documents that start with a UTF-16 byte-order mark.
    pub utf16_documents: Packed,
    documents: u32,
}

impl TextUses {
    pub fn open(source: &Source, documents: u32) -> Result<TextUses> {
        let packed = |kind| Packed::open(source(kind)?);
        Ok(TextUses {
            starts: packed(Kind::TextUseStarts)?,
            uses: packed(Kind::TextUses)?,
            piece_documents: packed(Kind::PieceDocuments)?,
            seams: packed(Kind::Seams)?,
            utf16_documents: packed(Kind::Utf16Documents)?,
            documents,
        })
    }

    /// The uses of a text, each of which [`piece`](Self::piece) resolves. They are in piece order.
    #[inline]
    pub fn of_text(&self, text: u32) -> Result<Range<u32>> {
        let uses = self.starts.span(text)?;
        if uses.end > self.uses.len() { Err(self.uses.region.out_of_range()) } else { Ok(uses) }
    }

    #[inline]
    pub fn piece(&self, text_use: u32) -> Result<u32> {
        self.uses.get32(text_use)
    }

    #[inline]
    pub fn document(&self, piece: u32) -> Result<u32> {
        let document = self.piece_documents.get32(piece)?;
        if document >= self.documents { Err(self.piece_documents.region.out_of_range()) } else { Ok(document) }
    }
}
