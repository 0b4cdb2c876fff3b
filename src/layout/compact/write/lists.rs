//! Writes the sections: each text's extents as it comes, and the rest once all uses are known.

use std::ops::Range;
use std::sync::Arc;

use super::frames::Spooled;
use crate::container::{ContainerWriter, Kind, Region, Spool};
use crate::error::Result;
use crate::layout::base::LastLine;
use crate::layout::compact::extent::{Extent, Use, encode_extents};
use crate::layout::compact::filter::Shelver;
use crate::layout::compact::geometry::Geometry;
use crate::layout::compact::stream::StreamWriter;
use crate::succinct::Packed;

/// The uses of one block so far, encoded. The earlier ones may be in the spool.
#[derive(Default)]
struct Uses {
    spooled: Vec<Range<u64>>,
    bytes: Vec<u8>,
    last: Use,
    count: u32,
}

pub(super) struct Lists {
    geometry: Geometry,
    pub spool: Arc<Spool>,
    extents: StreamWriter,
    extent_starts: Vec<u64>,
    text_lines: Vec<u32>,
    uses: Vec<Uses>,
    /// The bytes of uses in memory, and how many make them go to the spool.
    held: usize,
    most_held: usize,
}

impl Lists {
    pub fn new(geometry: Geometry, spool: Arc<Spool>, most_held: usize) -> Lists {
        let extents = StreamWriter::new(Kind::Extents, geometry.part_len);
        let (extent_starts, text_lines, uses) = (vec![0], Vec::new(), Vec::new());
        Lists { geometry, spool, extents, extent_starts, text_lines, uses, held: 0, most_held }
    }

    pub fn use_count(&self, block: u32) -> usize {
        self.uses.get(block as usize).map_or(0, |uses| uses.count as usize)
    }

    /// Notes an extent of the text that [`end_text`](Lists::end_text) will be given next.
    pub fn add_use(&mut self, extent: Extent) {
        if self.uses.len() <= extent.block as usize {
            self.uses.resize_with(extent.block as usize + 1, Uses::default);
        }
        let (uses, used) = (&mut self.uses[extent.block as usize], extent.as_use(self.text_lines.len() as u32));
        self.held -= uses.bytes.capacity();
        used.encode(uses.last, &mut uses.bytes);
        self.held += uses.bytes.capacity();
        (uses.last, uses.count) = (used, uses.count + 1);
    }

    pub fn end_text(&mut self, out: &mut ContainerWriter, extents: &[Extent], last_line: LastLine) -> Result<()> {
        let mut bytes = Vec::new();
        encode_extents(extents, &mut bytes);
        self.extents.append(out, &bytes)?;
        self.extent_starts.push(self.extents.len);
        self.text_lines.push(last_line.to_bits());
        if self.held > self.most_held {
            for uses in self.uses.iter_mut().filter(|uses| !uses.bytes.is_empty()) {
                uses.spooled.push(self.spool.push(&std::mem::take(&mut uses.bytes))?);
            }
            self.held = 0;
        }
        Ok(())
    }

    /// Writes all that follows the extents. The blocks come to `kernel_bytes`.
    pub fn finish(mut self, out: &mut ContainerWriter, blocks: &[Spooled], kernel_bytes: u64) -> Result<()> {
        let Lists { geometry, ref spool, .. } = self;
        self.extents.close(out)?;
        self.uses.resize_with(blocks.len(), Uses::default);
        let extent_count = self.uses.iter().map(|uses| u64::from(uses.count)).sum();
        let (mut stream, mut starts, mut buffer) =
            (StreamWriter::new(Kind::Blocks, geometry.part_len), vec![0], Vec::new());
        for (block, uses) in blocks.iter().zip(self.uses) {
            stream.append(out, block.read(geometry, spool, &mut buffer)?.0)?;
            starts.push(stream.len);
            for place in uses.spooled {
                buffer.resize((place.end - place.start) as usize, 0);
                spool.read(place.start, &mut buffer)?;
                stream.append(out, &buffer)?;
            }
            stream.append(out, &uses.bytes)?;
            starts.push(stream.len);
        }
        stream.close(out)?;

        let counts: Vec<u8> = blocks.iter().map(|block| block.columns).collect();
        let mut shelver = Shelver::new(geometry, counts.iter().map(|&count| u64::from(count)).sum());
        let mut stream = StreamWriter::new(Kind::Filter, geometry.part_len);
        for block in blocks {
            shelver.push(block.read(geometry, spool, &mut buffer)?.1, |shelf| stream.append(out, shelf))?;
        }
        stream.close(out)?;

        out.section(Kind::Geometry, 0, &Region::new(&geometry.scalars(), Vec::new()))?;
        out.section(Kind::FilterColumns, 0, &Region::new(&[], counts))?;
        out.section(Kind::BlockStarts, 0, &Packed::with_scalars([kernel_bytes, 0, 0], starts).region)?;
        out.section(Kind::ExtentStarts, 0, &Packed::with_scalars([extent_count, 0, 0], self.extent_starts).region)?;
        out.section(Kind::TextLines, 0, &Packed::build(self.text_lines).region)
    }
}
