//! One frame of LZ4. lz4_flex takes an early end for a proper one, and reads a legacy frame into the next.

use std::io::{self, BufRead, Read};

use lz4_flex::frame::FrameDecoder;

use super::frame::Input;
use crate::input::fault::truncated;
use crate::input::lookahead::little;

const FORMAT: &str = "lz4 data";
pub(super) const LEGACY_MAGIC: &[u8] = b"\x02\x21\x4c\x18";
const LEGACY_BLOCK_BYTES: usize = 8 << 20;

/// An input that must not end.
pub(super) struct Unending<'s, 'a>(Input<'s, 'a>);

impl Read for Unending<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self.0.read(into)? {
            0 if !into.is_empty() => Err(truncated(FORMAT)),
            len => Ok(len),
        }
    }
}

pub(super) enum Lz4<'s, 'a> {
    Modern(Box<FrameDecoder<Unending<'s, 'a>>>),
    /// Blocks after their lengths, with no mark at the end. It holds the text of the current one.
    Legacy(Input<'s, 'a>, io::Cursor<Vec<u8>>),
    Skipped(Input<'s, 'a>),
}

impl<'s, 'a> Lz4<'s, 'a> {
    pub fn open(input: Input<'s, 'a>) -> io::Result<Lz4<'s, 'a>> {
        Ok(match input.peek(4)? {
            LEGACY_MAGIC => {
                input.consume(4);
                Lz4::Legacy(input, io::Cursor::default())
            }
            [0x50..=0x5f, ..] => {
                let header: [u8; 8] = input.array(FORMAT)?;
                input.part(little(&header[4..]), FORMAT).skip()?;
                Lz4::Skipped(input)
            }
            _ => Lz4::Modern(Box::new(FrameDecoder::new(Unending(input)))),
        })
    }

    pub fn into_inner(self) -> Input<'s, 'a> {
        match self {
            Lz4::Modern(decoder) => decoder.into_inner().0,
            Lz4::Legacy(input, _) | Lz4::Skipped(input) => input,
        }
    }
}

impl Read for Lz4<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let (input, text) = match self {
            Lz4::Modern(decoder) => return decoder.read(into),
            Lz4::Skipped(_) => return Ok(0),
            Lz4::Legacy(input, text) => (input, text),
        };
        while text.fill_buf()?.is_empty() {
            // Whatever cannot be a block's length is what follows the frame.
            let len = little(input.peek(4)?);
            if len == 0 || len > (LEGACY_BLOCK_BYTES + LEGACY_BLOCK_BYTES / 255 + 16) as u64 {
                return Ok(0);
            }
            input.array::<4>(FORMAT)?;
            let block = input.part(len, FORMAT).into_bytes()?;
            *text = io::Cursor::default();
            let most = LEGACY_BLOCK_BYTES.min(255 * block.len());
            *text = io::Cursor::new(lz4_flex::block::decompress(&block, most).map_err(io::Error::other)?);
        }
        text.read(into)
    }
}
