//! One self-contained grammar with its search structures: how it is built, and its parts in a file.

use std::ops::Range;
use std::sync::Arc;

use super::grammar::{self, Arena, Flat, Grammar, Newlines, NoRoom, Node, Parser};
use super::search::{self, Searcher, TextRoots, Tuning};
use crate::container::{Kind, Region, Sink};
use crate::error::Result;
use crate::layout::base::Base;
use crate::lazy::Lazy;
use crate::succinct::Packed;

/// The roots of a text whose first `len` bytes are its own. Its weight is left at zero.
pub(crate) fn parse_text(parser: &Parser, bytes: &[u8], len: usize) -> Result<TextRoots, NoRoom> {
    let overlap = if len < bytes.len() { Some(parser.root(&bytes[len..])?) } else { None };
    Ok(TextRoots { root: parser.root(bytes)?, overlap, weight: 0 })
}

/// Builds the sections of a segment that holds `texts`, which is to *seal* it, and returns each one's number in it.
/// Equal texts get one number. The bytes depend on the texts alone, not on their order or ids.
pub(crate) fn seal(nodes: Vec<Node>, texts: &[TextRoots], tuning: Tuning, sink: &mut Sink) -> Result<Vec<u32>> {
    let mut roots: Vec<u32> = texts.iter().flat_map(|text| [text.root, text.overlap.unwrap_or(text.root)]).collect();
    let flat = Flat::new(nodes, &mut roots);
    let key = |at: usize| (roots[2 * at], texts[at].overlap.map(|_| roots[2 * at + 1]));
    let mut order: Vec<usize> = (0..texts.len()).collect();
    order.sort_unstable_by_key(|&at| key(at));
    let (mut distinct, mut numbers) = (Vec::new(), vec![0; texts.len()]);
    for equal in order.chunk_by(|&a, &b| key(a) == key(b)) {
        equal.iter().for_each(|&at| numbers[at] = distinct.len() as u32);
        let (root, overlap) = key(equal[0]);
        distinct.push(TextRoots { root, overlap, weight: equal.iter().map(|&at| texts[at].weight).sum() });
    }
    drop((order, roots));
    grammar::write(&flat, sink)?;
    search::write(&flat, &distinct, tuning, sink)?;
    Ok(numbers)
}

#[derive(Default)]
pub(crate) struct Sections {
    grammar: Lazy<Arc<Grammar>>,
    roots: Lazy<Packed>,
    newlines: Lazy<Newlines>,
    searcher: Lazy<Searcher>,
}

#[derive(Clone, Copy)]
pub(crate) struct Segment<'a> {
    pub(in crate::layout) base: &'a Base,
    pub number: u32,
    pub(in crate::layout) sections: &'a Sections,
}

impl<'a> Segment<'a> {
    pub fn section(self, kind: Kind) -> Result<Region> {
        if self.base.container.version() == 1 && Kind::SHORTCUTS.contains(&kind) {
            return Ok(Region::new(&[], Vec::new()));
        }
        self.base.container.section(kind, self.number)
    }

    /// The numbers of its texts in the index.
    pub fn texts(self) -> Result<Range<u32>> {
        self.base.pieces.of_segment(self.number)
    }

    pub fn grammar(self) -> Result<&'a Arc<Grammar>> {
        self.sections.grammar.get(|| Grammar::open(&|kind| self.section(kind)).map(Arc::new))
    }

    pub fn newlines(self) -> Result<&'a Newlines> {
        self.sections.newlines.get(|| Newlines::open(&|kind| self.section(kind)))
    }

    pub fn searcher(self) -> Result<&'a Searcher> {
        let levels = self.base.shape.plain_levels;
        self.sections.searcher.get(|| Searcher::open(Arc::clone(self.grammar()?), levels, &|kind| self.section(kind)))
    }

    /// The symbol of one of its texts.
    pub fn root(self, text: u32) -> Result<u32> {
        let roots = self.sections.roots.get(|| Packed::open(self.section(Kind::Roots)?))?;
        roots.get32(text.wrapping_sub(self.texts()?.start))
    }

    /// A whole text, with its overlap.
    pub fn expand(self, text: u32, arena: &mut Arena) -> Result<&[u8]> {
        let bytes = arena.expand(self.grammar()?, self.number, self.root(text)?)?;
        if bytes.len() == self.base.full_len(text)? as usize { Ok(bytes) } else { Err(self.base.pieces.disagree()) }
    }

    /// The binary nodes of the grammar, and the roots among them of each text. Weights are zero.
    pub fn unseal(self) -> Result<(Vec<Node>, Vec<TextRoots>)> {
        let (grammar, pieces) = (self.grammar()?, &self.base.pieces);
        let (nodes, of_symbol) = grammar::unflatten(grammar, &Packed::open(self.section(Kind::Depths)?)?)?;
        let overlaps = Packed::open(self.section(Kind::OverlapRoots)?)?;
        let node = |symbol: u32, len: u32| {
            if grammar.len(symbol)? == len { Ok(of_symbol[symbol as usize]) } else { Err(pieces.disagree()) }
        };
        let roots = self.texts()?.zip(0..).map(|(number, local)| {
            let text = pieces.text(number)?;
            let full_len = text.full_len(self.base.shape.overlap);
            let overlap =
                (full_len > text.len).then(|| node(overlaps.get32(local)?.wrapping_sub(1), full_len - text.len));
            Ok(TextRoots { root: node(self.root(number)?, full_len)?, overlap: overlap.transpose()?, weight: 0 })
        });
        let roots = roots.collect::<Result<_>>()?;
        self.base.container.release();
        Ok((nodes, roots))
    }
}
