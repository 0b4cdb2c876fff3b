//! Decides which texts share a segment, and writes the segments.
//!
//! Rules come in *lots*: the segments of old indexes, and the drafts that were spilled when memory ran out. The open
//! draft is the only one in memory.
//!
//! ```text
//!   old segment ─┐   all fit the budget:   one segment, with the bytes of a fresh build
//!   old segment ─┤
//!   spilled ─────┤   otherwise:   an untouched old segment is copied as it is
//!   open draft ──┘                a lot that is at least half full becomes a segment
//!                                 the rest are copied, text by text, into drafts that become segments when full
//! ```

use super::drafts::Spilled;
use crate::build::assembler::Assembler;
use crate::build::budget::Budget;
use crate::build::plan::{Home, Plan};
use crate::container::Spool;
use crate::error::Result;
use crate::index::Index;
use crate::layout::full::Segment;
use crate::layout::full::grammar::{Dictionary, FIRST_RULE, Node, NodeCopier};
use crate::layout::full::search::TextRoots;

/// When this many segments are each under a sixteenth of the largest allowed, they are united.
const SMALL_SEGMENTS: usize = 8;

/// A text by its number in the plan, and its roots among some nodes.
#[derive(Clone, Copy)]
struct Rooted {
    text: u32,
    roots: TextRoots,
}

/// A text by its number in the plan, which an old segment has under another number.
struct Inherited {
    text: u32,
    number_in_segment: u32,
    weight: u32,
}

/// Where the rules of a lot are, and the texts among them that the new index needs.
enum Lodging<'a> {
    Spilled(Spilled, Vec<Rooted>),
    /// It is *untouched* if each of its texts is needed, and by as many pieces as before.
    Old {
        index: &'a Index,
        segment: Segment<'a>,
        texts: Vec<Inherited>,
        is_untouched: bool,
    },
}

/// Rules on disk.
struct Lot<'a> {
    lodging: Lodging<'a>,
    rules: u32,
}

impl Lot<'_> {
    fn spilled(draft: Spilled, texts: Vec<Rooted>) -> Self {
        Lot { lodging: Lodging::Spilled(draft, texts), rules: draft.nodes as u32 - FIRST_RULE }
    }

    fn text_count(&self) -> usize {
        match &self.lodging {
            Lodging::Spilled(_, texts) => texts.len(),
            Lodging::Old { texts, .. } => texts.len(),
        }
    }
}

/// Each text that has rules and a weight goes, whole, into exactly one segment, and gets its entry in `numbers`
/// then. A segment that is built here has at most `most_rules` rules, and at most one lot and one draft are in
/// memory at a time.
pub(in crate::build) struct SegmentWriter<'a, 'f> {
    pub plan: &'a Plan,
    pub spool: &'a Spool,
    pub out: &'a mut Assembler<'f>,
    pub budget: Budget,
    pub most_rules: u32,
    /// The number in the new index of each text of the plan.
    pub numbers: &'a mut [u32],
}

