//! Writes the pack of an index.

use std::io::Write;

use super::body::BodyWriter;
use super::chunks::ChunkWriter;
use super::header::{PackHeader, WINDOW_LOGS};
use super::order::text_order;
use crate::catalog::PieceTables;
use crate::container::Kind;
use crate::error::{Error, ErrorKind, Result};
use crate::index::{Index, Reader};
use crate::layout::compact;

/// The levels above this take ten to twenty times as long, to save a tenth at most on source code.
const LEVEL: i32 = 12;
/// Stored texts and compressed blocks can gain only from long repeats among them, which any level finds.
const STORED_LEVEL: i32 = 3;

impl Index {
    pub(crate) fn write_pack(&self, out: &mut dyn Write) -> Result<u64> {
        let container = self.container();
        if let Some(row) = container.rows().find(|row| Kind::from_number(row.kind).is_none()) {
            container.verify()?;
            let what = format!("a section of kind {}", row.kind);
            return Err(ErrorKind::Unsupported { path: container.path().to_owned(), what }.into());
        }
        self.verify()?;
        let reach = self.pieces().distinct_bytes() + u64::from(self.pieces().piece_count());
        let header = PackHeader {
            version: container.version(),
            features: container.features(),
            index_len: container.len(),
            index_checksum: container.checksum()?,
            window_log: reach.next_power_of_two().ilog2().clamp(*WINDOW_LOGS.start(), *WINDOW_LOGS.end()),
        };
        out.write_all(&header.encode()).map_err(Error::output)?;

        let (tables, mut reader) = (self.pieces().tables()?, self.reader());
        let compact = self.texts().compact();
        let order =
            if compact.is_some() { (0..tables.texts.len() as u32).collect() } else { text_order(self, &tables)? };
        let mut body = BodyWriter::new(ChunkWriter::new(out, header.checksum()), LEVEL, header.window_log)?;
        self.write_catalog(&tables, &order, &mut body)?;
        body.number(self.pieces().segment_count())?;
        for segment in self.texts().full_segments() {
            let (tuning, texts) = (segment.searcher()?.tuning(), segment.texts()?);
            body.number(tuning.base)?;
            for number in [tuning.sample_bits, tuning.low_bits, segment.grammar()?.rules()] {
                body.number(number)?;
            }
            if header.version > 1 {
                let shortcuts = tuning.shortcuts.map_or([0; 2], |it| [it.linked_len, it.ordered_bytes]);
                shortcuts.into_iter().try_for_each(|number| body.number(number))?;
            }
            self.write_texts(&order[texts.start as usize..texts.end as usize], &mut reader, &mut body)?;
        }

        let mut body = BodyWriter::new(body.finish()?, STORED_LEVEL, header.window_log)?;
        compact.into_iter().try_for_each(|segment| self.write_compact(segment, &mut body))?;
        let (counts, mut first) = (self.texts().stored().texts_per_section()?, self.pieces().stored()?.start as usize);
        body.number(counts.len() as u64)?;
        for count in counts {
            self.write_texts(&order[first..][..count as usize], &mut reader, &mut body)?;
            first += count as usize;
        }
        Ok(header.encode().len() as u64 + body.finish()?.finish().map_err(Error::output)?)
    }

    fn write_catalog(&self, tables: &PieceTables, order: &[u32], body: &mut BodyWriter) -> Result<()> {
        // The entries are copied still compressed. No zstd release promises the bytes of another.
        let notes = self.is_fasta().then_some(Kind::Notes);
        let settings = (self.container().version() > 1).then_some(Kind::Settings);
        for kind in
            [Some(Kind::Shape), settings, Some(Kind::Documents), Some(Kind::OtherEntries), notes].into_iter().flatten()
        {
            body.section(&self.container().section(kind, 0)?)?;
        }
        let mut places = vec![0u32; order.len()];
        order.iter().zip(0..).for_each(|(&text, place)| places[text as usize] = place);
        body.number(order.len() as u64)?;
        body.number(self.document_count())?;
        for texts in tables.documents() {
            body.number(texts.len() as u64)?;
            texts.iter().try_for_each(|&text| body.number(places[text as usize]))?;
        }
        Ok(())
    }

    /// The frames are copied for the same reason as the entries. The filter and the uses follow from the rest.
    fn write_compact(&self, segment: compact::Segment, body: &mut BodyWriter) -> Result<()> {
        segment.geometry()?.scalars().into_iter().try_for_each(|scalar| body.number(scalar))?;
        body.number(segment.block_count()?)?;
        for (&columns, block) in segment.columns()?.0.iter().zip(0..) {
            body.number(columns)?;
            body.string(&segment.frame(block)?)?;
            self.container().release_if_large();
        }
        body.number(segment.texts()?.end)?;
        for text in segment.texts()? {
            body.text_len(self.pieces().text(text)?)?;
            body.string(&segment.extent_bytes(text)?)?;
        }
        Ok(())
    }

    fn write_texts(&self, texts: &[u32], reader: &mut Reader, body: &mut BodyWriter) -> Result<()> {
        body.number(texts.len() as u64)?;
        for &text in texts {
            body.text(self.pieces().text(text)?, reader.text(text)?)?;
            self.container().release_if_large();
        }
        Ok(())
    }
}
