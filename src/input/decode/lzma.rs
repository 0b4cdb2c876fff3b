//! The three wrappers of a plain LZMA stream: `.lzma`, lzip, and zip's method 14. liblzma decodes all.

use std::io::{self, Read};

use liblzma::bufread::XzDecoder;
use liblzma::stream::{Action, Stream};

use super::frame::Input;
use crate::input::fault::damaged;
use crate::input::lookahead::little;

type Lzma<'s, 'a> = XzDecoder<Input<'s, 'a>>;

/// `properties` are a byte and the size of the window. A text of known `size` needs no larger window than that.
fn open<'s, 'a>(input: Input<'s, 'a>, properties: &[u8], size: Option<u64>, most: u64) -> io::Result<Lzma<'s, 'a>> {
    let size = size.unwrap_or(u64::MAX);
    let window = little(&properties[1..]).min(size.max(4096)) as u32;
    let header = [&properties[..1], &window.to_le_bytes(), &size.to_le_bytes()].concat();
    let mut stream = Stream::new_lzma_decoder(most)?;
    stream.process(&header, &mut [0], Action::Run)?;
    Ok(XzDecoder::new_stream(input, stream))
}

pub(super) fn alone<'s, 'a>(input: Input<'s, 'a>, window_bytes: u64) -> io::Result<Lzma<'s, 'a>> {
    let header: [u8; 13] = input.array("lzma data")?;
    open(input, &header[..5], Some(little(&header[5..])), window_bytes)
}

pub(super) fn in_zip<'s, 'a>(input: Input<'s, 'a>, size: Option<u64>, window_bytes: u64) -> io::Result<Lzma<'s, 'a>> {
    let header: [u8; 9] = input.array("zip member")?;
    open(input, &header[4..], size, window_bytes)
}

const LZIP: &str = "lzip data";

/// One member of an lzip file.
pub(super) struct Lzip<'s, 'a> {
    decoder: Lzma<'s, 'a>,
    version: u8,
    checksum: crc32fast::Hasher,
}

impl<'s, 'a> Lzip<'s, 'a> {
    pub fn open(input: Input<'s, 'a>, window_bytes: u64) -> io::Result<Lzip<'s, 'a>> {
        let [.., version, coded] = input.array::<6>(LZIP)?;
        // A power of two, less some sixteenths of it.
        let power = 1u32 << (coded & 31);
        let window = power - power / 16 * u32::from(coded >> 5);
        let decoder = open(input, &[&[0x5d][..], &window.to_le_bytes()].concat(), None, window_bytes)?;
        Ok(Lzip { decoder, version, checksum: crc32fast::Hasher::new() })
    }

    pub fn into_inner(self) -> Input<'s, 'a> {
        self.decoder.into_inner()
    }
}

impl Read for Lzip<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.decoder.read(into)?;
        self.checksum.update(&into[..len]);
        if len == 0 {
            let trailer: [u8; 12] = self.decoder.get_mut().array(LZIP)?;
            // Version 1 adds the member's own length.
            self.decoder.get_mut().part(8 * u64::from(self.version.min(1)), LZIP).skip()?;
            let found = (self.checksum.clone().finalize().into(), self.decoder.total_out());
            if (little(&trailer[..4]), little(&trailer[4..])) != found {
                return Err(damaged(LZIP, "its checksum is wrong"));
            }
        }
        Ok(len)
    }
}
