//! Puts every kind of question to an index that may be forged. The fuzz targets share it.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use crate::grep::{Options, Query, Search};
use crate::{BuildOptions, Builder, EntryKind, ErrorKind, Index, MatchOptions, Occurrence, Pack, Result};

/// No more is asked for, since a small index can hold terabytes.
const MOST_BYTES: u64 = 1 << 16;
const MOST_ANSWERS: usize = 2000;

fn options() -> BuildOptions {
    BuildOptions::default().memory(128 << 20).threads(1)
}

fn contents(index: &Index) -> Vec<Result<Vec<u8>>> {
    let read = |document| match index.read(document, ..MOST_BYTES) {
        Err(error) if matches!(error.kind(), ErrorKind::OutOfRange { .. }) => index.read(document, ..),
        outcome => outcome,
    };
    (0..index.document_count().min(20)).map(read).collect()
}

/// Patterns of many lengths that occur in `texts`, and some that need not.
fn patterns(texts: &[&Vec<u8>]) -> Vec<Vec<u8>> {
    let mut patterns = vec![b"a".to_vec(), b"ana".to_vec(), b"\nz".to_vec(), b"ab".repeat(9), b"a".repeat(20)];
    for (text, len) in texts.iter().cycle().zip([2, 3, 5, 8, 13, 30, 70, 300, 4, 40]) {
        let start = text.len().saturating_sub(len) / 2;
        patterns.extend(text.get(start..start + len).map(Vec::from));
    }
    patterns
}

fn search(texts: &[&Vec<u8>], pattern: &[u8]) -> Vec<(u64, u64)> {
    let in_text = |(text, document): (&&Vec<u8>, u64)| {
        let matches = text.windows(pattern.len()).zip(0..).filter(|(window, _)| *window == pattern);
        matches.map(|(_, offset)| (document, offset)).collect::<Vec<_>>()
    };
    texts.iter().zip(0..).flat_map(in_text).collect()
}

/// A line's document, number and bytes.
type Line = (u64, u64, Vec<u8>);
/// Whether a query selects a line, which is given without its end.
type Selects = fn(&[u8]) -> bool;

/// A query for each plan: a rare literal, a frequent one, none, and an inversion with context.
pub static QUERIES: LazyLock<[(Query, Selects); 4]> = LazyLock::new(|| {
    let raw = || Options::default().binary_as_text(true).encoding("none").ignore_case(true).threads(1);
    let query = |pattern: &str, options| Query::new([format!("(?-u){pattern}")], options).expect("a valid regex");
    [
        (query("bread", raw()), |line| line.windows(5).any(|word| word.eq_ignore_ascii_case(b"bread"))),
        (query("ab", raw()), |line| line.windows(2).any(|word| word.eq_ignore_ascii_case(b"ab"))),
        (query("^.{4}", raw()), |line| line.len() >= 4),
        (query("a", raw().invert(true).context(2, 1)), |line| !line.to_ascii_lowercase().contains(&b'a')),
    ]
});

