//! The contents of one zip member, decoded within the memory budget and checked.

use std::io::{self, Read};

use super::FORMAT;
use super::record::{LOCAL_MAGIC, Record};
use crate::input::checked::Checked;
use crate::input::decode::{Codec, Decoder};
use crate::input::fault::{blame, too_much_memory, unsupported};
use crate::input::lookahead::Lookahead;

pub(super) const STORED: u16 = 0;

/// The codec of a method that is decoded as a stream.
pub(super) fn codec(record: &Record) -> Option<Codec> {
    Some(match record.method {
        8 => Codec::Deflate,
        9 => Codec::Deflate64,
        12 => Codec::Bzip2,
        14 => Codec::ZipLzma { size: (record.flags & 2 == 0 || record.size > 0).then_some(record.size) },
        20 | 93 => Codec::Zstd,
        95 => Codec::Xz,
        98 => Codec::ZipPpmd { size: record.size },
        _ => return None,
    })
}

pub(super) fn open<'s>(record: &Record, data: &'s mut Lookahead, window_bytes: u64) -> io::Result<Checked<'s>> {
    let text: Box<dyn Read> = match (record.method, codec(record)) {
        _ if record.is_encrypted() => return Err(unsupported("it is encrypted")),
        (STORED, _) => Box::new(data),
        // Some writers give an empty file a method and no data.
        _ if record.packed_size == 0 && record.size == 0 => Box::new(io::empty()),
        (_, Some(codec)) => Box::new(Decoder::new(codec, data, window_bytes)),
        (1..=6, _) => Box::new(io::Cursor::new(decode_early_method(record, data, window_bytes)?)),
        (method, _) => return Err(unsupported(format!("zip's method {method} is not supported"))),
    };
    Ok(Checked::new(text, FORMAT, Some((record.checksum, record.size))))
}

/// Has the zip crate unshrink, expand or explode a member, all of which it holds in memory.
fn decode_early_method(record: &Record, data: &mut Lookahead, window_bytes: u64) -> io::Result<Vec<u8>> {
    if record.size.max(record.packed_size) > (window_bytes / 6).min(1 << 30) {
        return Err(too_much_memory(window_bytes));
    }
    let words = [10, record.flags & 6, record.method, 0, 0x21].map(u16::to_le_bytes);
    let numbers = [record.checksum, record.packed_size as u32, record.size as u32, 0].map(u32::to_le_bytes);
    let header = [LOCAL_MAGIC, words.as_flattened(), numbers.as_flattened()].concat();
    let (mut member, mut text) = (header.chain(data), Vec::new());
    let file = zip::read::read_zipfile_from_stream(&mut member).map_err(io::Error::from);
    let read = file.and_then(|file| file.map_or(Ok(0), |file| file.take(record.size + 1).read_to_end(&mut text)));
    read.map(|_| text).map_err(|error| blame(FORMAT, error))
}
