//! Decides which texts share a segment, and writes the segments.
//!
//! If all rules fit in one segment they are united, which gives the bytes of a fresh build.
//! Otherwise the old segments that nothing touched are copied, and the rest are packed anew.

use super::drafts::Spilled;
use crate::build::assembler::Assembler;
use crate::build::budget::Budget;
use crate::build::plan::{Home, Plan};
use crate::container::Spool;
use crate::error::Result;
use crate::index::Index;
use crate::layout::full::Segment;
use crate::layout::full::grammar::{Dictionary, FIRST_RULE, Node, Transfer};
use crate::layout::full::search::TextRoots;

/// When this many segments are each under a sixteenth of the largest allowed, they are united.
const SMALL_SEGMENTS: usize = 8;

/// A text by its number in the plan. In an old segment, its root is its number there until loaded.
type Member = (u32, TextRoots);

enum Rules<'a> {
    Spilled(Spilled),
    Old { index: &'a Index, segment: Segment<'a>, is_untouched: bool },
}

/// Rules on disk, and the texts among them that the new index needs.
struct Group<'a> {
    rules: Rules<'a>,
    count: u32,
    members: Vec<Member>,
}

impl Group<'_> {
    fn spilled(draft: Spilled, members: Vec<Member>) -> Self {
        Group { rules: Rules::Spilled(draft), count: draft.nodes as u32 - FIRST_RULE, members }
    }
}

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
    /// Writes every text of `weights` that has rules. `draft` is the one that follows `spilled`.
    pub fn write(&mut self, mut draft: Dictionary, spilled: &[Spilled], weights: &[u32]) -> Result<()> {
        let mut drafted = vec![Vec::new(); spilled.len() + 1];
        for ((&(_, home), &weight), number) in self.plan.texts.iter().zip(weights).zip(0..) {
            if let (Home::Draft { draft, root, overlap }, 1..) = (home, weight) {
                drafted[draft as usize].push((number, TextRoots { root, overlap, weight }));
            }
        }
        let mut members = drafted.pop().unwrap_or_default();
        let mut groups = self.old_groups(weights)?;
        groups.extend(spilled.iter().zip(drafted).map(|(&draft, members)| Group::spilled(draft, members)));
        groups.retain(|group| !group.members.is_empty());

        let is_lone_copy = match groups[..] {
            // A fresh build would have shortcuts.
            [Group { rules: Rules::Old { segment, is_untouched: true, .. }, .. }] if members.is_empty() => {
                segment.searcher()?.tuning().shortcuts.is_some()
            }
            _ => false,
        };
        let drafted = members.len();
        if spilled.is_empty() && !is_lone_copy && self.unite(&groups, &mut draft, &mut members)? {
            return self.seal(draft.into_nodes(), &members);
        }
        members.truncate(drafted);
        if !members.is_empty() {
            groups.push(Group::spilled(Spilled::new(draft, self.spool)?, members));
        } else {
            drop(draft);
        }
        self.write_apart(groups)
    }

    fn old_groups(&self, weights: &[u32]) -> Result<Vec<Group<'a>>> {
        let mut groups = Vec::new();
        for (index, &first) in self.plan.sources.iter().zip(&self.plan.first_texts) {
            for segment in index.texts().full_segments() {
                let (mut members, mut is_untouched) = (Vec::new(), true);
                for (text, root) in segment.texts()?.zip(0..) {
                    let weight = weights[(first + text) as usize];
                    is_untouched &= weight > 0 && weight as usize == index.uses()?.of_text(text)?.len();
                    members.extend((weight > 0).then_some((first + text, TextRoots { root, overlap: None, weight })));
                }
                let count = segment.grammar()?.rules();
                groups.push(Group { rules: Rules::Old { index, segment, is_untouched }, count, members });
            }
        }
        Ok(groups)
    }

    /// Whether all of `groups` fit into `draft`, whose `members` they then join.
    fn unite(&mut self, groups: &[Group], draft: &mut Dictionary, members: &mut Vec<Member>) -> Result<bool> {
        if groups.iter().map(|group| group.count).chain([draft.len()]).any(|rules| rules > self.most_rules) {
            return Ok(false);
        }
        for group in groups {
            if self.pour(group, 0, draft, members)? < group.members.len() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn write_apart(&mut self, groups: Vec<Group>) -> Result<()> {
        let most = self.most_rules;
        let is_small = |group: &Group| group.count < most / 16;
        let unite_small = groups.iter().filter(|group| is_small(group)).count() >= SMALL_SEGMENTS;
        let mut loose = Vec::new();
        for group in groups {
            match group.rules {
                Rules::Old { index, segment, is_untouched: true } if !(unite_small && is_small(&group)) => {
                    let first = self.out.copy(index, segment)?;
                    group.members.iter().for_each(|(text, roots)| self.numbers[*text as usize] = first + roots.root);
                }
                // Dividing a segment takes about two thirds of the memory that built it.
                Rules::Old { .. } if group.count / 3 > most / 2 && self.budget.is_what_limits(most) => {
                    return Err(self.budget.too_small(self.plan.bytes(), group.count.into()));
                }
                _ if (most / 2..=most).contains(&group.count) => {
                    let (nodes, members) = self.load(&group)?;
                    self.seal(nodes, &members)?;
                }
                _ => loose.push(group),
            }
        }
        let (mut draft, mut members) = (Dictionary::new(), Vec::new());
        for group in &loose {
            let mut done = self.pour(group, 0, &mut draft, &mut members)?;
            while done < group.members.len() {
                if members.is_empty() {
                    return Err(self.budget.too_small(self.plan.bytes(), 2 * u64::from(most)));
                }
                self.seal(
                    std::mem::replace(&mut draft, Dictionary::new()).into_nodes(),
                    &std::mem::take(&mut members),
                )?;
                done = self.pour(group, done, &mut draft, &mut members)?;
            }
        }
        self.seal(draft.into_nodes(), &members)
    }

    fn load(&mut self, group: &Group) -> Result<(Vec<Node>, Vec<Member>)> {
        match group.rules {
            Rules::Spilled(draft) => {
                let mut nodes: Vec<Node> = bytemuck::zeroed_vec(draft.nodes);
                self.spool.read(draft.offset, bytemuck::cast_slice_mut(&mut nodes))?;
                Ok((nodes, group.members.clone()))
            }
            Rules::Old { segment, .. } => {
                let (nodes, roots) = segment.unseal()?;
                let member =
                    |&(text, old): &Member| (text, TextRoots { weight: old.weight, ..roots[old.root as usize] });
                Ok((nodes, group.members.iter().map(member).collect()))
            }
        }
    }

    /// Copies the members of `group`, from number `done` on, until `draft` is full. Returns how
    /// many are then done.
    fn pour(
        &mut self,
        group: &Group,
        mut done: usize,
        draft: &mut Dictionary,
        members: &mut Vec<Member>,
    ) -> Result<usize> {
        let (nodes, incoming) = self.load(group)?;
        let mut transfer = Transfer::new(nodes);
        let mut copy = |root| transfer.copy(root, draft, self.most_rules);
        for &(text, roots) in &incoming[done..] {
            let (Ok(root), Ok(overlap)) = (copy(roots.root), roots.overlap.map(&mut copy).transpose()) else { break };
            members.push((text, TextRoots { root, overlap, ..roots }));
            done += 1;
        }
        Ok(done)
    }

    fn seal(&mut self, nodes: Vec<Node>, members: &[Member]) -> Result<()> {
        if !members.is_empty() {
            let roots: Vec<TextRoots> = members.iter().map(|member| member.1).collect();
            let texts = members.iter().map(|member| self.plan.texts[member.0 as usize].0);
            let numbers = self.out.seal(nodes, &roots, texts)?;
            members.iter().zip(numbers).for_each(|(member, number)| self.numbers[member.0 as usize] = number);
        }
        Ok(())
    }
}
