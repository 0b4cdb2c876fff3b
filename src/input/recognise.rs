//! Finds the format of an input where its first bytes do not show it: from its end, or from what it used to be.

use std::io;

use super::fault::truncated;
use super::lookahead::{BUFFER_BYTES, Lookahead};
use super::sniff::{self, Format, HEAD_BYTES};
use super::source::SeekableInput;
use super::unpack::{Item, Unpacker};
use super::zip;

pub(super) enum Verdict {
    Is(Format),
    Plain,
    /// It may be a zip archive after a prefix, which a stream cannot show in time.
    NeedsEnd,
}

impl Unpacker<'_> {
    pub fn recognise(&self, item: &Item, input: &mut Lookahead, source: Option<&SeekableInput>) -> io::Result<Verdict> {
        let (reading, head) = (self.builder.options.reading, input.peek(HEAD_BYTES)?);
        match sniff::format(head, if item.is_decoded { &[] } else { &item.name }) {
            Some(format) => return Ok(Verdict::Is(format)),
            None if !reading.opens_archives() => return Ok(Verdict::Plain),
            None => {}
        }
        let is_whole = head.len() < HEAD_BYTES;
        let may_be_zip = if is_whole { zip::has_end(head) } else { sniff::may_precede_zip(head, &item.name) };
        if self.is_empty_tar(item, input)? {
            return Ok(Verdict::Is(Format::Tar));
        }
        if is_whole && self.is_stump(item, input.peek(HEAD_BYTES)?) {
            return Err(truncated("file"));
        }
        // A look at the end of each file would slow a single `-z`, which only counts what it finds.
        let is_worth_a_look = may_be_zip || reading.decompress_all && !is_whole;
        Ok(match source {
            Some(source) if is_worth_a_look && zip::is_after_prefix(source, &item.name)? => {
                Verdict::Is(Format::PrefixedZip)
            }
            None if may_be_zip && reading.decompress_all => Verdict::NeedsEnd,
            _ => Verdict::Plain,
        })
    }

    /// A tar archive of nothing is only zeros, so its name or its earlier copy must say that it is one.
    fn is_empty_tar(&self, item: &Item, input: &mut Lookahead) -> io::Result<bool> {
        let are_blank_blocks = |bytes: &[u8]| bytes.len().is_multiple_of(512) && bytes.iter().all(|&byte| byte == 0);
        if !are_blank_blocks(input.peek(512)?) {
            return Ok(false);
        }
        let (whole, is_named) = (input.peek(BUFFER_BYTES + 1)?, sniff::is_named_tar(&item.name));
        let was_archive = || self.builder.had(&item.name, |old| old.name != item.name);
        Ok(match whole {
            [] => (is_named || item.is_decoded) && was_archive(),
            _ => are_blank_blocks(whole) && (is_named || was_archive()),
        })
    }

    /// Whether these few bytes are what a failed download has left of a file that the index has more of.
    fn is_stump(&self, item: &Item, whole: &[u8]) -> bool {
        let is_allowed = whole.is_empty() && self.builder.options.reading.allow_empty;
        let is_likely = sniff::is_stump(whole, &item.name) && (!item.is_decoded || sniff::is_named_tar(&item.name));
        let had_more = || self.builder.had(&item.name, |old| old.size > whole.len() as u64 || old.name != item.name);
        is_likely && item.is_wanted && !is_allowed && had_more()
    }
}
