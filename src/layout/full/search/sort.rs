//! Sorts the points by their right strings (the paper's L) or their reversed left ones (L^REV).
//!
//! Only distinct children are sorted, eleven bytes a round, and by no more than their first 255
//! bytes. The points whose child is one symbol end up side by side, so the lists also say where
//! each symbol is used.

use rayon::prelude::*;

use super::fingerprint::SORTED_BYTES;
use super::forks::{self, Fork};
use crate::container::Region;
use crate::layout::full::grammar::{Flat, TERMINALS};

/// An entry is this many bytes of a string, how many of them there are, and the child's number.
const KEY_BYTES: u32 = 11;
const HEAD_BYTES: u32 = 16;
/// A sorted entry is the child's number under the byte and depth of its fork, or under one of these:
/// it has the same string as the one before, or the same so far.
const TIED: u128 = 1 << 48;
const OPEN: u128 = 1 << 49;
/// Below this size a run of entries is not worth sharing between threads.
const PARALLEL: usize = 1 << 12;
const FETCHED_TOGETHER: usize = 32;

pub(super) struct SortedList {
    /// The slot of each point, in order.
    pub slots: Vec<u32>,
    /// The first rank and the number of the points whose child is each symbol.
    pub uses: Vec<(u32, u32)>,
    pub forks: Region,
    /// The strings of the forks whose number has `sample_bits` low zero bits.
    pub samples: Vec<Vec<u8>>,
}

/// A symbol's first 16 bytes in the direction of reading, the first of them highest.
#[derive(Clone, Copy)]
struct Head {
    bytes: [u64; 2],
    len: u32,
    first_slot: u32,
}

/// A slot being read, the depth at which its row of slots ends, and how many bytes it has given.
type Frame = (usize, u32, u32);

/// Reads the children on one side. A child is numbered as its symbol if it has one, and otherwise
/// as the number of symbols plus its point's slot.
struct Children<'a, const BACK: bool> {
    flat: &'a Flat,
    heads: Vec<Head>,
}

impl<'a, const BACK: bool> Children<'a, BACK> {
    fn new(flat: &'a Flat) -> Self {
        let mut children = Children { flat, heads: Vec::with_capacity(flat.symbols() as usize) };
        children.heads.extend((0..TERMINALS).map(|byte| Head {
            bytes: [u64::from(byte) << 56, 0],
            len: 1,
            first_slot: 0,
        }));
        let mut stack = Vec::new();
        for symbol in TERMINALS..flat.symbols() {
            let body = flat.body(symbol);
            let first = if BACK { body.end - 1 } else { body.start };
            stack.push((first, 0, 0));
            let bytes = children.read(None, 0, HEAD_BYTES, &mut stack).0;
            let len = flat.lens[symbol as usize];
            children.heads.push(Head { bytes: [(bytes >> 64) as u64, bytes as u64], len, first_slot: first as u32 });
        }
        children
    }

    fn of_point(&self, slot: usize) -> u32 {
        let slots = &self.flat.slots;
        let (leaf, beyond) = if BACK { (slot - 1, slot - 1) } else { (slot, slot + 1) };
        if slots[beyond].depth < slots[slot].depth { slots[leaf].symbol() } else { self.flat.symbols() + slot as u32 }
    }

    /// Up to `want` bytes after the first `skip`, of `symbol` and then of what `stack` holds.
    #[inline(always)]
    fn read(&self, mut symbol: Option<u32>, mut skip: u32, want: u32, stack: &mut Vec<Frame>) -> (u128, u32) {
        let slots = &self.flat.slots;
        let (mut bytes, mut filled) = (0, 0);
        while filled < want {
            if let Some(symbol) = symbol.take() {
                let head = self.heads[symbol as usize];
                if head.len > HEAD_BYTES && skip + want - filled > HEAD_BYTES {
                    stack.push((head.first_slot as usize, 0, 0));
                } else if skip < head.len {
                    bytes |=
                        (u128::from(head.bytes[0]) << 64 | u128::from(head.bytes[1])) << (8 * skip) >> (8 * filled);
                    (filled, skip) = (filled + head.len - skip, 0);
                }
                continue;
            }
            let Some((slot, floor, given)) = stack.last_mut() else { break };
            let (held, left) = (slots[*slot], slots[*slot].end - self.flat.offset(*slot) - *given);
            let mut rest = 0;
            if skip >= left {
                skip -= left;
            } else {
                symbol = Some(held.symbol());
                if held.is_repeat() {
                    let len = self.flat.lens[held.symbol() as usize];
                    let taken = (skip / len + 1) * len;
                    (*given, rest, skip) = (*given + taken, left - taken, skip % len);
                }
            }
            if rest > 0 {
            } else if slots[if BACK { *slot } else { *slot + 1 }].depth > *floor {
                (*slot, *given) = (if BACK { *slot - 1 } else { *slot + 1 }, 0);
            } else {
                stack.pop();
            }
        }
        stack.clear();
        (bytes, filled.min(want))
    }

    /// The sort entry of a child for the round that starts after `skip` bytes.
    fn entry(&self, child: u32, skip: u32, stack: &mut Vec<Frame>) -> u128 {
        let slot = child.checked_sub(self.flat.symbols()).map(|slot| slot as usize);
        stack.extend(slot.map(|slot| (slot - usize::from(BACK), self.flat.slots[slot].depth, 0)));
        let want = KEY_BYTES.min(SORTED_BYTES as u32 - skip);
        let (bytes, len) = self.read(slot.is_none().then_some(child), skip, want, stack);
        bytes & !(u128::MAX >> (8 * want)) | u128::from(len) << 32 | u128::from(child)
    }

