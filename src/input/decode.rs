//! Decompresses a stream of any number of frames, with any zero padding after each.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;
use liblzma::stream::Stream;

use super::meter::{damaged, explained};
use super::sniff::Codec;

/// Skips the zeros that fill a tape block, and returns whether anything follows them.
pub(super) fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

enum Frame<R: BufRead> {
    Gzip(Box<GzDecoder<R>>),
    Zstd(zstd::Decoder<'static, R>),
    Xz(XzDecoder<R>),
    Bzip2(BzDecoder<R>),
}

impl<R: BufRead> Frame<R> {
    fn open(codec: Codec, input: R, window_bytes: u64) -> io::Result<Frame<R>> {
        Ok(match codec {
            Codec::Gzip => Frame::Gzip(Box::new(GzDecoder::new(input))),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                decoder.window_log_max(window_bytes.ilog2().min(usize::BITS - 2).min(31))?;
                Frame::Zstd(decoder)
            }
            Codec::Xz => Frame::Xz(XzDecoder::new_stream(input, Stream::new_stream_decoder(window_bytes, 0)?)),
            Codec::Bzip2 => Frame::Bzip2(BzDecoder::new(input)),
        })
    }

    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Frame::Gzip(decoder) => decoder,
            Frame::Zstd(decoder) => decoder,
            Frame::Xz(decoder) => decoder,
            Frame::Bzip2(decoder) => decoder,
        }
    }

    fn is_bgzip(&self) -> bool {
        let Frame::Gzip(decoder) = self else { return false };
        decoder.header().and_then(|header| header.extra()).is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
    }

    fn close(self) -> R {
        match self {
            Frame::Gzip(decoder) => decoder.into_inner(),
            Frame::Zstd(decoder) => decoder.finish(),
            Frame::Xz(decoder) => decoder.into_inner(),
            Frame::Bzip2(decoder) => decoder.into_inner(),
        }
    }
}

pub(super) struct Decoder<R: BufRead> {
    codec: Codec,
    /// The most memory that a frame may ask for.
    window_bytes: u64,
    frame: Option<Frame<R>>,
    is_frame_empty: bool,
}

impl<R: BufRead> Decoder<R> {
    pub fn new(codec: Codec, input: R, window_bytes: u64) -> io::Result<Decoder<R>> {
        Ok(Decoder { codec, window_bytes, frame: Some(Frame::open(codec, input, window_bytes)?), is_frame_empty: true })
    }

    fn read_frames(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(mut frame) = self.frame.take_if(|_| !into.is_empty()) {
            let len = frame.reader().read(into)?;
            if len > 0 {
                (self.frame, self.is_frame_empty) = (Some(frame), false);
                return Ok(len);
            }
            let (must_go_on, mut input) = (frame.is_bgzip() && !self.is_frame_empty, frame.close());
            if skip_padding(&mut input)? {
                *self = Decoder::new(self.codec, input, self.window_bytes)?;
            } else if must_go_on {
                return Err(io::Error::other("bgzip's end marker is missing"));
            }
        }
        Ok(0)
    }
}

impl<R: BufRead> Read for Decoder<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.read_frames(into).map_err(|error| {
            // The zstd crate gives its reasons only as text.
            let text = error.to_string();
            if text.contains("memory limit reached") || text.contains("requires too much memory") {
                let most = self.window_bytes >> 20;
                return explained(format!(
                    "decompressing it takes over {most}M; raise --memory, or decompress it first"
                ));
            }
            let format = match self.codec {
                Codec::Gzip => "gzip data",
                Codec::Zstd => "zstd data",
                Codec::Xz => "xz data",
                Codec::Bzip2 => "bzip2 data",
            };
            damaged(format, error)
        })
    }
}
