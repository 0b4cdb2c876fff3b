//! Counting, locating and reading, against brute force.

use fastrand::Rng;

use super::collections::*;
use super::harness::*;
use crate::testing::all_strings;
use crate::{BuildOptions, Index};

pub fn check_collection(rng: &mut Rng, documents: &Documents, options: BuildOptions) -> Index {
    let index = index_of(documents, options).with_threads(1 + documents.len() % 2);
    index.verify().unwrap();
    check_contents(&index, documents);
    let mut patterns = Vec::new();
    for _ in 0..40 {
        patterns.push(any_pattern(rng, documents));
        check_pattern(&index, documents, &patterns[patterns.len() - 1]);
        let number = rng.usize(..documents.len());
        let bytes = &documents[number].1;
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..60));
        assert_eq!(index.read(number as u64, start as u64..end as u64).unwrap(), bytes[start..end]);
    }
    // Many patterns are counted in another way than a few.
    patterns.extend(all_strings(b"ab\n", 4));
    let counts: Vec<u64> = patterns.iter().map(|pattern| index.count(pattern).unwrap()).collect();
    for len in [0, 9, patterns.len()] {
        assert_eq!(index.count_each(&patterns[..len]).unwrap(), counts[..len]);
    }
    index
}

/// A fingerprint that is the string's length and nothing else.
fn weak(mut options: BuildOptions) -> BuildOptions {
    options.scale.tuning.base = 0;
    options.scale.tuning.sample_bits %= 3;
    options
}

#[test]
fn every_pattern_is_exact_on_all_short_strings() {
    for (alphabet, most) in [(&b"ab"[..], 10), (b"a\nb", 6)] {
        let documents = named(all_strings(alphabet, most));
        for options in [
            plain(),
            weak(plain()),
            small(&mut Rng::with_seed(most.into())),
            small_compact(&mut Rng::with_seed(most.into())),
        ] {
            let index = index_of(&documents, options);
            all_strings(alphabet, most).for_each(|pattern| check_pattern(&index, &documents, &pattern));
        }
    }
}

/// Alone, a string has rules that are used once, which a collection of all strings has not.
#[test]
fn every_pattern_is_exact_on_each_short_string_alone() {
    for (alphabet, most) in [(&b"ab"[..], 7), (b"abc", 4)] {
        for text in all_strings(alphabet, most) {
            let documents = named([text]);
            let index = index_of(&documents, plain());
            all_strings(alphabet, most).for_each(|pattern| check_pattern(&index, &documents, &pattern));
        }
    }
}

#[test]
fn collections_are_exact_in_the_shipped_layout() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let documents = any_collection(rng, 6000);
        check_collection(rng, &documents, plain());
    }
}

#[test]
fn collections_are_exact_with_folds_seams_and_stored_texts() {
    let mut stored = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (documents, options) = (any_collection(rng, 1500), small(rng));
        stored += check_collection(rng, &documents, options).info().unwrap().stored_documents;
    }
    assert!(stored > 10);
}

#[test]
fn collections_are_exact_with_a_weak_fingerprint() {
    for seed in 1000..1100 {
        let rng = &mut Rng::with_seed(seed);
        let (documents, options) = (any_collection(rng, 1500), weak(small(rng)));
        check_collection(rng, &documents, options);
    }
}

#[test]
fn collections_are_exact_in_many_segments() {
    let mut segments = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (documents, mut options) = (any_collection(rng, 3000), small(rng));
        (options.scale.piece_len, options.scale.segment_rules) = (150, 300);
        segments += check_collection(rng, &documents, options).info().unwrap().segments;
    }
    assert!(segments > 200);
}

#[test]
fn patterns_inside_across_and_beyond_runs_are_exact() {
    let rng = &mut Rng::with_seed(7);
    for word in [&b"a"[..], b"ab", b"\naab"] {
        let around = |copies: usize, before: &[u8], after: &[u8]| [before, &word.repeat(copies), after].concat();
        let edges = [&b""[..], b"\n", b"a", b"b", b" ", b"ab"];
        let shapes = |copies| edges.iter().flat_map(move |before| edges.map(|after| around(copies, before, after)));
        let documents = named([3, 6, 7, 17, 18, 19, 40].into_iter().flat_map(shapes));
        for options in [plain(), small(rng), small(rng), small_compact(rng)] {
            let index = index_of(&documents, options);
            let lengths = [1, 3, 4, 5, 6, 7, 8, 15, 16, 17, 18, 19, 20, 39, 40, 41];
            lengths.into_iter().flat_map(shapes).for_each(|pattern| check_pattern(&index, &documents, &pattern));
        }
    }
}

