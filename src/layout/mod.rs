//! Where the bytes of the texts are, and how they are searched.
//!
//! The layers above ask [`Texts`] for all they need, in texts and offsets, and know no layout. It
//! passes each question to the [segments](segment::Segment) that hold the texts: any number in the
//! [`full`] layout or one in the [`compact`] layout, and then the [`stored`] texts.

mod base;
mod choice;
pub(crate) mod compact;
pub(crate) mod full;
mod leads;
mod lines;
pub(crate) mod near;
mod rolling;
mod scan;
mod scratch;
mod segment;
mod shape;
mod share;
mod sieve;
mod stored;
mod texts;

pub(crate) use base::{Base, LastLine, TextHit};
pub use choice::Layout;
pub(crate) use full::search::Pattern;
pub(crate) use leads::{Cover, Lead, LineSearch, Thresholds};
pub(crate) use lines::{Found, Select};
pub(crate) use scan::scan;
pub(crate) use scratch::Scratch;
pub(crate) use shape::Shape;
pub(crate) use texts::{TextHits, Texts};
