//! Writes texts in the full layout: `pipeline` parses them, and `segments` divides their rules.

mod pipeline;
mod segments;

pub(super) use pipeline::{Job, Outcome, Pipeline};
pub(super) use segments::SegmentWriter;
