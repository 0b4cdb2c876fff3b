//! The numbers that a reader of the compact layout learns from the file, and the limits of the format.

/// No block is longer, and no block has more uses.
pub(super) const MAX_BLOCK: usize = 1 << 18;
pub(super) const MAX_USES: usize = 1 << 14;
/// zstd adds a few bytes to what it cannot shrink.
pub(super) const MAX_FRAME: usize = MAX_BLOCK + 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Geometry {
    /// How far a block goes on as the text does, after an extent that ends inside a line.
    pub margin: u32,
    /// The filter has two to this power rows.
    pub row_bits: u32,
    /// The columns of one shelf of the filter.
    pub shelf_columns: u32,
    /// The bytes in each section of a stream but its last.
    pub part_len: u32,
}

impl Default for Geometry {
    /// One row of a shelf is then one page.
    fn default() -> Geometry {
        Geometry { margin: 32, row_bits: 12, shelf_columns: 1 << 15, part_len: 1 << 30 }
    }
}

impl Geometry {
    pub fn scalars(self) -> [u64; 4] {
        [self.margin, self.row_bits, self.shelf_columns, self.part_len].map(u64::from)
    }

    pub fn from_scalars(scalars: [u64; 4]) -> Option<Geometry> {
        let [margin @ 1..=1024, row_bits @ 6..=12, shelf_columns @ 1..=0x8000, part_len @ 256..=0x4000_0000] = scalars
        else {
            return None;
        };
        let [margin, row_bits, shelf_columns, part_len] = [margin, row_bits, shelf_columns, part_len].map(|n| n as u32);
        Some(Geometry { margin, row_bits, shelf_columns, part_len })
    }

    /// The bytes that a block must share with `text` after an extent that ends at `end`.
    pub(super) fn tail(self, text: &[u8], end: usize) -> &[u8] {
        let reach = &text[end - 1..text.len().min(end + self.margin as usize)];
        &reach[1..memchr::memchr(b'\n', reach).map_or(reach.len(), |feed| feed + 1)]
    }
}
