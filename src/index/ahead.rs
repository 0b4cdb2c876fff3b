//! Fetches from a web server, in a few round trips, what listing the documents of some texts will read.

use super::Index;
use crate::catalog::Cursor;
use crate::error::Result;

/// More pieces than this are spread over so much of each table that reading it by stretches costs less.
const MOST_PIECES: usize = 1 << 12;

impl Index {
    /// Rehearses the way from `texts` to their pieces and to the entries of their documents. `also` reads
    /// what else the caller will need of each text.
    pub(crate) fn fetch_holders(&self, texts: &[u32], also: impl Fn(u32) -> Result<()>) -> Result<()> {
        if !self.container().is_distant() || texts.len() > MOST_PIECES {
            return Ok(());
        }
        let (pieces, uses, list) = (self.pieces(), self.uses()?, self.document_list()?);
        self.container().rehearse(texts, |&&text| uses.of_text(text).and(pieces.text(text)).map(drop))?;
        let mut reads: Vec<(u32, Option<u32>)> = texts.iter().map(|&text| (text, None)).collect();
        for &text in texts {
            reads.extend(uses.of_text(text)?.take(MOST_PIECES).map(|text_use| (text, Some(text_use))));
            if reads.len() > texts.len() + MOST_PIECES {
                return Ok(());
            }
        }
        self.container().rehearse(reads, |&(text, text_use)| {
            let Some(text_use) = text_use else { return also(text) };
            let piece = uses.piece(text_use)?;
            // `and` takes its argument whatever came before, so these reads share a round.
            let document = pieces.text_of(piece).and(pieces.start(piece)).and(uses.document(piece))?;
            pieces.document_len(document).and(list.get(document.into(), &mut Cursor::default())).map(drop)
        })
    }
}
