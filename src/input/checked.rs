//! A member's text, compared at its end with the CRC-32 that its archive states.

use std::io::{self, Read};

use super::fault::{Fault, FaultKind, damaged, truncated};

pub(super) struct Checked<'s> {
    text: Box<dyn Read + 's>,
    format: &'static str,
    /// The checksum and the size that the text should have, if they are known.
    stated: Option<(u32, u64)>,
    checksum: crc32fast::Hasher,
    len: u64,
    /// Whether the archive may end inside the member. Otherwise, a member that ends early is damaged.
    pub may_be_cut: bool,
}

impl<'s> Checked<'s> {
    pub fn new(text: Box<dyn Read + 's>, format: &'static str, stated: Option<(u32, u64)>) -> Checked<'s> {
        Checked { text, format, stated, checksum: crc32fast::Hasher::new(), len: 0, may_be_cut: false }
    }

    /// That of the text so far.
    pub fn checksum(&self) -> u32 {
        self.checksum.clone().finalize()
    }
}

impl Read for Checked<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.text.read(into).map_err(|error| match Fault::within(&error).map(|fault| fault.kind) {
            Some(FaultKind::Truncated) if self.may_be_cut => truncated(self.format),
            Some(FaultKind::Truncated) => damaged(self.format, "a member ends early"),
            _ => error,
        })?;
        self.checksum.update(&into[..len]);
        self.len += len as u64;
        match self.stated.filter(|_| len == 0 && !into.is_empty()) {
            Some((_, size)) if self.len < size && self.may_be_cut => Err(truncated(self.format)),
            // As in unzip, the checksum alone decides. Some writers get the size wrong, or let it wrap.
            Some((checksum, _)) if checksum != self.checksum() => {
                Err(damaged(self.format, "a member's checksum is wrong"))
            }
            _ => Ok(len),
        }
    }
}
