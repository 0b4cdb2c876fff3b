//! Decides from the counts of a query's literals which texts to look at, and where in them.

use std::fmt::Write;

use super::Query;
use super::decoding::Decoding;
use super::literals;
use super::selector::NoLines;
use crate::error::Result;
use crate::escape::escape_name;
use crate::index::Index;
use crate::layout::{Cover, LineSearch};
use crate::threads::or_all_cores;

const LITERALS_SHOWN: usize = 20;

pub(super) struct SearchPlan {
    cover: Option<Cover>,
    pub lines: LineSearch,
    is_by_line: bool,
}

impl SearchPlan {
    pub fn new(index: &Index, query: &Query) -> Result<SearchPlan> {
        let (texts, options) = (index.texts(), &query.options);
        let probes = texts.probes()?;
        let outline = if options.invert { None } else { query.outline(probes)? };
        let cover = outline.map(|hir| literals::choose(index, &hir, probes)).transpose()?.flatten();
        let (thresholds, threads) = (options.tuning.thresholds, or_all_cores(options.threads));
        let lines = match query.is_by_line {
            true => LineSearch::new(texts, cover.as_ref(), &query.selector, thresholds, threads)?,
            false => LineSearch::new(texts, cover.as_ref(), &NoLines, thresholds, threads)?,
        };
        Ok(SearchPlan { lines, cover, is_by_line: query.is_by_line })
    }

    /// The documents that may have a selected line, in order, or `None` if any may.
    pub fn documents(&self, index: &Index, query: &Query) -> Result<Option<Vec<u32>>> {
        let (pieces, uses, decoding) = (index.pieces(), index.uses()?, query.decoding);
        let Some(mut texts) = self.lines.candidates() else { return Ok(None) };
        if let Decoding::From(_) = decoding {
            for text in 0..pieces.text_count() {
                texts.extend(decoding.changes(pieces.text(text)?, true).then_some(text));
            }
            texts.sort_unstable();
            texts.dedup();
        }
        index.fetch_holders(&texts, |text| index.texts().touch_for_lines(text, query.is_binary(pieces.text(text)?)))?;
        let mut documents = Vec::new();
        for text in texts {
            for text_use in uses.of_text(text)? {
                documents.push(uses.document(uses.piece(text_use)?)?);
            }
            if documents.len() > pieces.piece_count() as usize {
                return Err(pieces.disagree());
            }
        }
        for document in uses.utf16_documents.iter() {
            documents.push(index.known(document?)?);
        }
        documents.sort_unstable();
        documents.dedup();
        Ok(Some(documents))
    }

    pub fn explain(&self, index: &Index) -> String {
        let mut text = match (self.is_by_line, self.lines.candidates()) {
            (true, _) => format!("plan: {}\n", self.lines.describe(self.cover.is_some())),
            (false, Some(texts)) => {
                format!("plan: read the documents of {} texts that may hold a literal\n", texts.len())
            }
            (false, None) => "plan: read every distinct document\n".into(),
        };
        if let Some(Cover(literals)) = &self.cover {
            for (literal, count) in literals.iter().take(LITERALS_SHOWN) {
                let _ =
                    writeln!(text, "literal: \"{}\", {} {count}", escape_name(literal), index.texts().estimate_unit());
            }
            let _ = match literals.len() {
                0 => writeln!(text, "literal: none of those required occurs"),
                1..=LITERALS_SHOWN => Ok(()),
                all => writeln!(text, "literal: {} more", all - LITERALS_SHOWN),
            };
        }
        let _ = writeln!(text, "stored texts to scan: {}", index.pieces().stored().map_or(0, |texts| texts.len()));
        text
    }
}
