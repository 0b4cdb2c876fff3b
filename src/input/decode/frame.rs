//! One frame of any codec. Each decoder takes no more of the input than its frame, and gives the input back.

use std::io::{self, Read};

use bzip2::bufread::BzDecoder;
use deflate64::Deflate64Decoder;
use flate2::bufread::{DeflateDecoder, GzDecoder};
use liblzma::bufread::XzDecoder;
use liblzma::stream::Stream;

use super::Codec;
use super::lz4::Lz4;
use super::lzma::{self, Lzip};
use super::lzw::Lzw;
use crate::input::lookahead::Lookahead;

pub(super) type Input<'s, 'a> = &'s mut Lookahead<'a>;

pub(super) enum Frame<'s, 'a> {
    Gzip(Box<GzDecoder<Input<'s, 'a>>>),
    Deflate(DeflateDecoder<Input<'s, 'a>>),
    Deflate64(Deflate64Decoder<Input<'s, 'a>>),
    Zstd(zstd::Decoder<'static, Input<'s, 'a>>),
    Xz(XzDecoder<Input<'s, 'a>>),
    Lzip(Lzip<'s, 'a>),
    Bzip2(BzDecoder<Input<'s, 'a>>),
    Lz4(Lz4<'s, 'a>),
    Compress(Lzw<'s, 'a>),
    #[cfg(feature = "more-formats")]
    Brotli(super::brotli::Brotli<Input<'s, 'a>>),
    #[cfg(feature = "more-formats")]
    Ppmd(Box<io::Take<ppmd_rust::Ppmd8Decoder<Input<'s, 'a>>>>),
}

impl<'s, 'a> Frame<'s, 'a> {
    pub fn open(codec: Codec, input: Input<'s, 'a>, window_bytes: u64) -> io::Result<Frame<'s, 'a>> {
        Ok(match codec {
            Codec::Gzip => Frame::Gzip(Box::new(GzDecoder::new(input))),
            Codec::Deflate => Frame::Deflate(DeflateDecoder::new(input)),
            Codec::Deflate64 => Frame::Deflate64(Deflate64Decoder::with_buffer(input)),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                decoder.window_log_max(window_bytes.ilog2().min(usize::BITS - 2).min(31))?;
                Frame::Zstd(decoder)
            }
            Codec::Xz => Frame::Xz(XzDecoder::new_stream(input, Stream::new_stream_decoder(window_bytes, 0)?)),
            Codec::Lzma => Frame::Xz(lzma::alone(input, window_bytes)?),
            Codec::ZipLzma { size } => Frame::Xz(lzma::in_zip(input, size, window_bytes)?),
            Codec::Lzip => Frame::Lzip(Lzip::open(input, window_bytes)?),
            Codec::Bzip2 => Frame::Bzip2(BzDecoder::new(input)),
            Codec::Lz4 => Frame::Lz4(Lz4::open(input)?),
            Codec::Compress => Frame::Compress(Lzw::open(input)?),
            #[cfg(feature = "more-formats")]
            Codec::Brotli => Frame::Brotli(super::brotli::Brotli::new(input)),
            #[cfg(feature = "more-formats")]
            Codec::ZipPpmd { size } => Frame::Ppmd(Box::new(ppmd(input, window_bytes)?.take(size))),
            #[cfg(not(feature = "more-formats"))]
            Codec::Brotli => return Err(crate::input::fault::not_built("brotli")),
            #[cfg(not(feature = "more-formats"))]
            Codec::ZipPpmd { .. } => return Err(crate::input::fault::not_built("PPMd")),
        })
    }

    pub fn reader(&mut self) -> &mut dyn Read {
        match self {
            Frame::Gzip(decoder) => decoder,
            Frame::Deflate(decoder) => decoder,
            Frame::Deflate64(decoder) => decoder,
            Frame::Zstd(decoder) => decoder,
            Frame::Xz(decoder) => decoder,
            Frame::Lzip(decoder) => decoder,
            Frame::Bzip2(decoder) => decoder,
            Frame::Lz4(decoder) => decoder,
            Frame::Compress(decoder) => decoder,
            #[cfg(feature = "more-formats")]
            Frame::Brotli(decoder) => decoder,
            #[cfg(feature = "more-formats")]
            Frame::Ppmd(decoder) => decoder,
        }
    }

    pub fn is_bgzip(&self) -> bool {
        let Frame::Gzip(decoder) = self else { return false };
        decoder.header().and_then(|header| header.extra()).is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
    }

    pub fn close(self) -> Input<'s, 'a> {
        match self {
            Frame::Gzip(decoder) => decoder.into_inner(),
            Frame::Deflate(decoder) => decoder.into_inner(),
            Frame::Deflate64(decoder) => decoder.into_inner(),
            Frame::Zstd(decoder) => decoder.finish(),
            Frame::Xz(decoder) => decoder.into_inner(),
            Frame::Lzip(decoder) => decoder.into_inner(),
            Frame::Bzip2(decoder) => decoder.into_inner(),
            Frame::Lz4(decoder) => decoder.into_inner(),
            Frame::Compress(decoder) => decoder.input,
            #[cfg(feature = "more-formats")]
            Frame::Brotli(decoder) => decoder.input,
            #[cfg(feature = "more-formats")]
            Frame::Ppmd(decoder) => decoder.into_inner().into_inner(),
        }
    }
}

/// Two bytes give the model's order, its mebibytes, and what it does when they are full.
#[cfg(feature = "more-formats")]
fn ppmd<'s, 'a>(input: Input<'s, 'a>, window_bytes: u64) -> io::Result<ppmd_rust::Ppmd8Decoder<Input<'s, 'a>>> {
    let bits = u32::from(u16::from_le_bytes(input.array("zip member")?));
    let (order, memory) = ((bits & 15) + 1, ((bits >> 4 & 255) + 1) << 20);
    if u64::from(memory) > window_bytes {
        return Err(crate::input::fault::too_much_memory(window_bytes));
    }
    ppmd_rust::Ppmd8Decoder::new(input, order, memory, (bits >> 12).into()).map_err(io::Error::other)
}
