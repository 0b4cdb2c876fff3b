//! Where symbols are used: decoded many at a time, and remembered for the rest of a query.

use std::collections::hash_map::Entry::{Occupied, Vacant};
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
    texts: Range<u32>,
}

pub(super) struct Parents {
    numbers: FxHashMap<u32, u32>,
    known: Vec<Known>,
    places: Vec<Places>,
    /// How many of `known` have their places, and how many places all will have.
    decoded: usize,
    promised: u32,
    /// The right ranks of the points that are being decoded.
    ranks: Vec<u32>,
}

impl Searcher {
    #[inline(always)]
    pub(super) fn places(&self, primary: Primary) -> Result<Places> {
        let offset = (i64::from(self.grammar.end(primary.slot.wrapping_sub(1))?) + primary.shift) as u32;
        Ok(Places { symbol: self.owner(primary.slot)?, offset, copies: primary.copies, period: primary.period })
    }
}

impl Parents {
    pub fn new() -> Parents {
        Parents {
            numbers: FxHashMap::with_capacity_and_hasher(100, Default::default()),
            known: Vec::with_capacity(32),
            places: Vec::with_capacity(64),
            decoded: 0,
            promised: 0,
            ranks: Vec::with_capacity(64),
        }
    }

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
        let place = match self.numbers.entry(symbol) {
            Occupied(number) => return Ok(*number.get()),
            Vacant(place) => place,
        };
        let (ranks, start) = (searcher.uses_of(symbol)?, self.promised);
        let texts = searcher.texts_of(symbol)?;
        self.promised += (ranks[0].len() + ranks[1].len()) as u32;
        self.known.push(Known { symbol, ranks, places: start..self.promised, texts });
        Ok(*place.insert(self.known.len() as u32 - 1))
    }

    /// Each loop makes one step for all uses, so that no load waits for another.
    #[inline(always)]
    pub fn decode(&mut self, searcher: &Searcher) -> Result<()> {
        let fresh = &self.known[std::mem::replace(&mut self.decoded, self.known.len())..];
        self.ranks.clear();
        fresh.iter().for_each(|known| self.ranks.extend(known.ranks[0].clone()));
        searcher.grid.get_all(&mut self.ranks)?;
        let (mut left, mut right) = (0, self.ranks.len());
        fresh.iter().for_each(|known| self.ranks.extend(known.ranks[1].clone()));
        self.ranks.iter().for_each(|&rank| searcher.prefetch_point(rank));
        for &rank in &self.ranks {
            searcher.prefetch_place(searcher.point(rank)?.slot);
        }
        for known in fresh {
            let len = searcher.grammar.len(known.symbol)?;
            for number in 0..known.places.len() {
                let is_left = number < known.ranks[0].len();
                let point = searcher.point(self.ranks[if is_left { left } else { right }])?;
                (left, right) = (left + usize::from(is_left), right + usize::from(!is_left));
                let (period, copies) = if point.fold != Fold::None && (point.fold == Fold::Left) == is_left {
                    searcher.repeat(point.slot.wrapping_sub(is_left.into()))?
                } else {
                    (len, 1)
                };
                let shift = -i64::from(is_left) * i64::from(period * copies);
                let places = searcher.places(Primary { slot: point.slot, shift, copies, period })?;
                if places.symbol <= known.symbol {
                    return Err(searcher.uses_disagree());
                }
                searcher.prefetch_uses(places.symbol);
                self.places.push(places);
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
