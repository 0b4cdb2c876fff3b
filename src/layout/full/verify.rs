//! Proves a segment sound by parsing its texts and building every section again.

use super::grammar::{Arena, NoRoom};
use super::segment::{Segment, seal};
use crate::container::Kind;
use crate::error::Result;

const ARENA_BYTES: usize = 32 << 20;

impl Segment<'_> {
    /// `weights` says how many pieces have each text of the index.
    pub fn verify(self, weights: &[u32]) -> Result<()> {
        let unsound = || {
            self.section(Kind::Symbols)
                .map_or_else(|error| error, |rules| rules.malformed("these are not the rules of the text"))
        };
        let (base, texts) = (self.base, self.texts()?);
        if texts.is_empty() {
            return Err(unsound());
        }
        let (mut parser, mut arena) = (base.shape.reparser(self.grammar()?.rules()), Arena::new(ARENA_BYTES));
        for text in texts.clone() {
            crate::stop::check()?;
            let bytes = self.expand(text, &mut arena)?;
            parser.push(bytes, base.verify_description(text, bytes)?).map_err(|NoRoom| unsound())?;
        }
        drop(arena);
        let (nodes, roots) = parser.finish(&weights[texts.start as usize..]).map_err(|NoRoom| unsound())?;
        let tuning = self.searcher()?.tuning();
        base.container.release();
        let numbers = seal(nodes, &roots, tuning, &mut |kind, built| self.section(kind)?.expect_same(&built))?;
        base.container.release();
        if numbers.iter().zip(0..).all(|(&number, expected)| number == expected) { Ok(()) } else { Err(unsound()) }
    }
}
