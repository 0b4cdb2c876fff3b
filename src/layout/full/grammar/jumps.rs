//! Jump pointers down heavy paths, which keep a descent short in a tall grammar.
//!
//! The *heavy child* of a symbol holds more than half of its string, so a descent leaves a path of those at most lg n
//! times. A symbol's *height* is how far its path goes on. From 32 on, every 16th height has a jump. It goes 16 down,
//! and if two equally long jumps follow from there, it takes those in too. These are known as skew-binary pointers.
//!
//! ```text
//!   height      32   48   64   80   96   112   128
//!   jumps to    16   32   16   64   80   64    16
//! ```
//!
//! A descent takes a jump if the target holds the byte that it seeks, and otherwise one plain step. So from height 112
//! to 10 it jumps to 64 and to 16, and takes six steps, in place of 102.
//!
//! A jump is four packed values, and a grammar with no path of height 32 has none. A path of height h takes O(lg h)
//! steps, each of which looks for its jump by bisection.

/// A descent looks for jumps only after this many steps, which ordinary text never takes.
pub(super) const PATIENCE: u32 = 32;
const STRIDE: u32 = 16;

/// The symbol `to` lies in `from`, after `offset` bytes of which `newlines` are line feeds.
#[derive(Clone, Copy, Default)]
pub(super) struct Jump {
    pub from: u32,
    pub to: u32,
    pub offset: u32,
    pub newlines: u32,
}

impl Jump {
    fn then(self, next: Jump) -> Jump {
        Jump { to: next.to, offset: self.offset + next.offset, newlines: self.newlines + next.newlines, ..self }
    }
}

/// The jumps of a grammar whose children come before their parents, ordered by `from`.
/// `heavy` gives the step from a symbol to its heavy child.
pub(super) fn plan(symbols: u32, heavy: impl Fn(u32) -> Option<Jump>) -> Vec<Jump> {
    let mut heights = vec![0u32; symbols as usize];
    let mut jumps: Vec<Jump> = Vec::new();
    for symbol in 0..symbols {
        let Some(step) = heavy(symbol) else { continue };
        let height = heights[step.to as usize] + 1;
        heights[symbol as usize] = height;
        if height < PATIENCE || !height.is_multiple_of(STRIDE) {
            continue;
        }
        let stride = (1..STRIDE).fold(step, |path, _| heavy(path.to).map_or(path, |next| path.then(next)));
        let span = |jump: Jump| heights[jump.from as usize] - heights[jump.to as usize];
        let first = find(&jumps, stride.to);
        jumps.push(match first.zip(first.and_then(|first| find(&jumps, first.to))) {
            Some((first, second)) if span(first) == span(second) => stride.then(first).then(second),
            _ => stride,
        });
    }
    jumps
}

pub(super) fn find(jumps: &[Jump], from: u32) -> Option<Jump> {
    jumps.binary_search_by_key(&from, |jump| jump.from).ok().map(|at| jumps[at])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_level_of_a_tall_path_is_reached_in_few_steps() {
        let height = 1_000_000;
        let jumps = plan(height + 1, |from| Some(Jump { from, to: from.checked_sub(1)?, offset: 1, newlines: 0 }));
        for goal in [0, 1, 17, 4097, 500_000, 999_983] {
            let (mut symbol, mut offset, mut steps) = (height, 0, 0);
            while symbol > goal {
                let jump = find(&jumps, symbol).filter(|jump| jump.to >= goal);
                (symbol, offset) = jump.map_or((symbol - 1, offset + 1), |jump| (jump.to, offset + jump.offset));
                steps += 1;
            }
            assert!(offset == height - goal && steps < 16 * 20, "{steps} steps to {goal}");
        }
    }
}
