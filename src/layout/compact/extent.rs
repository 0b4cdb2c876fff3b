//! The two lists that tie texts to blocks, and their bytes: a text's extents and a block's uses.

use std::ops::Range;

use crate::catalog::varint;
use crate::layout::base::LastLine;

/// No extent or use is written in more bytes.
pub(super) const MAX_ITEM_BYTES: u64 = 20;

/// A stretch of a text, which lies at `offset` of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Extent {
    pub block: u32,
    pub offset: u32,
    pub len: u32,
    /// Where it starts in its text.
    pub start: u32,
    /// The line feeds in the text before it, and in it.
    pub feeds_before: u32,
    pub feeds: u32,
    /// Whether it [has whole lines](Extent::has_whole_lines).
    pub is_whole: bool,
}

impl Extent {
    pub fn in_block(self) -> Range<usize> {
        self.offset as usize..self.offset as usize + self.len as usize
    }

    pub fn in_text(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    /// The extent that follows this one in its text, taken not to have whole lines.
    pub fn then(self, block: u32, offset: u32, len: u32, feeds: u32) -> Extent {
        Extent {
            block,
            offset,
            len,
            start: self.start + self.len,
            feeds_before: self.feeds_before + self.feeds,
            feeds,
            is_whole: false,
        }
    }

    pub fn as_use(self, text: u32) -> Use {
        Use { text, start: self.start, offset: self.offset, len: self.len }
    }

    /// Whether its lines are whole, and the same in its block as in its text.
    pub fn has_whole_lines(self, text: &[u8], block: &[u8]) -> bool {
        let (in_text, in_block) = (self.in_text(), self.in_block());
        let ends_both = in_text.end == text.len() && block.get(in_block.end) == Some(&b'\n');
        starts_line(text, in_text.start)
            && starts_line(block, in_block.start)
            && (starts_line(text, in_text.end) || ends_both)
    }

    /// What the next extent's offset is written relative to.
    fn origin_for(self, block: u32) -> i64 {
        if block == self.block { self.in_block().end as i64 } else { 0 }
    }
}

pub(super) fn starts_line(bytes: &[u8], at: usize) -> bool {
    at == 0 || bytes[at - 1] == b'\n'
}

pub(super) fn encode_extents(extents: &[Extent], out: &mut Vec<u8>) {
    let mut previous = Extent::default();
    for &extent in extents {
        varint::put_signed(out, i64::from(extent.block) - i64::from(previous.block));
        varint::put_signed(out, i64::from(extent.offset) - previous.origin_for(extent.block));
        varint::put(out, extent.len.into());
        varint::put(out, (extent.feeds << 1 | u32::from(extent.is_whole)).into());
        previous = extent;
    }
}

/// None unless `bytes` are extents that make up exactly `full_len` bytes, in blocks below `blocks`.
pub(super) fn decode_extents(mut bytes: &[u8], full_len: u32, blocks: u32, out: &mut Vec<Extent>) -> Option<()> {
    let (input, mut previous) = (&mut bytes, Extent::default());
    out.clear();
    while !input.is_empty() {
        let block = u32::try_from(varint::take_signed(input)?.checked_add(previous.block.into())?).ok()?;
        let offset = u32::try_from(varint::take_signed(input)?.checked_add(previous.origin_for(block))?).ok()?;
        let (len, lines) = (take_u32(input)?, take_u32(input)?);
        if block >= blocks || len == 0 || len > full_len - previous.in_text().end as u32 || lines >> 1 > len {
            return None;
        }
        previous = Extent { is_whole: lines & 1 != 0, ..previous.then(block, offset, len, lines >> 1) };
        out.push(previous);
    }
    (previous.in_text().end == full_len as usize).then_some(())
}

fn take_u32(input: &mut &[u8]) -> Option<u32> {
    u32::try_from(varint::take(input)?).ok()
}

/// An extent as its block lists it. The uses of a block are ordered by text and then by start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Use {
    pub text: u32,
    pub start: u32,
    pub offset: u32,
    pub len: u32,
}

impl Use {
    pub fn in_block(self) -> Range<u32> {
        self.offset..self.offset + self.len
    }

    /// What this use's start is written relative to, if it is in `text`.
    fn origin_for(self, text: u32) -> u32 {
        if text == self.text { self.start + self.len } else { 0 }
    }

    pub fn encode(self, previous: Use, out: &mut Vec<u8>) {
        for number in [self.text - previous.text, self.start - previous.origin_for(self.text), self.offset, self.len] {
            varint::put(out, number.into());
        }
    }

    /// None unless a use within a block of `block_len` bytes is at the front of `input`.
    pub fn decode(input: &mut &[u8], previous: Use, block_len: usize) -> Option<Use> {
        let text = previous.text.checked_add(take_u32(input)?)?;
        let start = previous.origin_for(text).checked_add(take_u32(input)?)?;
        let (offset, len) = (take_u32(input)?, take_u32(input)?);
        let is_inside = len > 0 && offset.checked_add(len)? as usize <= block_len && start < crate::catalog::MAX_TEXT;
        is_inside.then_some(Use { text, start, offset, len })
    }
}

impl LastLine {
    pub(super) fn of(own: &[u8]) -> LastLine {
        LastLine { feeds: memchr::memchr_iter(b'\n', own).count() as u32, is_ended: own.ends_with(b"\n") }
    }

    pub(super) fn to_bits(self) -> u32 {
        self.feeds << 1 | u32::from(self.is_ended)
    }

    pub(super) fn from_bits(bits: u32) -> LastLine {
        LastLine { feeds: bits >> 1, is_ended: bits & 1 != 0 }
    }
}