#[test]
fn a_run_costs_a_few_rules() {
    let run = |word: &[u8]| word.repeat(300_000);
    let texts = [
        [b"x", &run(b"\0")[..], b"y"].concat(),
        run(b"ok\n"),
        [b"z", &run(b"a")[..], b"b", &run(b"a"), b"b"].concat(),
        [b"z", &run(b"b")[..], b"a", &run(b"b"), b"a"].concat(),
    ];
    for text in texts {
        let documents = named([text]);
        let index = index_of(&documents, plain());
        assert!(index.info().unwrap().rules < 100);
        for range in [0..50, 7..40, 299_990..300_002] {
            check_pattern(&index, &documents, &documents[0].1[range]);
        }
    }
}

#[test]
fn a_tall_grammar_is_read_and_its_lines_are_counted_anywhere() {
    let rng = &mut Rng::with_seed(8);
    // Every suffix is a document, so that no level of the chain is written out in its parent.
    let text = counter(1200);
    let documents = named((1..=1200).map(|lines| text[text.len() - 5 * lines..].to_vec()));
    let index = check_collection(rng, &documents, plain());
    assert!(index.container().section(crate::container::Kind::Jumps, 0).unwrap().scalars()[0] > 100);
    let tallest = index.pieces().text_of(1199).unwrap();
    for offset in (0..text.len()).step_by(7) {
        let end = text.len().min(offset + 9);
        assert_eq!(index.read(1199, offset as u64..end as u64).unwrap(), text[offset..end]);
        assert_eq!(
            index.texts().newlines_before(tallest, offset as u32, &mut Default::default()).unwrap(),
            offset.div_ceil(5) as u64
        );
    }
}

#[test]
fn line_feeds_are_counted_before_any_offset() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let bytes = runs(rng, b"a\nb\n", 3000);
        let mut options = SMALL[seed as usize % 2](rng);
        options.scale.piece_len = 1 << 20;
        let index = index_of(&named([bytes.clone()]), options);
        for offset in (0..=bytes.len()).step_by(13) {
            let expected = bytes[..offset].iter().filter(|&&byte| byte == b'\n').count();
            assert_eq!(
                index.texts().newlines_before(0, offset as u32, &mut Default::default()).unwrap(),
                expected as u64
            );
        }
    }
}

#[test]
fn lines_that_share_more_than_the_forks_or_the_order_cover_are_told_apart() {
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let len = [250, 300, 700, 4500][seed as usize % 4];
        let shared = if seed % 3 == 0 { runs(rng, b"ab", len) } else { random(rng, b"abcd", len) };
        let mut ids = || [(); 2].map(|()| random(rng, b"abcd", 3));
        let lines = Vec::from_iter((0..40).map(|_| ids()).map(|[a, b]| [&a[..], &shared, &b, b"\n"].concat()));
        let documents = named(lines.chunks(15).map(<[_]>::concat));
        let mut options = if seed < 12 { plain() } else { small(rng) };
        options.scale.piece_len = 1 << 20;
        let index = index_of(&documents, options);
        for line in lines.iter().take(12) {
            let (start, end) = (rng.usize(..4), line.len() - rng.usize(..5));
            for pattern in [&line[start..end], &line[line.len() / 3..end], &line[start..line.len() * 2 / 3]] {
                check_pattern(&index, &documents, pattern);
                check_pattern(&index, &documents, &[&pattern[..pattern.len() - 1], b"c"].concat());
            }
        }
    }
}

#[test]
fn an_index_can_be_shared_between_threads() {
    let documents = named([fibonacci(5000), thue_morse(5000)]);
    let index = index_of(&documents, plain());
    std::thread::scope(|scope| {
        for len in 1..5 {
            let (index, documents) = (&index, &documents);
            scope.spawn(move || check_pattern(index, documents, &documents[0].1[..len]));
        }
    });
}

#[test]
fn lines_start_where_counting_line_feeds_says() {
    let rng = &mut fastrand::Rng::with_seed(9);
    for options in super::harness::SMALL.into_iter().cycle().take(8) {
        let mut text = |alphabet: &[u8], len| super::collections::random(rng, alphabet, len);
        let texts = [text(b"ab\n", 900), text(b"abcdefghijklmnopqrstuvwxyz\n", 2000), b"\n".into(), Vec::new()];
        let documents = super::collections::named(texts);
        let index = super::harness::index_of(&documents, options(rng));
        for ((_, bytes), document) in documents.iter().zip(0..) {
            let starts = memchr::memchr_iter(b'\n', bytes).map(|feed| Some(feed as u64 + 1));
            for (expected, line) in [None, Some(0)].into_iter().chain(starts).chain([None]).zip(0..) {
                assert_eq!(index.line_start(document, line).unwrap(), expected);
            }
        }
    }
}
