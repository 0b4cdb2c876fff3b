//! Where the symbols without links are used: decoded many at a time, and remembered for the rest of a query.
//!
//! The points that have one symbol as their child lie side by side in a list. So the section `uses` needs only a range
//! of each list for a symbol, and the rest follows. In `banana`, with X = `n a` and T = `b a X X`:
//!
//! ```text
//!   symbol   uses               grid   points       ends of the slots before   owners   places
//!   X        right ranks 2, 3          slots 4, 5   2, 4                       T, T     at 2 and 4 in T
//!   n        left rank 3        0      slot 1       1                          X        at 0 in X
//! ```
//!
//! A right child starts where the slot before its point ends, and a left child ends there. `ask` reads the ranges,
//! `decode` takes each further step for all the symbols together, and `get` gives the places.
//!
//! The file has two packed values a symbol. A use costs three reads of arrays, and an access to the grid if it is a
//! left child. It then takes 16 bytes of memory, until more than 65,536 symbols and uses are known and all are
//! forgotten.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Searcher;
use super::primary::Primary;
use super::searcher::Fold;
use crate::error::Result;

/// Past this many symbols and uses, all are forgotten.
const REMEMBERED: usize = 1 << 16;

/// `copies` places in the string of `symbol`, `period` bytes apart.
#[derive(Clone, Copy)]
pub(super) struct Places {
    pub symbol: u32,
    pub offset: u32,
    pub copies: u32,
    pub period: u32,
}

struct Known {
    symbol: u32,
    /// Its ranks as a left and as a right child.
    ranks: [Range<u32>; 2],
    /// Its part of `Parents::places`.
    places: Range<u32>,
    /// The texts whose root it is.
    texts: Range<u32>,
}

#[derive(Default)]
pub(super) struct Parents {
    /// The place in `known` of each symbol.
    numbers: FxHashMap<u32, u32>,
    known: Vec<Known>,
    places: Vec<Places>,
    /// How many of `known` have their places, and how many places all will have.
    decoded: usize,
    promised: u32,
    /// Room for decoding.
    lefts: Vec<u32>,
    points: Vec<u64>,
    offsets: Vec<u64>,
}

impl Searcher {
    /// A primary occurrence, as places in the symbol that owns its point.
    #[inline(always)]
    pub(super) fn places(&self, primary: Primary) -> Result<Places> {
        let offset = (i64::from(self.grammar.end(primary.slot.wrapping_sub(1))?) + primary.shift) as u32;
        Ok(Places { symbol: self.owner(primary.slot)?, offset, copies: primary.copies, period: primary.period })
    }
}

impl Parents {
    pub fn forget(&mut self) {
        self.numbers.clear();
        self.known.clear();
        self.places.clear();
        (self.decoded, self.promised) = (0, 0);
    }

    #[inline(always)]
    pub fn forget_if_large(&mut self) {
        if self.known.len() + self.places.len() > REMEMBERED {
            self.forget();
        }
    }

    /// How many uses wait for [`decode`](Parents::decode).
    #[inline(always)]
    pub fn undecoded(&self) -> usize {
        self.promised as usize - self.places.len()
    }

    /// The number by which [`get`](Parents::get) knows `symbol` after the next decoding.
    #[inline(always)]
    pub fn ask(&mut self, searcher: &Searcher, symbol: u32) -> Result<u32> {
        if let Some(&number) = self.numbers.get(&symbol) {
            return Ok(number);
        }
        let (ranks, start, number) = (searcher.uses_of(symbol)?, self.promised, self.known.len() as u32);
        let texts = searcher.texts_of(symbol)?;
        self.promised += (ranks[0].len() + ranks[1].len()) as u32;
        self.known.push(Known { symbol, ranks, places: start..self.promised, texts });
        self.numbers.insert(symbol, number);
        Ok(number)
    }

    /// Each loop makes one step for all uses, so that no load waits for another.
    #[inline(always)]
    pub fn decode(&mut self, searcher: &Searcher) -> Result<()> {
        let fresh = &self.known[std::mem::replace(&mut self.decoded, self.known.len())..];
        let Parents { lefts, points, offsets, .. } = self;
        lefts.clear();
        points.clear();
        for known in fresh {
            lefts.extend(known.ranks[0].clone());
            points.extend(known.ranks[1].clone().map(u64::from));
        }
        searcher.grid.get_all(lefts)?;
        let (mut right, mut left) = (0, points.len());
        points.extend(lefts.iter().map(|&rank| u64::from(rank)));
        searcher.points.get_all(points)?;
        offsets.clear();
        offsets.extend(points.iter().map(|&point| {
            let slot = searcher.decode_point(point).slot;
            searcher.owners.prefetch(slot);
            u64::from(slot.wrapping_sub(1))
        }));
        searcher.grammar.ends_of(offsets)?;
        for known in fresh.iter().filter(|known| !known.places.is_empty()) {
            let len = searcher.grammar.len(known.symbol)?;
            for number in 0..known.places.len() {
                let is_left = number < known.ranks[0].len();
                let at = std::hint::select_unpredictable(is_left, left, right);
                (left, right) = (left + usize::from(is_left), right + usize::from(!is_left));
                let point = searcher.decode_point(points[at]);
                let (period, copies) = if point.fold != Fold::None && (point.fold == Fold::Left) == is_left {
                    searcher.repeat(point.slot.wrapping_sub(is_left.into()))?
                } else {
                    (len, 1)
                };
                let offset = (offsets[at] as u32).wrapping_sub(u32::from(is_left) * period * copies);
                let symbol = searcher.owner(point.slot)?;
                if symbol <= known.symbol {
                    return Err(searcher.uses_disagree());
                }
                if symbol < searcher.uses.len() / 2 {
                    searcher.uses.prefetch(2 * symbol)?;
                }
                self.places.push(Places { symbol, offset, copies, period });
            }
        }
        Ok(())
    }

    /// Where a symbol starts in each body that uses it, and the texts whose root it is.
    #[inline(always)]
    pub fn get(&self, number: u32) -> (&[Places], Range<u32>) {
        let Known { places, texts, .. } = &self.known[number as usize];
        (&self.places[places.start as usize..places.end as usize], texts.clone())
    }
}
