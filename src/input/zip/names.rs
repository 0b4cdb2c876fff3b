//! The names of zip members, which an archive need not say how to read.
//!
//! By the standard, a name that is not UTF-8 is in code page 437. In truth it is in whatever its writer's
//! system used. Names are therefore decoded only if all of an archive's read as Western European words,
//! and otherwise keep their bytes, which loses nothing.

use super::record::Record;
use crate::input::lookahead::{little, until_nul};

/// A letter or common sign of code page 437, as opposed to its frames and symbols.
fn western(byte: u8) -> Option<char> {
    match byte {
        0..0x80 => Some(byte.into()),
        0x80..0xb0 => "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»".chars().nth(usize::from(byte - 0x80)),
        _ => [(0xe1, 'ß'), (0xe6, 'µ'), (0xf1, '±'), (0xf8, '°'), (0xfa, '·'), (0xfd, '²')]
            .into_iter()
            .find_map(|(code, letter)| (code == byte).then_some(letter)),
    }
}

/// Info-ZIP's copy of the name in UTF-8, unless the name has changed since.
fn unicode_name(record: &Record) -> Option<&[u8]> {
    let (checksum, name) = record.field(0x7075)?.strip_prefix(&[1])?.split_at_checked(4)?;
    Some(name).filter(|name| !name.is_empty() && little(checksum) as u32 == crc32fast::hash(&record.name))
}

fn stated_name(record: &Record) -> &[u8] {
    until_nul(unicode_name(record).unwrap_or(&record.name))
}

pub(super) fn suits_code_page_437(record: &Record) -> bool {
    let name = stated_name(record);
    if str::from_utf8(name).is_ok() {
        return true;
    }
    // Shift JIS starts its letters with the same bytes. Read that way, a Western word has a Japanese letter
    // beside a Latin one.
    let is_japanese = || {
        let Some(text) = encoding_rs::SHIFT_JIS.decode_without_bom_handling_and_without_replacement(name) else {
            return false;
        };
        let are_mixed = |a: char, b: char| a.is_ascii_alphabetic() && !b.is_ascii();
        let pairs = || text.chars().zip(text.chars().skip(1));
        let mixed = pairs().filter(|&(a, b)| are_mixed(a, b) || are_mixed(b, a)).count();
        mixed <= pairs().filter(|(a, b)| !a.is_ascii() && !b.is_ascii()).count()
    };
    let has_long_run = name.split(u8::is_ascii).any(|run| run.len() > 3);
    name.iter().all(|&byte| western(byte).is_some()) && !has_long_run && !is_japanese()
}

/// A member's path, with `/` between its parts.
pub(super) fn path(record: &Record, is_code_page_437: bool) -> Vec<u8> {
    let mut path = stated_name(record).to_vec();
    let mut is_text = str::from_utf8(&path).is_ok();
    if !is_text && is_code_page_437 && !record.is_from_unix() {
        (path, is_text) = (path.into_iter().filter_map(western).collect::<String>().into_bytes(), true);
    }
    // Some Windows programs write their own separator. Its byte also ends some letters of East Asian encodings.
    let mut is_second_byte = false;
    for byte in path.iter_mut().filter(|_| !record.is_from_unix()) {
        if *byte == b'\\' && !is_second_byte {
            *byte = b'/';
        }
        is_second_byte = !is_text && !is_second_byte && !byte.is_ascii();
    }
    path
}
