//! Which sections a file has, and in what order.

use super::Kind;
use super::layout::{FEATURE_COMPACT, FEATURE_FASTA, Header};

impl Kind {
    /// Where a section comes in a file: the shape and settings, each segment, the stored texts, the tables of
    /// pieces, and the entries.
    pub(super) fn position(self, part: u32) -> (u8, u32, u16) {
        let group = match self {
            Kind::Shape | Kind::Settings => 0,
            // The parts of one stream lie together.
            _ if self.is_compact() => return (1, self as u32, 0),
            _ if self.in_segment() => 1,
            Kind::Stored => 2,
            Kind::StoredSpans => 3,
            Kind::Documents | Kind::OtherEntries | Kind::Notes => 5,
            _ => 4,
        };
        (group, part, self as u16)
    }

    /// How many sections of this kind a file should have, given how many `parts` it has of each.
    pub(super) fn due(self, header: &Header, parts: impl Fn(Kind) -> u32) -> u32 {
        match self {
            Kind::Settings => u32::from(header.version > 1),
            _ if header.version == 1 && Kind::SHORTCUTS.contains(&self) => 0,
            _ if self.in_segment() => parts(Kind::Symbols),
            _ if self.is_compact() && (header.features & FEATURE_COMPACT == 0 || parts(Kind::Geometry) == 0) => 0,
            Kind::Extents | Kind::Blocks | Kind::Filter => parts(self),
            Kind::Stored => parts(self),
            Kind::Notes => u32::from(header.features & FEATURE_FASTA != 0),
            _ => 1,
        }
    }
}
