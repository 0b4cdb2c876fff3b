//! Decompresses a stream of any number of frames, with any zero padding after each.

#[cfg(feature = "more-formats")]
mod brotli;
mod frame;
mod lz4;
mod lzma;
mod lzw;

use std::io::{self, Read};

#[cfg(feature = "more-formats")]
pub(super) use brotli::is_brotli;
use frame::Frame;

use super::fault::{Fault, FaultKind, blame, is_passed_up, too_much_memory, truncated};
use super::lookahead::Lookahead;

#[cfg(not(feature = "more-formats"))]
pub(super) fn is_brotli(head: &[u8]) -> bool {
    str::from_utf8(head).is_err_and(|error| error.error_len().is_some())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Lz4,
    Lzma,
    Lzip,
    Compress,
    Brotli,
    // The rest occur only inside archives. A size is that of the text, where no mark ends it.
    Deflate,
    Deflate64,
    ZipLzma { size: Option<u64> },
    ZipPpmd { size: u64 },
}

impl Codec {
    fn format(self) -> &'static str {
        match self {
            Codec::Gzip => "gzip data",
            Codec::Zstd => "zstd data",
            Codec::Xz => "xz data",
            Codec::Bzip2 => "bzip2 data",
            Codec::Lz4 => "lz4 data",
            Codec::Lzma => "lzma data",
            Codec::Lzip => "lzip data",
            Codec::Compress => "compress data",
            Codec::Brotli => "brotli data",
            Codec::Deflate | Codec::Deflate64 | Codec::ZipLzma { .. } | Codec::ZipPpmd { .. } => "member's data",
        }
    }

    /// Whether `next`, which is four bytes unless the input ends, starts another frame.
    fn goes_on(self, next: &[u8]) -> bool {
        let is_skippable = matches!(next, [0x50..=0x5f, 0x2a, 0x4d, 0x18]);
        let magics: &[&[u8]] = match self {
            Codec::Zstd | Codec::Lz4 if is_skippable => return true,
            Codec::Gzip => &[b"\x1f\x8b"],
            Codec::Zstd => &[b"\x28\xb5\x2f\xfd"],
            Codec::Xz => &[b"\xfd7zX"],
            Codec::Bzip2 => &[b"BZh"],
            Codec::Lz4 => &[b"\x04\x22\x4d\x18", lz4::LEGACY_MAGIC],
            Codec::Lzma => &[b"\x5d\0\0"],
            Codec::Lzip => &[b"LZIP"],
            _ => &[],
        };
        !next.is_empty() && magics.iter().any(|magic| next.starts_with(magic) || magic.starts_with(next))
    }
}

/// It stops before any bytes that start no frame, and leaves them in its input.
pub(super) struct Decoder<'s, 'a> {
    codec: Codec,
    /// The most memory that a frame may ask for.
    window_bytes: u64,
    /// One of these two has the input, until the end.
    input: Option<&'s mut Lookahead<'a>>,
    frame: Option<Frame<'s, 'a>>,
    is_frame_empty: bool,
}

impl<'s, 'a> Decoder<'s, 'a> {
    pub fn new(codec: Codec, input: &'s mut Lookahead<'a>, window_bytes: u64) -> Decoder<'s, 'a> {
        Decoder { codec, window_bytes, input: Some(input), frame: None, is_frame_empty: true }
    }

    /// Words a decoder's failure. One that comes when it has asked for more than there is means a cut.
    fn explain(&self, error: io::Error, is_exhausted: bool) -> io::Error {
        // The zstd crate gives its reasons only as text.
        let text = error.to_string();
        if text.contains("memory limit reached") || text.contains("requires too much memory") {
            too_much_memory(self.window_bytes)
        } else if text.contains("Dictionary mismatch") || text.contains("DictionaryNotSupported") {
            Fault::new(FaultKind::Refused, "it was compressed with a separate dictionary").into()
        } else if is_exhausted && !is_passed_up(&error) {
            truncated(self.codec.format())
        } else {
            blame(self.codec.format(), error)
        }
    }
}

impl Read for Decoder<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while !into.is_empty() {
            if let Some(input) = self.input.take() {
                let frame = Frame::open(self.codec, input, self.window_bytes);
                (self.frame, self.is_frame_empty) = (Some(frame.map_err(|error| self.explain(error, false))?), true);
            }
            let Some(frame) = &mut self.frame else { break };
            let read = frame.reader().read(into);
            if let Ok(len @ 1..) = read {
                self.is_frame_empty = false;
                return Ok(len);
            }
            let must_go_on = frame.is_bgzip() && !self.is_frame_empty;
            let Some(input) = self.frame.take().map(Frame::close) else { break };
            read.map_err(|error| self.explain(error, input.is_exhausted))?;
            input.skip_zeros()?;
            if self.codec.goes_on(input.peek(4)?) {
                self.input = Some(input);
            } else if must_go_on {
                return Err(Fault::new(
                    FaultKind::Truncated,
                    "the gzip data is truncated: bgzip's end marker is missing",
                )
                .into());
            }
        }
        Ok(0)
    }
}
