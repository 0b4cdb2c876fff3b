//! Brotli, which has neither a magic number nor a checksum.

use std::io::{self, BufRead, Read};

use brotli_decompressor::{BrotliDecompressStream, BrotliResult, BrotliState, StandardAlloc};

/// The crate's own reader would keep the bytes after the stream, and allow windows of a gibibyte.
pub(super) struct Brotli<R> {
    pub input: R,
    state: Box<BrotliState<StandardAlloc, StandardAlloc, StandardAlloc>>,
    has_ended: bool,
}

impl<R: BufRead> Brotli<R> {
    /// Its window is at most 16 MiB, which the least budget allows.
    pub fn new(input: R) -> Brotli<R> {
        let heap = StandardAlloc::default();
        Brotli { input, state: Box::new(BrotliState::new_strict(heap, heap, heap)), has_ended: false }
    }
}

impl<R: BufRead> Read for Brotli<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut len = 0;
        while len == 0 && !self.has_ended {
            let (bytes, mut used) = (self.input.fill_buf()?, 0);
            let (left, room) = (&mut bytes.len(), &mut into.len());
            match BrotliDecompressStream(left, &mut used, bytes, room, &mut len, into, &mut 0, &mut self.state) {
                BrotliResult::ResultFailure => return Err(io::Error::other("it does not decode")),
                BrotliResult::NeedsMoreInput if bytes.is_empty() && len == 0 => {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
                result => self.has_ended = matches!(result, BrotliResult::ResultSuccess),
            }
            self.input.consume(used);
        }
        Ok(len)
    }
}

/// Whether `head` decodes. `README.br` is more likely in Breton, so text must be a whole stream to count.
pub(in crate::input) fn is_brotli(head: &[u8]) -> bool {
    let mut decoder = Brotli::new(head);
    let decoded = io::copy(&mut (&mut decoder).take(1 << 20), &mut io::sink());
    let is_text = head.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace());
    match decoded {
        Ok(_) if decoder.has_ended => decoder.input.is_empty(),
        Ok(_) => !is_text,
        Err(error) => error.kind() == io::ErrorKind::UnexpectedEof && !is_text,
    }
}
