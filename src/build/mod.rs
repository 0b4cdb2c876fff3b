//! The public [`Builder`]: collects documents, new or from other indexes, and writes an index.
//!
//! ```text
//!   contents ──► pipeline ──► intake ──► finish ──► choice ──┬─► full/segments ──┬─► assembler
//!   pieces       threads      a home                         └─► compact ────────┘   sections
//! ```
//!
//! The *plan* lists what the new index will hold. Until `finish`, each text has a *home*: an old index, the *spool*,
//! which is a temporary file, or a *draft*, which is the rules of a segment that is not yet written.

mod assembler;
mod budget;
mod builder;
mod choice;
mod compact;
mod contents;
mod finish;
mod full;
mod groups;
mod intake;
mod options;
mod overlap;
mod pipeline;
mod plan;
mod reading;
mod recipes;
mod source;
mod summary;
mod vanished;

pub(crate) use assembler::Assembler;
pub use builder::Builder;
pub(crate) use contents::fill;
pub(crate) use groups::Group;
pub(crate) use options::Scale;
pub use options::{BuildOptions, Progress};
pub(crate) use plan::Planned;
pub use summary::{Change, ChangeKind, Notice, NoticeKind, Summary};

/// A lock is poisoned only by a panic, which joining the thread passes on.
fn held<T>(lock: std::sync::LockResult<T>) -> T {
    lock.unwrap_or_else(std::sync::PoisonError::into_inner)
}
