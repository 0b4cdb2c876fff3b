//! The public [`Builder`]: collects documents, new or from other indexes, and writes an index.

mod assembler;
mod budget;
mod builder;
mod contents;
mod finish;
mod full;
mod groups;
mod options;
mod plan;
mod reading;
mod summary;

pub(crate) use assembler::Assembler;
pub use builder::Builder;
pub(crate) use contents::fill;
pub(crate) use groups::Group;
pub(crate) use options::Scale;
pub use options::{BuildOptions, Progress};
pub(crate) use plan::Planned;
pub use summary::{Notice, NoticeKind, Summary};