impl<'a> SegmentWriter<'a, '_> {
    /// `draft` is the one that follows `spilled`. A text's weight is how many pieces have it.
    pub fn write(&mut self, mut draft: Dictionary, spilled: &[Spilled], weights: &[u32]) -> Result<()> {
        let mut by_draft = vec![Vec::new(); spilled.len() + 1];
        for ((&(_, home), &weight), text) in self.plan.texts.iter().zip(weights).zip(0..) {
            if let (Home::Draft { draft, root, overlap }, 1..) = (home, weight) {
                by_draft[draft as usize].push(Rooted { text, roots: TextRoots { root, overlap, weight } });
            }
        }
        let mut texts = by_draft.pop().unwrap_or_default();
        let mut lots = self.old_lots(weights)?;
        lots.extend(spilled.iter().zip(by_draft).map(|(&draft, texts)| Lot::spilled(draft, texts)));
        lots.retain(|lot| lot.text_count() > 0);

        let is_lone_copy = match &lots[..] {
            // A fresh build would have shortcuts.
            [Lot { lodging: Lodging::Old { segment, is_untouched: true, .. }, .. }] if texts.is_empty() => {
                segment.searcher()?.tuning().shortcuts.is_some()
            }
            _ => false,
        };
        let own_texts = texts.len();
        if spilled.is_empty() && !is_lone_copy && self.copy_all_into(&lots, &mut draft, &mut texts)? {
            return self.write_segment(draft.into_nodes(), &texts);
        }
        texts.truncate(own_texts);
        if texts.is_empty() {
            drop(draft);
        } else {
            lots.push(Lot::spilled(Spilled::new(draft, self.spool)?, texts));
        }
        self.write_several(lots)
    }

    fn old_lots(&self, weights: &[u32]) -> Result<Vec<Lot<'a>>> {
        let mut lots = Vec::new();
        for (index, &first) in self.plan.sources.iter().zip(&self.plan.first_texts) {
            for segment in index.texts().full_segments() {
                let (mut texts, mut is_untouched) = (Vec::new(), true);
                for (old_text, number_in_segment) in segment.texts()?.zip(0..) {
                    let (text, weight) = (first + old_text, weights[(first + old_text) as usize]);
                    is_untouched &= weight > 0 && weight as usize == index.uses()?.of_text(old_text)?.len();
                    texts.extend((weight > 0).then_some(Inherited { text, number_in_segment, weight }));
                }
                lots.push(Lot {
                    lodging: Lodging::Old { index, segment, texts, is_untouched },
                    rules: segment.grammar()?.rules(),
                });
            }
        }
        Ok(lots)
    }

    /// Whether all of `lots` fit into `draft`, whose `texts` theirs then join.
    fn copy_all_into(&mut self, lots: &[Lot], draft: &mut Dictionary, texts: &mut Vec<Rooted>) -> Result<bool> {
        if lots.iter().map(|lot| lot.rules).chain([draft.len()]).any(|rules| rules > self.most_rules) {
            return Ok(false);
        }
        for lot in lots {
            if self.copy_until_full(lot, 0, draft, texts)? < lot.text_count() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn write_several(&mut self, lots: Vec<Lot>) -> Result<()> {
        let most = self.most_rules;
        let is_small = |lot: &Lot| lot.rules < most / 16;
        let joins_small = lots.iter().filter(|lot| is_small(lot)).count() >= SMALL_SEGMENTS;
        let mut to_repack = Vec::new();
        for lot in lots {
            match &lot.lodging {
                Lodging::Old { index, segment, texts, is_untouched: true } if !(joins_small && is_small(&lot)) => {
                    let first = self.out.copy(index, *segment)?;
                    texts.iter().for_each(|old| self.numbers[old.text as usize] = first + old.number_in_segment);
                }
                // Dividing a segment takes about two thirds of the memory that built it.
                Lodging::Old { .. } if lot.rules / 3 > most / 2 && self.budget.is_what_limits(most) => {
                    return Err(self.budget.too_small(self.plan.bytes(), lot.rules.into()));
                }
                _ if (most / 2..=most).contains(&lot.rules) => {
                    let (nodes, texts) = self.load(&lot)?;
                    self.write_segment(nodes, &texts)?;
                }
                _ => to_repack.push(lot),
            }
        }
        self.repack(&to_repack)
    }

    /// Joins lots that are too small for a segment, and divides those that are too large.
    fn repack(&mut self, lots: &[Lot]) -> Result<()> {
        let (mut draft, mut texts) = (Dictionary::new(), Vec::new());
        for lot in lots {
            let mut done = self.copy_until_full(lot, 0, &mut draft, &mut texts)?;
            while done < lot.text_count() {
                if texts.is_empty() {
                    return Err(self.budget.too_small(self.plan.bytes(), 2 * u64::from(self.most_rules)));
                }
                let full = std::mem::replace(&mut draft, Dictionary::new());
                self.write_segment(full.into_nodes(), &std::mem::take(&mut texts))?;
                done = self.copy_until_full(lot, done, &mut draft, &mut texts)?;
            }
        }
        self.write_segment(draft.into_nodes(), &texts)
    }

    fn load(&mut self, lot: &Lot) -> Result<(Vec<Node>, Vec<Rooted>)> {
        match &lot.lodging {
            Lodging::Spilled(draft, texts) => {
                let mut nodes: Vec<Node> = bytemuck::zeroed_vec(draft.nodes);
                self.spool.read(draft.offset, bytemuck::cast_slice_mut(&mut nodes))?;
                Ok((nodes, texts.clone()))
            }
            Lodging::Old { segment, texts, .. } => {
                let (nodes, roots) = segment.unseal()?;
                let rooted = |&Inherited { text, number_in_segment, weight }| Rooted {
                    text,
                    roots: TextRoots { weight, ..roots[number_in_segment as usize] },
                };
                Ok((nodes, texts.iter().map(rooted).collect()))
            }
        }
    }

    /// Copies the texts of `lot`, from number `done` on, until `draft` is full. Returns how many are then done.
    fn copy_until_full(
        &mut self,
        lot: &Lot,
        mut done: usize,
        draft: &mut Dictionary,
        texts: &mut Vec<Rooted>,
    ) -> Result<usize> {
        let (nodes, incoming) = self.load(lot)?;
        let mut copier = NodeCopier::new(nodes);
        let mut copy = |root| copier.copy(root, draft, self.most_rules);
        for &Rooted { text, roots } in &incoming[done..] {
            let (Ok(root), Ok(overlap)) = (copy(roots.root), roots.overlap.map(&mut copy).transpose()) else { break };
            texts.push(Rooted { text, roots: TextRoots { root, overlap, ..roots } });
            done += 1;
        }
        Ok(done)
    }

    fn write_segment(&mut self, nodes: Vec<Node>, texts: &[Rooted]) -> Result<()> {
        if !texts.is_empty() {
            let roots: Vec<TextRoots> = texts.iter().map(|rooted| rooted.roots).collect();
            let described = texts.iter().map(|rooted| self.plan.texts[rooted.text as usize].0);
            let numbers = self.out.seal(nodes, &roots, described)?;
            texts.iter().zip(numbers).for_each(|(rooted, number)| self.numbers[rooted.text as usize] = number);
        }
        Ok(())
    }
}
