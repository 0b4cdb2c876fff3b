//! The limits on input. `docs/inputs.md` lists them for users.

use crate::error::{ErrorKind, Result};

/// The largest allowed value of one quantity.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    what: &'static str,
    pub max: u64,
}

pub(crate) const PATTERN: Limit = Limit { what: "the pattern's length in bytes", max: 1 << 28 };
pub(crate) const NEAR_PATTERN: Limit = Limit { what: "the length of a pattern with mismatches or codes", max: 1 << 16 };
pub(crate) const NAME: Limit = Limit { what: "the length of a name or link target in bytes", max: 65_535 };
pub(crate) const ENTRIES: Limit = Limit { what: "the number of entries", max: 1 << 27 };
pub(crate) const PIECES: Limit = Limit { what: "the number of document pieces", max: 1 << 28 };
pub(crate) const BLOCKS: Limit = Limit { what: "the number of compact blocks", max: 1 << 28 };
pub(crate) const SEGMENTS: Limit = Limit { what: "the number of segments", max: 65_535 };
/// rkyv's 32-bit relative pointers reach 2 GiB.
pub(crate) const SECTION: Limit = Limit { what: "the size of one section in bytes", max: (1 << 31) - 4096 };
pub(crate) const PLAIN_TEXT: Limit = Limit { what: "the text's length in bytes", max: (1 << 32) - 2 };
/// Node ids share 32 bits with a flag and a hash tag.
pub(crate) const RULES: Limit = Limit { what: "the number of rules in one grammar", max: (1 << 28) - 1 };

/// The layers of compression and archives around one document. A `.tar.gz` has two.
pub(crate) const LAYERS: u32 = 8;
/// The layers of one input may together give so many bytes, and so many more for each byte read.
pub(crate) const EXPANSION_ALLOWANCE: u64 = 1 << 30;
pub(crate) const EXPANSION_RATIO: u64 = 10_000;
/// One name or other value in the headers of a member of an archive.
pub(crate) const HEADER_BYTES: u64 = 1 << 20;

impl Limit {
    pub fn check(self, found: u64) -> Result<()> {
        if found <= self.max {
            return Ok(());
        }
        Err(ErrorKind::Limit { what: self.what, found, limit: self.max }.into())
    }
}
