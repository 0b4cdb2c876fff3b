//! The fields of a header block, in the dialects of V7, POSIX, GNU and star.

use crate::input::lookahead::{number, until_nul};

pub(super) const BLOCK: usize = 512;

/// A block whose checksum is right.
pub(super) struct TarHeader {
    pub block: [u8; BLOCK],
    pub size: u64,
}

/// A number in octal between any spaces and NULs, or after a set top bit in two's complement.
pub(super) fn field(bytes: &[u8]) -> Option<i64> {
    if let [first @ 0x80..=0xff, rest @ ..] = bytes {
        let top = i128::from((first << 1).cast_signed() >> 1);
        return rest.iter().fold(top, |number, &byte| number << 8 | i128::from(byte)).try_into().ok();
    }
    let digits = until_nul(bytes.strip_prefix(b"\0").unwrap_or(bytes)).trim_ascii();
    let digits = digits.split(|&byte| byte == b' ').next()?;
    if digits.is_empty() { Some(0) } else { number(digits, 8)?.try_into().ok() }
}

fn has_magic(block: &[u8; BLOCK]) -> bool {
    matches!(&block[257..265], b"ustar\x0000" | b"ustar  \0")
}

/// Old archives have no magic number, and a damaged one has no valid checksum. Either will do.
pub(in crate::input) fn starts_archive(block: &[u8; BLOCK]) -> bool {
    has_magic(block) || block[..156].contains(&0) && TarHeader::parse(block).is_some()
}

impl TarHeader {
    pub fn parse(block: &[u8; BLOCK]) -> Option<TarHeader> {
        let stated = field(&block[148..156]).filter(|&stated| stated > 0)?;
        let bytes = || block[..148].iter().chain(&[b' '; 8]).chain(&block[156..]);
        // Sun's and HP's programs summed signed bytes.
        let is_right = stated == bytes().map(|&byte| i64::from(byte)).sum::<i64>()
            || stated == bytes().map(|&byte| i64::from(byte.cast_signed())).sum::<i64>();
        let size = field(&block[124..136]).filter(|_| is_right)?.try_into().ok()?;
        Some(TarHeader { block: *block, size })
    }

    pub fn kind(&self) -> u8 {
        self.block[156]
    }

    pub fn path(&self) -> Vec<u8> {
        let name = until_nul(&self.block[..100]);
        // GNU's headers have other fields in the place of the prefix.
        match until_nul(&self.block[345..500]) {
            prefix @ [_, ..] if self.block[257..].starts_with(b"ustar\0") => [prefix, b"/", name].concat(),
            _ => name.to_vec(),
        }
    }

    pub fn target(&self) -> Vec<u8> {
        until_nul(&self.block[157..257]).to_vec()
    }

    pub fn mode(&self) -> u32 {
        field(&self.block[100..108]).map_or(0o644, |mode| mode as u32)
    }

    pub fn seconds(&self) -> Option<i64> {
        field(&self.block[136..148])
    }
}
