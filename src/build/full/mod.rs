//! Writes texts in the full layout: `drafts` parses them, and `segments` divides their rules.

mod drafts;
mod segments;

pub(super) use drafts::Drafts;
pub(super) use segments::SegmentWriter;
