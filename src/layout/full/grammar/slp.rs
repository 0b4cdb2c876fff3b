//! The paper's plain Lyndon SLP of one text: bytes in their natural order, and no folded runs.

use super::dictionary::{NodeParts, TERMINATOR};
use super::jumps::{self, Jump, PATIENCE};
use super::{Dictionary, FIRST_RULE, Node, Parser};
use crate::error::Result;
use crate::limits;
use crate::lyndon::Order;

/// A letter or a variable of an [`Slp`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// The letter below all bytes, put in front of a text that is not a Lyndon word.
    Terminator,
    /// A byte of the text.
    Byte(u8),
    /// The rule at this position in [`Slp::rules`].
    Rule(usize),
}

/// A rule of an [`Slp`]: the standard factorization of one Lyndon word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The left factor.
    pub left: Symbol,
    /// The right factor, which is the longest proper suffix that is a Lyndon word.
    pub right: Symbol,
    /// The length of the word, a terminator included.
    pub len: u64,
}

/// The sizes of an [`Slp`], as the paper measures them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SlpSizes {
    /// The rules with two symbols.
    pub binary_rules: u64,
    /// The length of all right-hand sides, with one more rule for each distinct letter.
    pub slp_size: u64,
    /// The length of all right-hand sides once letters and once-used rules are written in place.
    pub ag_size: u64,
    /// The most binary rules on a path from the root to a letter.
    pub height: u64,
}

/// The Lyndon straight-line program of a text: one rule for each distinct node of its Lyndon tree.
///
/// ```
/// let slp = lyndex::Slp::new(b"aababaababb")?;
/// assert_eq!(slp.sizes().binary_rules, 7);
/// assert_eq!(slp.lyndon_at(5), Some(6));
/// # Ok::<(), lyndex::Error>(())
/// ```
pub struct Slp {
    /// The children of each rule, and the length of each letter and rule.
    pairs: Vec<(u32, u32)>,
    lens: Vec<u32>,
    root: Option<u32>,
    /// One if a terminator stands in front of the text.
    shift: u32,
    jumps: Vec<Jump>,
}

impl Slp {
    /// Builds the grammar of `text`, which must be shorter than 4 GiB.
    pub fn new(text: &[u8]) -> Result<Slp> {
        limits::PLAIN_TEXT.check(text.len() as u64)?;
        let (mut dictionary, order) = (Dictionary::new(), Order::natural());
        let (root, shift) = loop {
            // Each retry starts from the text's end, so the steps are large.
            if (0..3).filter(|_| dictionary.grow(limits::RULES.max as u32)).count() == 0 {
                limits::RULES.check(limits::RULES.max + 1)?;
            }
            let parser = Parser { dictionary: &dictionary, order: &order, plain_levels: u32::MAX, lines: None };
            let parsed = parser.factors(text).and_then(|factors| match factors[..] {
                [] => Ok((None, 0)),
                [word] if word.copies == 1 => Ok((Some(word.node), 0)),
                _ => Ok((Some(parser.join(TERMINATOR, &factors)?), 1)),
            });
            if let Ok(parsed) = parsed {
                break parsed;
            }
        };
        let children = |node: &Node| match node.parts() {
            NodeParts::Pair(left, right) | NodeParts::Repeat(left, right) => (left, right),
        };
        let pairs: Vec<_> = dictionary.into_nodes()[FIRST_RULE as usize..].iter().map(children).collect();
        let mut lens = vec![1; FIRST_RULE as usize];
        for &(left, right) in &pairs {
            lens.push(lens[left as usize] + lens[right as usize]);
        }
        let mut slp = Slp { pairs, lens, root, shift, jumps: Vec::new() };
        slp.jumps = jumps::plan(slp.lens.len() as u32, |from| {
            let (left, right) = slp.children(from)?;
            let (to, offset) = if slp.len(left) >= slp.len(right) { (left, 0) } else { (right, slp.len(left)) };
            Some(Jump { from, to, offset, newlines: 0 })
        });
        Ok(slp)
    }

    fn children(&self, id: u32) -> Option<(u32, u32)> {
        id.checked_sub(FIRST_RULE).map(|rule| self.pairs[rule as usize])
    }

    fn len(&self, id: u32) -> u32 {
        self.lens[id as usize]
    }

    fn symbol(id: u32) -> Symbol {
        match id {
            TERMINATOR => Symbol::Terminator,
            FIRST_RULE.. => Symbol::Rule((id - FIRST_RULE) as usize),
            byte => Symbol::Byte(byte as u8),
        }
    }

    /// The symbol that derives the text, unless the text is empty.
    pub fn root(&self) -> Option<Symbol> {
        self.root.map(Slp::symbol)
    }

    /// The binary rules. Each refers only to earlier ones.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule> {
        self.pairs.iter().zip(&self.lens[FIRST_RULE as usize..]).map(|(&(left, right), &len)| Rule {
            left: Slp::symbol(left),
            right: Slp::symbol(right),
            len: len.into(),
        })
    }

    /// Measures the grammar.
    pub fn sizes(&self) -> SlpSizes {
        let Some(root) = self.root else { return SlpSizes::default() };
        let (mut uses, mut heights) = (vec![0u8; self.lens.len()], vec![0u32; FIRST_RULE as usize]);
        uses[root as usize] = 2;
        for &(left, right) in &self.pairs {
            heights.push(1 + heights[left as usize].max(heights[right as usize]));
            [left, right].into_iter().for_each(|id| uses[id as usize] = uses[id as usize].saturating_add(1));
        }
        let (letters, rules) = uses.split_at(FIRST_RULE as usize);
        let binary_rules = rules.len() as u64;
        SlpSizes {
            binary_rules,
            slp_size: 2 * binary_rules + letters.iter().filter(|&&uses| uses > 0).count() as u64,
            ag_size: binary_rules + rules.iter().filter(|&&uses| uses > 1).count().max(1) as u64,
            height: heights[root as usize].into(),
        }
    }

    /// The length of the longest Lyndon word that starts at `position`, if that is in the text.
    /// It takes time polylogarithmic in the text's length, however tall the tree.
    pub fn lyndon_at(&self, position: u64) -> Option<u64> {
        let mut id = self.root?;
        let mut offset = u32::try_from(position).ok()?.checked_add(self.shift).filter(|&at| at < self.len(id))?;
        // The word is the highest node that starts at the position.
        for steps in 0.. {
            if offset == 0 {
                break;
            }
            let inside = |jump: &Jump| jump.offset < offset && offset < jump.offset + self.len(jump.to);
            let jump = if steps > PATIENCE { jumps::find(&self.jumps, id).filter(inside) } else { None };
            let (left, right) = self.children(id)?;
            (id, offset) = match jump {
                Some(jump) => (jump.to, offset - jump.offset),
                None if offset < self.len(left) => (left, offset),
                None => (right, offset - self.len(left)),
            };
        }
        Some(self.len(id).into())
    }

    /// [`lyndon_at`](Slp::lyndon_at) for every position in turn, in linear time.
    pub fn lyndon_array(&self) -> impl Iterator<Item = u64> {
        let mut pending = Vec::from_iter(self.root);
        let lengths = std::iter::from_fn(move || {
            let mut id = pending.pop()?;
            let len = self.len(id);
            while let Some((left, right)) = self.children(id) {
                pending.push(right);
                id = left;
            }
            Some(len.into())
        });
        lengths.skip(self.shift as usize)
    }
}

impl std::fmt::Debug for Slp {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Slp").field("rules", &self.pairs.len()).finish_non_exhaustive()
    }
}
