//! The header of a cpio member: in hexadecimal, in octal, or in 16-bit words of either byte order.

use std::io;

use super::FORMAT;
use crate::input::fault::{damaged, truncated, unsupported};
use crate::input::lookahead::{Lookahead, number, until_nul};
use crate::input::members::{TYPE, check_header};

#[derive(Default)]
pub(super) struct CpioHeader {
    /// The device and the inode, which hard links share.
    pub file: (u64, u64),
    pub mode: u32,
    pub links: u64,
    pub seconds: u64,
    pub size: u64,
    /// The sum of the member's bytes, in the one dialect that has it.
    pub sum: Option<u32>,
    /// The name and the data are each padded to a multiple of this.
    pub alignment: u64,
    len: usize,
    name_len: u64,
}

const LONGEST: usize = 110;

/// The numbers that follow the magic number, each of so many digits.
fn fields<const N: usize>(bytes: &[u8], widths: [usize; N], radix: u32) -> Option<[u64; N]> {
    let (mut rest, mut numbers) = (bytes.get(6..)?, [0; N]);
    for (place, width) in numbers.iter_mut().zip(widths) {
        *place = number(rest.split_off(..width)?, radix)?;
    }
    Some(numbers)
}

fn parse(bytes: &[u8]) -> Option<CpioHeader> {
    let word: fn([u8; 2]) -> u16 = match bytes {
        [b'0', b'7', b'0', b'7', b'0', dialect @ (b'1' | b'2'), ..] => {
            let [inode, mode, _, _, links, seconds, size, major, minor, _, _, name_len, sum] =
                fields(bytes, [8; 13], 16)?;
            let (file, mode, sum) =
                ((major << 32 | minor, inode), mode as u32, (*dialect == b'2').then_some(sum as u32));
            return Some(CpioHeader { file, mode, links, seconds, size, sum, alignment: 4, len: LONGEST, name_len });
        }
        [b'0', b'7', b'0', b'7', b'0', b'7', ..] => {
            let [device, inode, mode, _, _, links, _, seconds, name_len, size] =
                fields(bytes, [6, 6, 6, 6, 6, 6, 6, 11, 6, 11], 8)?;
            let (file, mode) = ((device, inode), mode as u32);
            return Some(CpioHeader { file, mode, links, seconds, size, sum: None, alignment: 1, len: 76, name_len });
        }
        [0xc7, 0x71, ..] => u16::from_le_bytes,
        [0x71, 0xc7, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let words = bytes.get(..26)?.as_chunks().0;
    let at = |place: usize| u64::from(word(words[place]));
    let (file, mode, seconds, size) = ((at(1), at(2)), at(3) as u32, at(8) << 16 | at(9), at(11) << 16 | at(12));
    Some(CpioHeader { file, mode, links: at(6), seconds, size, sum: None, alignment: 2, len: 26, name_len: at(10) })
}

/// The magic numbers are short or mere digits, so a name of the stated length must follow too.
pub(in crate::input) fn starts_archive(head: &[u8]) -> bool {
    parse(head).is_some_and(|header| {
        let name = until_nul(&head[header.len..]);
        let is_typed = header.mode & TYPE != 0 || name == super::TRAILER;
        // dracut pads a name with NULs to align the data.
        let is_fitting = header.name_len == name.len() as u64 + 1 || header.len == LONGEST && header.name_len > 0;
        is_typed && is_fitting && !name.is_empty() && header.len + name.len() < head.len()
    })
}

/// Reads a header and the name after it.
pub(super) fn read(input: &mut Lookahead) -> io::Result<(CpioHeader, Vec<u8>)> {
    let bytes = input.peek(LONGEST)?;
    let header = parse(bytes).ok_or_else(|| match bytes {
        _ if bytes.starts_with(b"07070X") => unsupported("its files are in rpm's own form of cpio"),
        _ if bytes.starts_with(b"070727") => unsupported("it has a member in afio's own form of cpio"),
        _ if bytes.len() < LONGEST => truncated(FORMAT),
        _ => damaged(FORMAT, "a header is wrong"),
    })?;
    let len = (header.len as u64 + check_header(header.name_len)?).next_multiple_of(header.alignment);
    let bytes = input.part(len, FORMAT).into_bytes()?;
    let name = until_nul(&bytes[header.len..][..header.name_len as usize]).to_vec();
    Ok((header, name))
}