    /// Loads what reading a child starts with. Done for several children in a row, the cache misses overlap.
    #[inline(always)]
    fn first_loads(&self, child: u32) -> u32 {
        let slot = match child.checked_sub(self.flat.symbols()) {
            Some(slot) => slot as usize - usize::from(BACK),
            None => self.heads[child as usize].first_slot as usize,
        };
        self.heads[self.flat.slots[slot].symbol() as usize].len
    }

    /// Sorts entries that agree in their first `skip` bytes. It recurses at most 24 deep.
    fn sort(&self, entries: &mut [u128], skip: u32, stack: &mut Vec<Frame>) {
        let fill = |stack: &mut Vec<Frame>, entries: &mut [u128]| {
            std::hint::black_box(entries.iter().fold(0, |all, &entry| all ^ self.first_loads(entry as u32)));
            entries.iter_mut().for_each(|entry| *entry = self.entry(*entry as u32, skip, stack));
        };
        let is_joined = |_: &u128, entry: &u128| entry & OPEN != 0;
        let sort_run = |stack: &mut Vec<Frame>, run: &mut [u128]| {
            if run.len() > 1 {
                let fork = run[0] >> 32 << 32;
                self.sort(run, skip + KEY_BYTES, stack);
                run[0] = fork | u128::from(run[0] as u32);
            }
        };
        if entries.len() < PARALLEL {
            entries.chunks_mut(FETCHED_TOGETHER).for_each(|entries| fill(stack, entries));
            entries.sort_unstable();
            mark_forks(entries, skip);
            entries.chunk_by_mut(is_joined).for_each(|run| sort_run(stack, run));
        } else {
            entries.par_chunks_mut(FETCHED_TOGETHER).for_each_init(Vec::new, fill);
            entries.par_sort_unstable();
            mark_forks(entries, skip);
            entries.par_chunk_by_mut(is_joined).for_each_init(Vec::new, sort_run);
        }
    }

    /// The bytes by which a child is sorted.
    fn string(&self, child: u32, stack: &mut Vec<Frame>) -> Vec<u8> {
        let mut string = Vec::new();
        loop {
            let entry = self.entry(child, string.len() as u32, stack);
            string.extend_from_slice(&entry.to_be_bytes()[..key_len(entry) as usize]);
            if key_len(entry) < KEY_BYTES {
                return string;
            }
        }
    }
}

fn key_len(entry: u128) -> u32 {
    u32::from((entry >> 32) as u8)
}

/// Replaces the key of each sorted entry by how it stands to the one before.
fn mark_forks(entries: &mut [u128], skip: u32) {
    let mut previous = 0;
    for entry in entries {
        let shared = ((previous ^ *entry).leading_zeros() / 8).min(key_len(previous));
        let mark = match shared {
            KEY_BYTES => OPEN,
            _ if shared == key_len(*entry) && previous != 0 => TIED,
            _ => (u128::from(skip + shared) << 8 | *entry << (8 * shared) >> 120) << 32,
        };
        previous = std::mem::replace(entry, mark | u128::from(*entry as u32));
    }
}

/// Sorts by left strings read backwards if `BACK`, and by right strings otherwise.
pub(super) fn sorted_list<const BACK: bool>(flat: &Flat, sample_bits: u32) -> SortedList {
    let children = Children::<BACK>::new(flat);
    let points = || (0..flat.slots.len()).filter(|&slot| flat.slots[slot].depth > 0);
    let mut uses = vec![(0, 0); flat.symbols() as usize];
    let mut order = Vec::new();
    for child in points().map(|slot| children.of_point(slot)) {
        let earlier = uses.get_mut(child as usize).map_or(0, |(_, count)| std::mem::replace(count, *count + 1));
        if earlier == 0 {
            order.push(child);
        }
    }
    let mut entries: Vec<u128> = order.into_iter().map(u128::from).collect();
    children.sort(&mut entries, 0, &mut Vec::new());
    let order: Vec<u64> = entries.iter().map(|&entry| entry as u64).collect();
    drop(entries);

    let mut slots = Vec::with_capacity(flat.slots.len() + TERMINALS as usize - flat.starts.len());
    let mut forks = Vec::with_capacity(order.len());
    for entry in order {
        if entry & TIED as u64 == 0 {
            forks.push(Fork { rank: slots.len() as u32, depth: (entry >> 40) as u8, byte: (entry >> 32) as u8 });
        }
        let child = entry as u32;
        match uses.get_mut(child as usize) {
            Some((start, count)) => {
                *start = slots.len() as u32;
                slots.resize(slots.len() + std::mem::take(count) as usize, 0);
            }
            None => slots.push(child - flat.symbols()),
        }
    }
    for slot in points() {
        if let Some((start, count)) = uses.get_mut(children.of_point(slot) as usize) {
            slots[(*start + *count) as usize] = slot as u32;
            *count += 1;
        }
    }
    let child = |fork: &Fork| children.of_point(slots[fork.rank as usize] as usize);
    let sample = |stack: &mut _, run: &[Fork]| children.string(child(&run[0]), stack);
    let samples = forks.par_chunks(1 << sample_bits).map_init(Vec::new, sample).collect();
    SortedList { forks: forks::build(&forks, slots.len() as u32), slots, uses, samples }
}
