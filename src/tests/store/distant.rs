//! An index whose bytes are far away: its answers, and how many round trips they take.

use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;

use super::probe::{QUERIES, grep};
use crate::container::{Container, Fetch};
use crate::grep::{Options, Query};
use crate::tests::collections::{Documents, named, noise, random, runs};
use crate::tests::harness::{SMALL, check_contents, check_pattern, file_of, plain, plain_compact};
use crate::{Index, Result, Transfer};

/// Bytes in memory, for which each fetch counts as one request.
struct Far {
    bytes: Vec<u8>,
    fetches: AtomicU64,
    fetched: AtomicU64,
}

impl Fetch for Far {
    fn len(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn grain(&self) -> usize {
        2048
    }

    fn fetch(&self, parts: &mut [(u64, &mut [u8])]) -> Result<()> {
        self.fetches.fetch_add(1, Relaxed);
        for (offset, part) in parts {
            part.copy_from_slice(&self.bytes[*offset as usize..][..part.len()]);
            self.fetched.fetch_add(part.len() as u64, Relaxed);
        }
        Ok(())
    }

    fn transfer(&self) -> Option<Transfer> {
        Some(Transfer { requests: self.fetches.load(Relaxed), bytes: self.fetched.load(Relaxed), is_downloaded: false })
    }
}

fn far(file: &[u8], cache_bytes: usize) -> Result<Index> {
    let source = Box::new(Far { bytes: file.into(), fetches: 0.into(), fetched: 0.into() });
    Index::new(Container::fetching(source, Path::new("far away"), cache_bytes)?)
}

fn documents(rng: &mut Rng) -> Documents {
    named([random(rng, b"abcd\n", 9000), noise(rng, 40_000), runs(rng, b"ab\n", 3000), Vec::new()])
}

#[test]
fn any_cache_gives_the_answers_of_brute_force() {
    let rng = &mut Rng::with_seed(0);
    for (options, cache_bytes) in
        SMALL.into_iter().flat_map(|options| [0, 40_000, 1 << 26].map(|bytes| (options, bytes)))
    {
        let documents = documents(rng);
        let file = file_of(&documents, options(rng));
        let (near, index) = (Index::from_bytes(&file).unwrap(), far(&file, cache_bytes).unwrap().with_threads(2));
        for (query, _) in &*QUERIES {
            assert!(grep(&far(&file, cache_bytes).unwrap(), query).unwrap() == grep(&near, query).unwrap());
        }
        for ((_, text), len) in documents[..3].iter().zip([5, 3, 60]) {
            check_pattern(&index, &documents, &text[rng.usize(..text.len() - len)..][..len]);
        }
        check_contents(&index, &documents);
        index.verify().unwrap();
    }
}

#[test]
fn damage_gives_an_error_or_the_right_answer() {
    let rng = &mut Rng::with_seed(1);
    let file = file_of(&documents(rng), plain_compact());
    let query = Query::new(["abcda|dddd"], Options::default()).unwrap();
    let answers = |file: &[u8]| far(file, 1 << 20).and_then(|index| Ok((grep(&index, &query)?, index.count("abca")?)));
    let (right, mut errors) = (answers(&file).unwrap(), 0);
    for _ in 0..200 {
        let mut damaged = file.clone();
        damaged[rng.usize(..file.len())] ^= 4;
        let found = answers(&damaged);
        errors += usize::from(found.is_err());
        assert!(found.ok().is_none_or(|found| found == right));
    }
    assert!(errors > 100);
}

#[test]
fn round_trips_do_not_grow_with_the_hits_or_with_the_text_that_is_read() {
    let rng = &mut Rng::with_seed(2);
    let document = |number: usize| {
        let mut text = random(rng, b"abcdefgh \n", 150);
        text.extend(if number.is_multiple_of(200) { &b"\nthe rare word\n"[..] } else { b"" });
        (format!("{:016x}", rng.u64(..)).into_bytes(), text)
    };
    let mut documents: Documents = (0..8000).map(document).collect();
    documents.sort();
    let query = Query::new(["rare word"], Options::default()).unwrap();
    let (compact, full) = (file_of(&documents, plain_compact()), file_of(&documents, plain()));
    let cost = |file: &[u8], work: &dyn Fn(&Index)| {
        let index = far(file, 64 << 20).unwrap();
        work(&index);
        index.transfer().unwrap()
    };
    let expected = grep(&Index::from_bytes(&compact).unwrap(), &query).unwrap();
    let search = |index: &Index| assert!(grep(index, &query).unwrap() == expected);
    assert!(cost(&compact, &search).requests <= 16, "{:?}", cost(&compact, &search));
    let absent = cost(&compact, &|index| assert_eq!(index.count("nowhere to be found").unwrap(), 0));
    assert!(absent.requests <= 5 && absent.bytes < compact.len() as u64 / 3, "{absent:?} of {}", compact.len());
    for file in [&compact, &full] {
        let all = cost(file, &|index| check_contents(index, &documents));
        assert!(all.requests < 80 && all.bytes < 2 * file.len() as u64, "{all:?}");
    }
}
