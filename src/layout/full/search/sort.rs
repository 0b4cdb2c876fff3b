//! Sorts the points by their right strings (the paper's L) or their reversed left ones (L^REV).
//!
//! Only distinct children are sorted, at first eleven bytes a round. Those that are still alike after a
//! few rounds are compared symbol by symbol, up to a bound that keeps any input from being quadratic.
//! The points whose child is one symbol end up side by side, so the lists also say where each symbol is used.

use rayon::prelude::*;

use super::children::{Children, OpenSlot};
use super::fingerprint::FORKED_BYTES;
use super::forks::{self, Fork};
use crate::container::Region;
use crate::layout::full::grammar::{Flat, TERMINALS};

/// An entry is this many bytes of a string, how many of them there are, and the child's number.
const KEY_BYTES: u32 = 11;
/// Each round starts from the top of a child, so after this many bytes it is quicker to compare.
const KEYED_BYTES: u32 = 4 * KEY_BYTES;
/// A sorted entry is the child's number under the byte and depth of its fork, or under one of these:
/// it has the same string as the one before, or the same so far.
const TIED: u128 = 1 << 48;
const OPEN: u128 = 1 << 49;
/// Below this size a run of entries is not worth sharing between threads.
const PARALLEL: usize = 1 << 12;
const FETCHED_TOGETHER: usize = 32;

type Stacks = [Vec<OpenSlot>; 2];

pub(super) struct SortedList {
    /// The slot of each point, in order.
    pub slots: Vec<u32>,
    /// The first rank and the number of the points whose child is each symbol.
    pub uses: Vec<(u32, u32)>,
    pub forks: Region,
    /// The strings of the forks whose number has `sample_bits` low zero bits.
    pub samples: Vec<Vec<u8>>,
}

impl<const BACK: bool> Children<'_, BACK> {
    /// The sort entry of a child for the round that starts after `skip` bytes.
    fn entry(&self, child: u32, skip: u32, stack: &mut Vec<OpenSlot>) -> u128 {
        let want = KEY_BYTES.min(FORKED_BYTES as u32 - skip);
        let (bytes, len) = self.bytes(child, skip, want, stack);
        bytes & !(u128::MAX >> (8 * want)) | u128::from(len) << 32 | u128::from(child)
    }

    /// Sorts entries by comparing their first `ordered` bytes, and marks all but the first.
    fn sort_by_symbols(&self, entries: &mut [u128], ordered: u32, stacks: &mut Stacks) {
        let mut diverge = |a: u128, b: u128, most| self.diverge([a as u32, b as u32], most, stacks);
        let mark = |entry: u128, shared: u32, byte: Option<u8>| {
            let fork = byte
                .filter(|_| shared < FORKED_BYTES as u32)
                .map(|byte| u128::from(shared << 8 | u32::from(byte)) << 32);
            fork.unwrap_or(TIED) | u128::from(entry as u32)
        };
        if let [a, b] = *entries {
            let (shared, [first, second]) = diverge(a, b, ordered);
            let (a, b, byte) = if (first, a as u32) < (second, b as u32) { (a, b, second) } else { (b, a, first) };
            return entries.copy_from_slice(&[a, mark(b, shared, byte)]);
        }
        entries.sort_unstable_by(|&a, &b| {
            let [first, second] = diverge(a, b, ordered).1;
            (first, a as u32).cmp(&(second, b as u32))
        });
        for at in 1..entries.len() {
            let (shared, [_, byte]) = diverge(entries[at - 1], entries[at], FORKED_BYTES as u32);
            entries[at] = mark(entries[at], shared, byte);
        }
    }

    /// Sorts entries that agree in their first `skip` bytes by their first `ordered`. It recurses at most five deep.
    fn sort(&self, entries: &mut [u128], skip: u32, ordered: u32, stacks: &mut Stacks) {
        if skip >= KEYED_BYTES {
            return self.sort_by_symbols(entries, ordered, stacks);
        }
        let fill = |stack: &mut Vec<OpenSlot>, entries: &mut [u128]| {
            std::hint::black_box(entries.iter().fold(0, |all, &entry| all ^ self.first_loads(entry as u32)));
            entries.iter_mut().for_each(|entry| *entry = self.entry(*entry as u32, skip, stack));
        };
        let is_joined = |_: &u128, entry: &u128| entry & OPEN != 0;
        let sort_run = |stacks: &mut Stacks, run: &mut [u128]| {
            if run.len() > 1 {
                let fork = run[0] >> 32 << 32;
                self.sort(run, skip + KEY_BYTES, ordered, stacks);
                run[0] = fork | u128::from(run[0] as u32);
            }
        };
        if entries.len() < PARALLEL {
            entries.chunks_mut(FETCHED_TOGETHER).for_each(|entries| fill(&mut stacks[0], entries));
            entries.sort_unstable();
            mark_forks(entries, skip);
            entries.chunk_by_mut(is_joined).for_each(|run| sort_run(stacks, run));
        } else {
            entries.par_chunks_mut(FETCHED_TOGETHER).for_each_init(Vec::new, fill);
            entries.par_sort_unstable();
            mark_forks(entries, skip);
            entries.par_chunk_by_mut(is_joined).for_each_init(Stacks::default, sort_run);
        }
    }

    /// The bytes by which a child is sorted.
    fn string(&self, child: u32, stack: &mut Vec<OpenSlot>) -> Vec<u8> {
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
pub(super) fn sorted_list<const BACK: bool>(flat: &Flat, sample_bits: u32, ordered_bytes: u32) -> SortedList {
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
    children.sort(&mut entries, 0, ordered_bytes, &mut Stacks::default());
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
