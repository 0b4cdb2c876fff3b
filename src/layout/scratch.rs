//! One thread's room for reading and searching texts, whatever their layout.

use super::{compact, full};

/// It must stay with one file, since it keeps what it has read.
pub(crate) struct Scratch {
    pub(super) full: full::Scratch,
    pub(super) compact: compact::Scratch,
    /// The text at hand, where its layout has no place for it.
    pub(super) text: Vec<u8>,
}

impl Scratch {
    /// Room that keeps up to `bytes` of what it has read, so that repeats are copied and not decoded again.
    pub fn new(bytes: usize) -> Scratch {
        Scratch { full: full::Scratch::new(bytes), compact: compact::Scratch::new(bytes), text: Vec::new() }
    }
}

impl Default for Scratch {
    /// Room for short reads.
    fn default() -> Scratch {
        Scratch::new(4 << 20)
    }
}
