//! What is known of a text without reading it.

/// No text, with its overlap, is longer than this.
pub(crate) const MAX_TEXT: u32 = 1 << 21;

/// A text is a piece's own bytes and, unless the piece ends its document, the start of the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Text {
    /// The number of own bytes, which the flags describe.
    pub len: u32,
    pub flags: u8,
}

impl Text {
    pub const HAS_OVERLAP: u8 = 1;
    pub const HAS_NUL: u8 = 2;
    pub const NOT_ASCII: u8 = 4;
    pub const NOT_UTF8: u8 = 8;
    pub const STARTS_WITH_UTF8_MARK: u8 = 16;
    pub const STARTS_WITH_UTF16_MARK: u8 = 32;
    const FLAG_BITS: u32 = 6;

    /// Describes `bytes`, of which the first `len` are the piece's own.
    pub fn describe(bytes: &[u8], len: usize) -> Text {
        let (own, is_ascii) = (&bytes[..len], bytes[..len].is_ascii());
        let facts = [
            (Text::HAS_OVERLAP, len < bytes.len()),
            (Text::HAS_NUL, memchr::memchr(0, own).is_some()),
            (Text::NOT_ASCII, !is_ascii),
            (Text::NOT_UTF8, !is_ascii && str::from_utf8(own).is_err()),
            (Text::STARTS_WITH_UTF8_MARK, bytes.starts_with(b"\xef\xbb\xbf")),
            (Text::STARTS_WITH_UTF16_MARK, bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff")),
        ];
        Text { len: len as u32, flags: facts.iter().map(|&(flag, holds)| flag * u8::from(holds)).sum() }
    }

    /// Whether any of `flags` is set.
    pub fn has(self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    /// The length with the overlap, in an index whose overlaps are `overlap` long.
    pub fn full_len(self, overlap: u32) -> u32 {
        self.len + if self.has(Text::HAS_OVERLAP) { overlap } else { 0 }
    }

    pub fn to_bits(self) -> u32 {
        self.len << Text::FLAG_BITS | u32::from(self.flags)
    }

    pub fn from_bits(bits: u32) -> Text {
        Text { len: bits >> Text::FLAG_BITS, flags: (bits % (1 << Text::FLAG_BITS)) as u8 }
    }
}
