//! What the segments of one file share, whatever their layout.

use super::shape::Shape;
use crate::catalog::{MAX_TEXT, Pieces, Text, TextUses};
use crate::container::{Container, Kind};
use crate::error::Result;
use crate::lazy::Lazy;

/// Where an occurrence starts in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TextHit {
    pub text: u32,
    pub offset: u32,
}

/// The line in which a text's own bytes end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LastLine {
    /// The line feeds in the own bytes.
    pub feeds: u32,
    /// Whether the last of those bytes is one.
    pub is_ended: bool,
}

pub(crate) struct Base {
    pub container: Container,
    pub shape: Shape,
    pub pieces: Pieces,
    uses: Lazy<TextUses>,
}

impl Base {
    pub fn open(container: Container) -> Result<Base> {
        let shape = Shape::open(&container.section(Kind::Shape, 0)?)?;
        let pieces = Pieces::open(&|kind| container.section(kind, 0))?;
        Ok(Base { container, shape, pieces, uses: Lazy::default() })
    }

    #[inline]
    pub fn uses(&self) -> Result<&TextUses> {
        self.uses.get(|| TextUses::open(&|kind| self.container.section(kind, 0), self.pieces.document_count()))
    }

    /// How many pieces have a text.
    pub fn weight(&self, text: u32) -> Result<u64> {
        Ok(self.uses()?.of_text(text)?.len() as u64)
    }

    /// The length of a text with its overlap.
    pub fn full_len(&self, text: u32) -> Result<u32> {
        Ok(self.pieces.text(text)?.full_len(self.shape.overlap))
    }

    /// Checks what the catalog says of a text against its bytes, and returns how many are its own.
    pub fn verify_description(&self, text: u32, bytes: &[u8]) -> Result<usize> {
        let stated = self.pieces.text(text)?;
        let len = stated.len as usize;
        let is_right = bytes.len() <= MAX_TEXT as usize && Text::describe(bytes, len) == stated;
        if is_right { Ok(len) } else { Err(self.pieces.disagree()) }
    }
}
