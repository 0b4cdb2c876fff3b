//! Reads a Debian package: an `ar` archive with short names, whose members are tar archives.

use super::fault::damaged;
use super::lookahead::{Lookahead, number};
use super::members::{Archive, Member, metadata};
use super::time;
use super::unpack::Unpacker;
use crate::error::Result;

const FORMAT: &str = "deb package";
const HEADER_BYTES: usize = 60;

impl Unpacker<'_> {
    pub fn read_deb(&mut self, archive: &mut Archive, input: &mut Lookahead) -> Result<()> {
        let item = archive.item;
        let failure = |error| item.error(error);
        input.array::<8>(FORMAT).map_err(failure)?;
        // The format has no end mark, but a package is not whole without its data.
        let mut has_data = false;
        while !has_data || input.peek(HEADER_BYTES).map_err(failure)?.get(58..) == Some(b"`\n") {
            let header: [u8; HEADER_BYTES] = input.array(FORMAT).map_err(failure)?;
            let field = |start: usize, end: usize, radix| number(header[start..end].trim_ascii(), radix);
            let size = field(48, 58, 10).filter(|_| header.ends_with(b"`\n"));
            let size = size.ok_or_else(|| failure(damaged(FORMAT, "a header is wrong")))?;
            let time = field(16, 28, 10).and_then(|seconds| time::unix(seconds as i64));
            let metadata = metadata(field(40, 48, 8).map_or(0o644, |mode| mode as u32), time);
            let mut body = input.part(size, FORMAT);
            self.add_member(archive, header[..16].trim_ascii(), metadata, Member::File(&mut body))?;
            body.skip().map_err(failure)?;
            if size % 2 == 1 && !input.peek(1).map_err(failure)?.is_empty() {
                input.array::<1>(FORMAT).map_err(failure)?;
            }
            has_data |= header.starts_with(b"data.");
        }
        self.skip_surplus(item, input)
    }
}
