//! The file: a header, checksummed sections and their table. `format/README.md` gives the bytes.

mod atomic;
mod blocks;
mod kind;
mod layout;
mod order;
mod origin;
mod reader;
mod region;
mod spool;
mod storage;
mod writer;

pub(crate) use atomic::Destination;
pub(crate) use kind::Kind;
pub use layout::FORMAT_VERSION;
pub(crate) use layout::*;
pub(crate) use reader::Container;
pub(crate) use region::{Region, Spare};
pub(crate) use spool::Spool;
#[cfg(any(test, feature = "remote"))]
pub(crate) use storage::Fetch;
pub use storage::Transfer;
#[cfg(feature = "remote")]
pub(crate) use storage::read_at;
pub(crate) use writer::ContainerWriter;

/// Takes each section as it is built: to write it, or to compare it with a file's.
pub(crate) type Sink<'a> = dyn FnMut(Kind, Region) -> crate::Result<()> + Send + 'a;

/// Opens the sections of one part of a container.
pub(crate) type Source<'a> = dyn Fn(Kind) -> crate::Result<Region> + 'a;
