//! Decides from the counts of a query's literals which texts to look at, and where in them.

use std::fmt::Write;
use std::ops::Range;

use super::Query;
use super::literals::{self, Cover};
use super::query::Decoding;
use crate::error::Result;
use crate::escape::escape_name;
use crate::index::Index;

/// A small index is planned as if it had this many rules, since any plan is quick there.
const LEAST_RULES: u64 = 1 << 16;
/// Planning makes at most one count for so many rules, which keeps it cheaper than reading them.
const RULES_PER_PROBE: u64 = 256;
const MOST_LOCATED: u64 = 1 << 21;
const LITERALS_SHOWN: usize = 20;

enum Leads {
    /// The texts and offsets at which the literals occur, sorted.
    Offsets(Vec<(u32, u32)>),
    /// The texts in which they occur, sorted.
    Texts(Vec<u32>),
    Everywhere,
}

/// Where the selected lines of one text can be.
pub(super) enum Lead<'a> {
    Nowhere,
    At(&'a [(u32, u32)]),
    Anywhere,
}

pub(super) struct Plan {
    cover: Option<Cover>,
    leads: Leads,
    stored: Range<u32>,
}

impl Plan {
    pub fn new(index: &Index, query: &Query) -> Result<Plan> {
        let tuning = query.options.tuning;
        let rules = index.segments().map(|segment| Ok(u64::from(segment.grammar()?.rules()))).sum::<Result<u64>>()?;
        let rules = rules.max(LEAST_RULES);
        let probes = (rules / RULES_PER_PROBE) as usize;
        let cover = if query.options.invert { None } else { literals::choose(index, &query.hir, probes)? };
        let leads = match &cover {
            Some(cover) if cover.count() <= MOST_LOCATED.min(rules / tuning.rules_per_located) => locate(index, cover)?,
            Some(cover) if cover.count() <= rules / tuning.rules_per_narrowing => narrow(index, cover)?,
            _ => Leads::Everywhere,
        };
        Ok(Plan { cover, leads, stored: index.pieces().stored()? })
    }

    pub fn lead(&self, text: u32) -> Lead<'_> {
        match &self.leads {
            _ if self.stored.contains(&text) => Lead::Anywhere,
            Leads::Offsets(hits) => {
                let rest = &hits[hits.partition_point(|hit| hit.0 < text)..];
                match &rest[..rest.partition_point(|hit| hit.0 == text)] {
                    [] => Lead::Nowhere,
                    here => Lead::At(here),
                }
            }
            Leads::Texts(texts) if texts.binary_search(&text).is_err() => Lead::Nowhere,
            _ => Lead::Anywhere,
        }
    }

    /// The documents that may have a selected line, in order, or `None` if any may.
    pub fn documents(&self, index: &Index, decoding: Decoding) -> Result<Option<Vec<u32>>> {
        let (pieces, uses) = (index.pieces(), index.uses()?);
        let mut texts = match &self.leads {
            Leads::Offsets(hits) => hits.chunk_by(|a, b| a.0 == b.0).map(|run| run[0].0).collect(),
            Leads::Texts(texts) => texts.clone(),
            Leads::Everywhere => return Ok(None),
        };
        texts.extend(self.stored.clone());
        if let Decoding::From(_) = decoding {
            for text in 0..pieces.text_count() {
                texts.extend(decoding.changes(pieces.text(text)?, true).then_some(text));
            }
            texts.sort_unstable();
            texts.dedup();
        }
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
        let texts = index.pieces().text_count() as usize - self.stored.len();
        let mut text = match (&self.leads, &self.cover) {
            (Leads::Offsets(hits), _) => format!("plan: check the lines at {} places in distinct texts\n", hits.len()),
            (Leads::Texts(holders), _) => {
                format!(
                    "plan: check each distinct line of the {} of {texts} texts that hold a literal\n",
                    holders.len()
                )
            }
            (_, Some(_)) => {
                format!("plan: check each distinct line of all {texts} texts; the literals are too common\n")
            }
            (_, None) => format!("plan: check each distinct line of all {texts} texts; there is no usable literal\n"),
        };
        if let Some(Cover(literals)) = &self.cover {
            for (literal, count) in literals.iter().take(LITERALS_SHOWN) {
                let _ = writeln!(text, "literal: \"{}\", count {count}", escape_name(literal));
            }
            let _ = match literals.len() {
                0 => writeln!(text, "literal: none of those required occurs"),
                1..=LITERALS_SHOWN => Ok(()),
                all => writeln!(text, "literal: {} more", all - LITERALS_SHOWN),
            };
        }
        let _ = writeln!(text, "stored texts to scan: {}", self.stored.len());
        text
    }
}

fn locate(index: &Index, cover: &Cover) -> Result<Leads> {
    let mut hits = Vec::new();
    for (literal, _) in &cover.0 {
        let mut found = index.text_hits(index.pattern(literal)?, false)?;
        while let Some(hit) = found.next()? {
            hits.push(hit);
            if hits.len() as u64 > MOST_LOCATED {
                return Err(index.pieces().disagree());
            }
        }
    }
    hits.sort_unstable();
    Ok(Leads::Offsets(hits))
}

fn narrow(index: &Index, cover: &Cover) -> Result<Leads> {
    let mut holds = vec![false; index.pieces().text_count() as usize];
    for (literal, _) in &cover.0 {
        let pattern = index.pattern(literal)?;
        for segment in index.segments() {
            let of_segment = segment.texts()?;
            let flags = &mut holds[of_segment.start as usize..of_segment.end as usize];
            for number in segment.searcher()?.climb(&pattern)?.texts()? {
                *flags.get_mut(number as usize).ok_or_else(|| index.pieces().disagree())? = true;
            }
        }
    }
    Ok(Leads::Texts(holds.into_iter().zip(0..).filter_map(|(holds, text)| holds.then_some(text)).collect()))
}
