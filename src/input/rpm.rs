//! Reads the files of an rpm package, which are a compressed cpio archive after its headers.

use std::io;

use super::fault::damaged;
use super::lookahead::Lookahead;
use super::members::Archive;
use super::unpack::Unpacker;
use crate::error::Result;

const FORMAT: &str = "rpm package";
const LEAD_BYTES: u64 = 96;

/// Skips a header and the padding to a multiple of `alignment`.
fn skip_header(input: &mut Lookahead, alignment: u64) -> io::Result<()> {
    let header: [u8; 16] = input.array(FORMAT)?;
    let [[0x8e, 0xad, 0xe8, 1], _, tags, bytes] = header.as_chunks().0 else {
        return Err(damaged(FORMAT, "a header is wrong"));
    };
    let len = 16 * u64::from(u32::from_be_bytes(*tags)) + u64::from(u32::from_be_bytes(*bytes));
    input.part(len.next_multiple_of(alignment), FORMAT).skip()
}

impl Unpacker<'_> {
    pub fn read_rpm(&mut self, archive: &mut Archive, input: &mut Lookahead) -> Result<()> {
        let lead = input.part(LEAD_BYTES, FORMAT).skip();
        // The first header has the signatures, and the second describes the package.
        let headers = lead.and_then(|()| skip_header(input, 8)).and_then(|()| skip_header(input, 1));
        headers.map_err(|error| archive.item.error(error))?;
        self.read_cpio(archive, input)
    }
}