/// The lines that `query` selects, or at least [`MOST_ANSWERS`] of them.
pub fn grep(index: &Index, query: &Query) -> Result<Vec<Line>> {
    let (mut search, mut lines) = (Search::new(index, query)?, Vec::new());
    while lines.len() < MOST_ANSWERS
        && let Some(entry) = search.next_document()?
    {
        search.lines(|line| {
            if !line.is_context() {
                lines.push((entry.document().expect("only documents have lines"), line.number(), line.bytes().into()));
            }
            if lines.len() < MOST_ANSWERS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
    }
    Ok(lines)
}

/// What [`grep`] should give.
pub fn selected(texts: &[&Vec<u8>], selects: Selects) -> Vec<Line> {
    let in_text = |(text, document): (&&Vec<u8>, u64)| {
        let lines = text.split_inclusive(|&byte| byte == b'\n').zip(1..);
        let lines = lines.filter(|(line, _)| selects(line.strip_suffix(b"\n").unwrap_or(line)));
        lines.map(|(line, number)| (document, number, line.to_vec())).collect::<Vec<_>>()
    };
    texts.iter().zip(0..).flat_map(in_text).collect()
}

/// Asks everything of `file`, and returns whether it verifies. If it does, each answer must agree
/// with its documents. If not, any answer or error will do, but no panic.
pub fn probe(file: &[u8]) -> bool {
    let Ok(index) = Index::from_bytes(file) else { return false };
    let is_sound = index.verify().is_ok();
    let check = |is_right: bool, what: &str| assert!(is_right || !is_sound, "{what} fails on an index that verifies");
    let info = index.info();
    check(info.is_ok() && index.paths().is_ok(), "info");
    for entry in index.entries().into_iter().flatten().take(200) {
        let found = entry.map(|entry| {
            if matches!(entry.kind(), EntryKind::FastaFile | EntryKind::Record) && entry.size() < MOST_BYTES {
                let mut room = vec![0; 32 * MOST_BYTES as usize];
                check(index.reader().copy_fasta_file(entry.name(), &mut room[..]).is_ok(), "restoring FASTA");
            }
            if let (EntryKind::Record, Some(document)) = (entry.kind(), entry.document()) {
                let (mut reader, range) = (index.reader(), entry.size() / 2..entry.size().min(entry.size() / 2 + 9));
                check(reader.copy_sequence(document, range, std::io::sink()).is_ok(), "reading a sequence");
                let found = reader.record_id(document).and_then(|id| index.find_records(id));
                check(found.is_ok_and(|found| found.contains(&document)), "finding a record");
            }
            let is_listed = index.entries_under(entry.name()).is_ok_and(|mut under| under.next().is_some());
            is_listed && index.find(entry.name()).ok() == entry.document()
        });
        check(found.unwrap_or(false), "finding an entry");
    }

    let contents = contents(&index);
    check(contents.iter().all(Result::is_ok), "reading");
    let texts: Vec<&Vec<u8>> = contents.iter().flatten().collect();
    for (text, document) in texts.iter().zip(0..) {
        let range = text.len() / 2..text.len() / 2 + text.len() / 10;
        let part = index.read(document, range.start as u64..range.end as u64);
        check(part.is_ok_and(|part| part == text[range]), "reading a range");
    }
    let is_whole = info.is_ok_and(|info| info.documents <= 20 && info.text_bytes < MOST_BYTES);
    for pattern in patterns(&texts) {
        let folded = if index.is_fasta() { pattern.to_ascii_uppercase() } else { pattern.clone() };
        let expected = search(&texts, &folded);
        let count = index.count(&pattern);
        let found = index.locate(&pattern).and_then(|found| found.take(MOST_ANSWERS).collect::<Result<Vec<_>>>());
        let sorted = index.locate_sorted(&pattern).and_then(|found| found.take(MOST_ANSWERS).collect());
        if is_whole && expected.len() < MOST_ANSWERS {
            check(count.is_ok_and(|count| count == expected.len() as u64), "count");
            check(found.is_ok_and(|found| found.len() == expected.len()), "locate");
            let places = |sorted: Vec<Occurrence>| sorted.into_iter().map(|at| (at.document, at.offset));
            check(sorted.is_ok_and(|sorted| places(sorted).eq(expected)), "sorted locate");
        }
    }
    let many: Vec<Vec<u8>> = patterns(&texts).into_iter().chain((b'0'..b'z').map(|byte| vec![b'a', byte])).collect();
    let counts = index.count_each(&many);
    check(
        counts.is_ok_and(|counts| {
            many.iter().zip(counts).take(15).all(|(one, count)| index.count(one).ok() == Some(count))
        }),
        "counting many",
    );
    // One pattern has seeds, and the other is scanned for. Either may match all of a text that is huge.
    for pattern in [&b"banana breed"[..], b"ax"].into_iter().filter(|_| is_whole) {
        let (folded, options) = (
            if index.is_fasta() { pattern.to_ascii_uppercase() } else { pattern.into() },
            MatchOptions::default().mismatches(1),
        );
        let is_near = |place: &&[u8]| place.iter().zip(&folded).filter(|(a, b)| a != b).count() <= 1;
        let expected = texts.iter().flat_map(|text| text.windows(pattern.len())).filter(is_near).count();
        check(
            index.count_matches([pattern], options).is_ok_and(|counts| counts == [expected as u64]),
            "counting with a mismatch",
        );
        let found =
            index.matches([pattern], options).and_then(|found| found.take(MOST_ANSWERS).collect::<Result<Vec<_>>>());
        check(found.is_ok_and(|found| found.len() == expected.min(MOST_ANSWERS)), "listing with a mismatch");
    }
    // A search holds a whole line, however long.
    if is_whole {
        for (query, selects) in &*QUERIES {
            let (found, expected) = (grep(&index, query), selected(&texts, *selects));
            check(found.is_ok_and(|found| found == expected || expected.len() >= MOST_ANSWERS), "grep");
        }
        static DECODING: LazyLock<Query> =
            LazyLock::new(|| Query::new(["an"], Options::default().threads(1)).expect("a valid regex"));
        check(grep(&index, &DECODING).is_ok(), "grep that decodes and skips binary documents");
    }
    is_sound
}

/// An index that verifies must come back from its pack, unless it has parts of a newer release.
pub fn probe_pack(file: &[u8]) {
    let (index, mut pack, mut copy) = (Index::from_bytes(file).expect("it verified"), Vec::new(), Vec::new());
    if let Err(error) = index.pack_to(&mut pack) {
        assert!(matches!(error.kind(), ErrorKind::Unsupported { .. }), "{error}");
        return;
    }
    Pack::from_reader(&pack[..]).and_then(|pack| pack.unpack_to(&mut copy, options())).expect("a pack unpacks");
    assert!(copy == file, "unpacking gives other bytes");
}

/// Takes the rules of `file` into a new index, as `add`, `rm` and `merge` do.
pub fn probe_merge(file: &[u8], is_sound: bool) {
    let Ok(index) = Index::from_bytes(file) else { return };
    let directory = tempfile::tempdir().expect("a scratch directory");
    let path = directory.path().join("merged.ldx");
    let merged = Builder::create(&path, options()).and_then(|mut builder| {
        builder.merge(&index)?;
        if let Some(Ok(first)) = index.documents()?.next() {
            builder.remove(first.name())?;
        }
        builder.finish()?;
        Index::open(&path)?.verify()
    });
    assert!(merged.is_ok() || !is_sound, "{merged:?}");
}
