//! The compact layout against brute force, and what it promises of sizes and bytes.

use fastrand::Rng;

use super::collections::*;
use super::harness::*;
use super::queries::check_collection;
use crate::Index;

/// Lines of words that zstd can halve and no more.
pub fn prose(rng: &mut Rng, len: usize) -> Vec<u8> {
    random(rng, b"etaoinshrdlucmfwyp    \n", len)
}

/// `text` with a byte changed about once in so many.
fn edited(rng: &mut Rng, text: &[u8], distance: usize) -> Vec<u8> {
    text.iter().map(|&byte| if rng.usize(..distance) == 0 { b'#' } else { byte }).collect()
}

fn kernel_bytes(documents: &Documents, options: crate::BuildOptions) -> usize {
    let index = index_of(documents, options);
    index.verify().unwrap();
    check_contents(&index, documents);
    index.info().unwrap().kernel_bytes as usize
}

#[test]
fn collections_are_exact_with_tiny_blocks_and_copies() {
    let (mut distinct, mut kernel, mut stored) = (0, 0, 0);
    for seed in 0..250 {
        let rng = &mut Rng::with_seed(seed);
        let (documents, options) = (any_collection(rng, 1500), small_compact(rng));
        let info = check_collection(rng, &documents, options).info().unwrap();
        (distinct, kernel) = (distinct + info.distinct_bytes, kernel + info.kernel_bytes);
        stored += info.stored_documents;
    }
    assert!(kernel < distinct && stored > 10, "a kernel of {kernel} for {distinct}, and {stored} stored");
}

#[test]
fn collections_are_exact_as_shipped() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let first = if seed % 2 == 0 { prose(rng, 90_000) } else { random(rng, b"ACGT", 90_000) };
        let documents = named([edited(rng, &first, 900), any_text(rng, 9000), edited(rng, &first, 3000), first]);
        let info = check_collection(rng, &documents, plain_compact()).info().unwrap();
        assert!(info.blocks > 1 && info.kernel_bytes < info.distinct_bytes * 6 / 10, "{info:?}");
    }
}

#[test]
fn very_long_patterns_are_exact_across_extents_and_pieces() {
    let rng = &mut Rng::with_seed(1);
    let first = prose(rng, 30_000);
    let documents = named([edited(rng, &first, 9000), b"ab".repeat(9000), first.clone(), first[9..].to_vec()]);
    for piece_len in [7000, 1 << 20] {
        let mut options = small_compact(rng);
        options.scale.piece_len = piece_len;
        let index = index_of(&documents, options);
        for len in [4096, 4097, 12_000] {
            documents.iter().for_each(|(_, bytes)| check_pattern(&index, &documents, &bytes[700..700 + len]));
        }
    }
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_the_order_of_input() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let (mut documents, options) = (any_collection(rng, 3000), small_compact(rng));
        let file = file_of(&documents, options.clone().threads(1));
        rng.shuffle(&mut documents);
        assert!(file_of(&documents, options.threads(4)) == file, "seed {seed}");
    }
}

#[test]
fn a_repeat_is_found_however_far_back_it_lies() {
    let rng = &mut Rng::with_seed(2);
    let (first, between) = (prose(rng, 200_000), prose(rng, 600_000));
    let mut options = plain_compact();
    options.scale.kernel.recent_bytes = 128 << 10;
    let last = edited(rng, &first, 20_000);
    assert!(kernel_bytes(&named([first, between, last]), options) < 820_000);
}

#[test]
fn snapshots_of_a_growing_log_and_runs_cost_little() {
    let rng = &mut Rng::with_seed(3);
    let log = prose(rng, 300_000);
    assert!(kernel_bytes(&named((1..=20).map(|day| log[..15_000 * day].to_vec())), plain_compact()) < 310_000);
    for word in [&b"\0"[..], b"ok\n", &log[..700]] {
        let documents = named([word.repeat(3_000_000 / word.len())]);
        let file = file_of(&documents, plain_compact());
        assert!(file.len() < 50_000, "{}", file.len());
        assert_eq!(Index::from_bytes(&file).unwrap().count(word).unwrap(), 3_000_000 / word.len() as u64);
    }
}

#[test]
fn the_fixed_parts_of_a_logs_records_are_left_to_zstd() {
    let rng = &mut Rng::with_seed(4);
    let templates: Vec<Vec<u8>> = (0..5).map(|_| [&prose(rng, 400)[..], b"\n"].concat()).collect();
    let record = |_| [format!("{}\n", rng.u64(..)).as_bytes(), &templates[rng.usize(..5)]].concat();
    let info = index_of(&named([(0..2000).flat_map(record).collect()]), plain_compact()).info().unwrap();
    assert!(info.rules < 100, "{} extents", info.rules);
}
