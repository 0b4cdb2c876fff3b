//! Builds small indexes, and compares their answers with brute force.

use std::path::Path;

use fastrand::Rng;

use super::collections::Documents;
use crate::build::Scale;
use crate::layout::Shape;
use crate::layout::compact::{Geometry, KernelSizes};
use crate::layout::full::search::{Shortcuts, Tuning};
use crate::lyndon::Order;
use crate::{BuildOptions, Builder, Index, Layout, Occurrence, Result};

/// Options under which a few kilobytes have folded runs, pieces, seams and stored texts.
pub fn small(rng: &mut Rng) -> BuildOptions {
    let order = if rng.bool() { Order::tuned() } else { Order::natural() };
    let scale = Scale {
        shape: Shape { order, plain_levels: rng.u32(4..7), overlap: [1, 5, 40][rng.usize(..3)] },
        tuning: Tuning {
            sample_bits: rng.u32(..7),
            low_bits: rng.u32(..=16),
            shortcuts: Shortcuts::new([0, 2, 5, 16][rng.usize(..4)], rng.u64(255..400)),
            ..Tuning::default()
        },
        piece_len: [50, 300, 1 << 14][rng.usize(..3)],
        least_stored: 200,
        stored_section: 700,
        ..Scale::default()
    };
    BuildOptions { scale, ..plain() }.threads(rng.usize(1..4))
}

/// As [`small`], in the compact layout. A few kilobytes then have many blocks, shelves and parts of
/// streams, far copies, lines that are cut, and blocks with all the uses that they may have.
pub fn small_compact(rng: &mut Rng) -> BuildOptions {
    let mut options = small(rng).layout(Layout::Compact);
    let margin = [1, 3, 8][rng.usize(..3)];
    options.scale.plain_waiting = rng.u64(..3000);
    options.scale.kernel = KernelSizes {
        geometry: Geometry {
            margin,
            row_bits: rng.u32(6..8),
            shelf_columns: rng.u32(1..40),
            part_len: rng.u32(256..2000),
        },
        block_len: [40, 200, 2000][rng.usize(..3)],
        most_uses: [5, 1000][rng.usize(..2)],
        least_copy: margin as usize + rng.usize(1..12),
        long_line: [4, 30, 1000][rng.usize(..3)],
        anchor_shrink: rng.u32(2..5),
        anchor_bits: rng.u32(..3),
        recent_bytes: [1, 1500, 1 << 20][rng.usize(..3)],
    };
    options
}

/// [`small`] and [`small_compact`], for a test that holds in both layouts.
pub const SMALL: [fn(&mut Rng) -> BuildOptions; 2] = [small, small_compact];

/// The full layout as it is shipped, with a budget that does not depend on the machine.
pub fn plain() -> BuildOptions {
    BuildOptions::default().memory(256 << 20).threads(1).layout(Layout::Full)
}

pub fn plain_compact() -> BuildOptions {
    plain().layout(Layout::Compact)
}

pub fn build_at(path: &Path, documents: &Documents, options: BuildOptions) {
    let mut builder = Builder::create(path, options).unwrap();
    documents.iter().for_each(|(name, bytes)| builder.add_bytes(name, bytes).unwrap());
    builder.finish().unwrap();
}

/// The bytes of the index file.
pub fn file_of(documents: &Documents, options: BuildOptions) -> Vec<u8> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("test.ldx");
    build_at(&path, documents, options);
    std::fs::read(path).unwrap()
}

pub fn index_of(documents: &Documents, options: BuildOptions) -> Index {
    Index::from_bytes(&file_of(documents, options)).unwrap()
}

pub fn brute_force(documents: &Documents, pattern: &[u8]) -> Vec<Occurrence> {
    let mut found = Vec::new();
    for ((_, bytes), document) in documents.iter().zip(0..) {
        let matches = bytes.windows(pattern.len()).zip(0..).filter(|(window, _)| *window == pattern);
        found.extend(matches.map(|(_, offset)| Occurrence { document, offset }));
    }
    found
}

/// Checks `count`, `locate`, and both plans of `locate_sorted`.
pub fn check_pattern(index: &Index, documents: &Documents, pattern: &[u8]) {
    let (expected, shown) = (brute_force(documents, pattern), pattern.escape_ascii());
    assert_eq!(index.count(pattern).unwrap(), expected.len() as u64, "count of {shown}");
    let mut found: Vec<_> = index.locate(pattern).unwrap().collect::<Result<_>>().unwrap();
    found.sort_unstable();
    assert_eq!(found, expected, "locate of {shown}");
    for most in [0, 1 << 20] {
        let sorted: Vec<_> = index.sorting_at_most(most, pattern).unwrap().collect::<Result<_>>().unwrap();
        assert_eq!(sorted, expected, "sorted locate of {shown}");
    }
}

/// Checks every name and every byte.
pub fn check_contents(index: &Index, documents: &Documents) {
    let names: Vec<_> = index.documents().unwrap().map(|entry| entry.unwrap().name().to_vec()).collect();
    assert!(names.iter().eq(documents.iter().map(|(name, _)| name)));
    for ((name, bytes), number) in documents.iter().zip(0..) {
        assert_eq!(index.find(name).unwrap(), number);
        assert_eq!(&index.read(number, ..).unwrap(), bytes);
    }
}
