//! The order of the alphabet, which decides what a Lyndon word is.

use std::cmp::Ordering;

/// The rank of each byte.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Order([u8; 256]);

/// The top of the tuned order, smallest first: punctuation, letters from rare to common, and the
/// bytes that form runs.
const TOP: &[u8] = b"{}()[];:=#<>\"'.,_/ZQJXKVBYWGPFMUCDLHRSIOATEzqjxkvbywgpfmucdlhrsnioate-*0N\t\xff\0 ";

impl Order {
    /// Bytes by their value, as in the paper.
    pub fn natural() -> Order {
        Order(std::array::from_fn(|byte| byte as u8))
    }

    /// The order of every index that this library writes. On source code it needs half the rules
    /// of the natural one. The line feed is smallest, which makes each line a node of the tree.
    pub fn tuned() -> Order {
        let middle = (0..=255u8).map(u8::reverse_bits).filter(|byte| *byte != b'\n' && !TOP.contains(byte));
        let mut ranks = [0; 256];
        for (rank, byte) in [b'\n'].into_iter().chain(middle).chain(TOP.iter().copied()).enumerate() {
            ranks[usize::from(byte)] = rank as u8;
        }
        Order(ranks)
    }

    /// The order with these ranks, if they are a permutation of the bytes.
    pub fn from_ranks(ranks: &[u8]) -> Option<Order> {
        let ranks: [u8; 256] = ranks.try_into().ok()?;
        let mut taken = [false; 256];
        let distinct = ranks.iter().all(|&rank| !std::mem::replace(&mut taken[usize::from(rank)], true));
        distinct.then_some(Order(ranks))
    }

    pub fn ranks(&self) -> &[u8; 256] {
        &self.0
    }

    #[inline(always)]
    pub fn rank(&self, byte: u8) -> u8 {
        self.0[usize::from(byte)]
    }

    /// Compares two strings lexicographically.
    #[inline]
    pub fn compare(&self, a: &[u8], b: &[u8]) -> Ordering {
        let shared = common_prefix(a, b);
        let next = |text: &[u8]| text.get(shared).map(|&byte| self.rank(byte));
        next(a).cmp(&next(b))
    }
}

/// The length of the longest common prefix, compared a word at a time.
#[inline]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut shared = 0;
    for (x, y) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        let difference = u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y);
        if difference != 0 {
            return shared + difference.trailing_zeros() as usize / 8;
        }
        shared += 8;
    }
    shared + a[shared..].iter().zip(&b[shared..]).take_while(|(x, y)| x == y).count()
}

/// The length of the longest common suffix.
#[inline]
pub(crate) fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let mut shared = 0;
    for (x, y) in a.as_rchunks::<8>().1.iter().rev().zip(b.as_rchunks::<8>().1.iter().rev()) {
        let difference = u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y);
        if difference != 0 {
            return shared + difference.leading_zeros() as usize / 8;
        }
        shared += 8;
    }
    shared + a.iter().rev().zip(b.iter().rev()).skip(shared).take_while(|(x, y)| x == y).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tuned_order_is_a_permutation_from_line_feed_to_space() {
        let order = Order::tuned();
        assert!(Order::from_ranks(order.ranks()).is_some());
        assert_eq!((order.rank(b'\n'), order.rank(b' ')), (0, 255));
        assert!(Order::from_ranks(&[7; 256]).is_none());
    }

    #[test]
    fn comparison_agrees_with_slices_around_word_boundaries() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut text = || -> Vec<u8> { (0..rng.usize(..20)).map(|_| rng.u8(..12) / 11).collect() };
            let (a, b) = (text(), text());
            assert_eq!(Order::natural().compare(&a, &b), a.cmp(&b));
        }
    }
}
