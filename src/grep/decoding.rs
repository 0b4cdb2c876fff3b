//! Which documents must be decoded before they are searched.

use encoding_rs::Encoding;

use crate::catalog::Text;
use crate::error::{Error, Result};

/// How a document's bytes become the UTF-8 that is searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Decoding {
    None,
    ByMark,
    From(&'static Encoding),
}

impl Decoding {
    pub fn new(label: &str) -> Result<Decoding> {
        match label {
            "none" => Ok(Decoding::None),
            "auto" => Ok(Decoding::ByMark),
            _ => Encoding::for_label_no_replacement(label.as_bytes()).map(Decoding::From).ok_or_else(|| {
                Error::invalid(format!("unknown encoding '{label}'; give a label such as latin1, utf-16le or sjis"))
            }),
        }
    }

    /// Whether decoding may change a text by more than dropping a UTF-8 byte-order mark.
    pub fn changes(self, text: Text, is_first: bool) -> bool {
        match self {
            Decoding::None => false,
            Decoding::ByMark => is_first && text.has(Text::STARTS_WITH_UTF16_MARK),
            Decoding::From(encoding) if encoding == encoding_rs::UTF_8 => {
                text.has(Text::NOT_UTF8 | Text::STARTS_WITH_UTF8_MARK)
            }
            Decoding::From(encoding) => !encoding.is_ascii_compatible() || text.has(Text::NOT_ASCII),
        }
    }
}
