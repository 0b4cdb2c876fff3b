//! An index that is opened by reads: its answers, its cache, and writers that change it in place.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::SystemTime;

use fastrand::Rng;

use crate::container::{Container, Fetch};
use crate::tests::collections::{Documents, named, noise, random, runs};
use crate::tests::harness::{
    build_at, check_contents, check_pattern, file_of, plain, plain_compact, small, small_compact,
};
use crate::tests::store::probe::{QUERIES, grep};
use crate::{ErrorKind, ExtractOptions, Index, Result};

fn documents(rng: &mut Rng) -> Documents {
    named([random(rng, b"abcd\n", 4000), noise(rng, 50_000), runs(rng, b"ab\n", 3000), Vec::new()])
}

/// Bytes in memory, which count how many of them are fetched.
struct Counted {
    bytes: Vec<u8>,
    grain: usize,
    fetched: Arc<AtomicUsize>,
}

impl Fetch for Counted {
    fn len(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn grain(&self) -> usize {
        self.grain
    }

    fn fetch(&self, parts: &mut [(u64, &mut [u8])]) -> Result<()> {
        for (offset, part) in parts {
            part.copy_from_slice(&self.bytes[*offset as usize..][..part.len()]);
            self.fetched.fetch_add(part.len(), Relaxed);
        }
        Ok(())
    }
}

fn fetching(bytes: &[u8], grain: usize, cache_bytes: usize) -> Result<(Index, Arc<AtomicUsize>)> {
    let fetched = Arc::default();
    let source = Box::new(Counted { bytes: bytes.into(), grain, fetched: Arc::clone(&fetched) });
    Ok((Index::new(Container::fetching(source, Path::new("far away"), cache_bytes)?)?, fetched))
}

#[test]
fn any_cache_gives_the_answers_of_brute_force() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("read.ldx");
    let rng = &mut Rng::with_seed(0);
    let cases = [(plain(), 0), (plain_compact(), 0), (small(rng), usize::MAX), (small_compact(rng), 40_000)];
    for (options, cache_bytes) in cases {
        let documents = documents(rng);
        build_at(&path, &documents, options);
        let (mapped, index) = (Index::open(&path).unwrap(), Index::open_by_reads(&path, cache_bytes).unwrap());
        std::thread::scope(|scope| {
            scope.spawn(|| check_contents(&index, &documents));
            for len in [2, 3, 7, 20, 300] {
                for (_, text) in &documents[..3] {
                    check_pattern(&index, &documents, &text[rng.usize(..text.len() - len)..][..len]);
                }
            }
        });
        for (query, _) in &*QUERIES {
            assert!(grep(&index, query).unwrap() == grep(&mapped, query).unwrap());
        }
        let [mut pack, mut expected] = [Vec::new(), Vec::new()];
        assert_eq!(index.pack_to(&mut pack).unwrap(), mapped.pack_to(&mut expected).unwrap());
        assert!(pack == expected);
    }
}

#[test]
fn a_cache_keeps_what_fits_and_no_more() {
    let documents = documents(&mut Rng::with_seed(1));
    let file = file_of(&documents, plain());
    for grain in [1, 4096, 1 << 20] {
        let fetched_again = |cache_bytes| {
            let (index, fetched) = fetching(&file, grain, cache_bytes).unwrap();
            let pass = || {
                for start in (0..50_000).step_by(500) {
                    assert_eq!(index.read(1, start..start + 500).unwrap(), documents[1].1[start as usize..][..500]);
                }
                fetched.swap(0, Relaxed)
            };
            assert!(pass() >= 50_000);
            pass()
        };
        assert_eq!(fetched_again(usize::MAX), 0);
        assert!(grain > 4096 || fetched_again(20_000) >= 30_000);
    }
}

#[test]
fn damage_costs_the_same_reads_as_in_memory() {
    let rng = &mut Rng::with_seed(2);
    let file = file_of(&documents(rng), plain());
    let answers = |index: Result<Index>| {
        let index = index.ok()?;
        let ranges = (0..50).map(|at| (1, at * 1000..at * 1000 + 900)).chain([(1, 0..50_000), (0, 0..4000)]);
        let read = |(document, range)| index.read(document, range).ok();
        Some((ranges.map(read).collect::<Vec<_>>(), index.count("abc").ok(), index.container().verify().is_ok()))
    };
    for _ in 0..40 {
        let mut damaged = file.clone();
        damaged[rng.usize(..file.len())] ^= 4;
        let by_reads = answers(fetching(&damaged, 4096, 0).map(|(index, _)| index));
        assert!(by_reads == answers(Index::from_bytes(&damaged)) && by_reads.is_none_or(|(.., is_sound)| !is_sound));
    }
}

#[cfg(unix)]
#[test]
fn a_change_in_place_is_an_error_and_a_rename_is_none() {
    use crate::container::{Destination, INDEX_MAGIC};

    fn is_changed<T>(outcome: Result<T>) -> bool {
        outcome.is_err_and(|error| matches!(error.kind(), ErrorKind::Changed { .. }))
    }
    let directory = tempfile::tempdir().unwrap();
    let [path, other] = ["read.ldx", "other"].map(|name| directory.path().join(name));
    let [old, new] = [1, 2].map(|seed| named([noise(&mut Rng::with_seed(seed), 90_000)]));
    let open = || {
        fs::write(&path, file_of(&old, plain())).unwrap();
        File::open(&path).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        (Index::open(&path).unwrap(), Index::open_by_reads(&path, 0).unwrap())
    };

    let (mapped, by_reads) = open();
    let mut destination = Destination::lock(&other, INDEX_MAGIC).unwrap();
    destination.derive_from(mapped.container());
    fs::write(&path, file_of(&new, plain())).unwrap();
    assert_eq!(path.metadata().unwrap().len(), mapped.container().len());
    assert!(is_changed(by_reads.read(0, ..)) && is_changed(by_reads.check_unchanged()));
    assert!(is_changed(mapped.check_unchanged()) && is_changed(mapped.verify()));
    assert!(is_changed(destination.replace(|_, _| Ok(()))) && !other.exists());
    assert!(is_changed(mapped.extract(&other, &ExtractOptions::default())));
    assert_eq!(fs::read_dir(&other).unwrap().count(), 0);

    let (mapped, by_reads) = open();
    File::options().write(true).open(&path).unwrap().set_len(100).unwrap();
    assert!(is_changed(by_reads.read(0, ..)) && is_changed(mapped.check_unchanged()));

    let (mapped, by_reads) = open();
    fs::hard_link(&path, other.join("backup")).unwrap();
    build_at(&path, &new, plain());
    for index in [mapped, by_reads] {
        index.check_unchanged().unwrap();
        check_contents(&index, &old);
    }
}

#[test]
fn a_mapping_answers_while_another_thread_releases_its_pages() {
    let (directory, documents) = (tempfile::tempdir().unwrap(), documents(&mut Rng::with_seed(3)));
    let path = directory.path().join("mapped.ldx");
    build_at(&path, &documents, plain());
    let index = Index::open(&path).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| index.verify().unwrap());
        (0..30).for_each(|at| check_pattern(&index, &documents, &documents[at % 3].1[at..at + 6]));
    });
    check_contents(&index, &documents);
}
