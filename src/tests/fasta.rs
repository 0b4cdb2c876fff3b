//! FASTA files of every layout against a list of their records, and notes that are forged.

use std::path::Path;

use fastrand::Rng;

use super::harness::{SMALL, check_pattern, plain};
use crate::build::Planned;
use crate::catalog::varint;
use crate::fasta::{Note, id};
use crate::{BuildOptions, Builder, EntryKind, ErrorKind, Globs, Index, Metadata, Result, compare_names};

const IDS: [&str; 12] = ["z", "a", "a/b", "a/b/c", "..", ".", "/x", "x/", "a//b", "gi|12|ref", "é", "chr10"];

#[derive(Clone)]
struct Record {
    id: &'static str,
    sequence: Vec<u8>,
    /// Its part of the file.
    text: Vec<u8>,
}

fn record(rng: &mut Rng, id: &'static str) -> Record {
    let alphabet: &[u8] = [&b"ACGT"[..], b"AN", b"MKVLW*-"][rng.usize(..3)];
    let (mut is_lower, flip) = (rng.bool(), [1, 20, 5000][rng.usize(..3)]);
    let len = [0, 1, 60, rng.usize(..1500)][rng.usize(..4)];
    let mut letter = |_| {
        is_lower ^= rng.usize(..=flip) == 0;
        let letter = alphabet[rng.usize(..alphabet.len())];
        if is_lower { letter.to_ascii_lowercase() } else { letter }
    };
    let sequence: Vec<u8> = (0..len).map(&mut letter).collect();
    let end = ["\n", "\r\n", "\r", " \n", "\n\n", "\n; a comment of some length\n"][rng.usize(..6)];
    let (blank, description) = (["", " "][rng.usize(..2)], ["", " with > more", "\tx"][rng.usize(..3)]);
    let mut text = format!(">{blank}{id}{description}{end}").into_bytes();
    let (mut rest, width, is_ragged) = (&sequence[..], rng.usize(1..90), rng.u8(..4) == 0);
    while let Some(line) = rest.chunks(if is_ragged { rng.usize(1..9) } else { width }).next() {
        text.extend([line, end.as_bytes()].concat());
        rest = &rest[line.len()..];
    }
    Record { id, sequence, text }
}

/// What stands before the first header, and the records.
fn file(rng: &mut Rng) -> (&'static str, Vec<Record>) {
    let mut ids = IDS;
    rng.shuffle(&mut ids);
    let mut records: Vec<_> = ids[..rng.usize(..=IDS.len())].iter().map(|id| record(rng, id)).collect();
    if let Some(last) = records.last_mut().filter(|_| rng.bool()) {
        last.text.truncate(last.text.trim_ascii_end().len());
    }
    (["", "\u{feff}", "\n \r\n", "\u{feff};old\n#new\n"][rng.usize(..4)], records)
}

fn text(preamble: &str, records: &[Record]) -> Vec<u8> {
    preamble.bytes().chain(records.iter().flat_map(|record| record.text.clone())).collect()
}

fn build(path: &Path, text: &[u8], options: &BuildOptions) -> Index {
    let mut builder = Builder::create(path, options.clone().fasta(true)).unwrap();
    builder.add_bytes("f.fa", text).unwrap();
    builder.finish().unwrap();
    Index::open(path).unwrap()
}

fn restored(index: &Index, name: impl AsRef<[u8]>) -> Result<Vec<u8>> {
    let (entry, mut bytes) = (index.entries_under(name)?.next().unwrap()?, Vec::new());
    index.reader().copy_fasta_file(entry.name(), &mut bytes).map(|()| bytes)
}

#[test]
fn any_layout_comes_back_and_is_searched_as_its_sequences() {
    let (mut rng, directory) = (Rng::with_seed(1), tempfile::tempdir().unwrap());
    for round in 0..60 {
        let (preamble, records) = file(&mut rng);
        let index = build(&directory.path().join("f.ldx"), &text(preamble, &records), &SMALL[round % 2](&mut rng));
        index.verify().unwrap();
        assert_eq!(restored(&index, "f.fa").unwrap(), text(preamble, &records));
        let name = |record: &Record| id::record_name(b"f.fa", record.id.as_bytes());
        let mut documents: Vec<_> = records.iter().map(|one| (name(one), one.sequence.to_ascii_uppercase())).collect();
        documents.sort_by(|a, b| compare_names(&a.0, &b.0));
        for record in &records {
            let [document] = index.find_records(record.id).unwrap()[..] else { panic!("{}", record.id) };
            assert_eq!(restored(&index, name(record)).unwrap(), record.text);
            let (start, mut part) = (rng.usize(..=record.sequence.len()), Vec::new());
            let end = rng.usize(start..=record.sequence.len());
            index.reader().copy_sequence(document, start as u64..end as u64, &mut part).unwrap();
            assert_eq!(part, record.sequence[start..end]);
            if !part.is_empty() {
                check_pattern(&index, &documents, &part.to_ascii_uppercase());
                assert_eq!(index.count(&part).unwrap(), index.count(part.to_ascii_uppercase()).unwrap());
            }
        }
    }
}

#[test]
fn removing_replacing_and_merging_give_the_bytes_of_a_fresh_build() {
    let (mut rng, directory) = (Rng::with_seed(2), tempfile::tempdir().unwrap());
    let [path, fresh] = ["changed.ldx", "fresh.ldx"].map(|name| directory.path().join(name));
    for round in 0..45 {
        let ((mut preamble, mut records), options) = (file(&mut rng), SMALL[round % 2](&mut rng));
        build(&path, &text(preamble, &records), &options);
        let mut builder = Builder::update(&path, options.clone()).unwrap();
        if round % 3 == 0 {
            for _ in 0..rng.usize(..=records.len()) {
                let id = records.remove(rng.usize(..records.len())).id;
                assert_eq!(builder.remove(id::record_name(b"f.fa", id.as_bytes())).unwrap(), 1);
            }
        } else {
            (preamble, records) = file(&mut rng);
        }
        let expected = build(&fresh, &text(preamble, &records), &options);
        match round % 3 {
            1 => builder.add_bytes("f.fa", text(preamble, &records)).unwrap(),
            2 => builder.merge(&expected).unwrap(),
            _ => {}
        }
        builder.finish().unwrap();
        assert!(std::fs::read(&path).unwrap() == std::fs::read(&fresh).unwrap(), "round {round}");
    }
}

#[test]
fn records_that_globs_take_without_their_file_get_one() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("f.ldx");
    let whole = build(&path, b">x2\nAC\n>y\nGG\n>x1\nT\n", &plain());
    let mut builder = Builder::create(&path, plain().globs(Globs::new(["x?"]).unwrap())).unwrap();
    builder.merge(&whole).unwrap();
    builder.finish().unwrap();
    assert_eq!(restored(&Index::open(&path).unwrap(), "f.fa").unwrap(), b">x2\nAC\n>x1\nT\n");
}

#[test]
fn a_note_has_the_bytes_that_the_format_states() {
    let directory = tempfile::tempdir().unwrap();
    let index = build(&directory.path().join("f.ldx"), b"\n>b\n>a x\nACgt\nacGT\nAC\n", &plain());
    let mut reader = index.reader();
    assert_eq!(reader.note(0).unwrap(), b"\x01\x03a x\x02\x02\x04\x01\x00\x01\n\x02\x04\x01\n\x01\x02\x01\n");
    assert_eq!(reader.note(1).unwrap(), b"\x00\x01b\x00\x01\x00\x01\n");
    assert_eq!(reader.note(2).unwrap(), b"\n");
}

#[test]
fn a_forged_note_is_an_error_or_gives_the_stated_size() {
    let (mut rng, directory) = (Rng::with_seed(3), tempfile::tempdir().unwrap());
    let path = directory.path().join("f.ldx");
    let mut refused = 0;
    for _ in 0..150 {
        let mut numbers = [0, 1, b'a'.into(), 1, 2, 1, 0, 1, 10, 2, 4, 1, 10];
        numbers[rng.usize(..13)] = [0, 1, 2, 8, 1 << 40, 1 << 63, u64::MAX][rng.usize(..7)];
        let mut note = Vec::new();
        numbers.iter().for_each(|&number| varint::put(&mut note, number));
        let mut builder = Builder::create(&path, plain().fasta(true)).unwrap();
        let record = Planned { extra: note.into(), ..Planned::new(EntryKind::Record, Metadata::default()) };
        let record = builder.read_contents(b"f.fa/a", &mut &b"ACGTACGT"[..], record).unwrap();
        builder.insert(b"f.fa/a", record).unwrap();
        builder
            .insert(b"f.fa", Planned { size: 13, ..Planned::new(EntryKind::FastaFile, Metadata::default()) })
            .unwrap();
        builder.finish().unwrap();
        let index = Index::open(&path).unwrap();
        match restored(&index, "f.fa") {
            Ok(bytes) => assert_eq!((bytes.len(), index.verify().is_ok()), (13, true)),
            Err(error) => {
                assert!(matches!(error.kind(), ErrorKind::Damaged { .. }) && index.verify().is_err(), "{error}");
                refused += 1;
            }
        }
    }
    assert!((50..150).contains(&refused), "{refused}");
}

#[test]
fn only_a_short_gap_after_letters_may_repeat() {
    let bytes_in_file = |count, width, gap| {
        let note = [&[0, 1, b'a', 0, count, width, gap][..], &vec![b'\n'; gap.into()]].concat();
        Note::decode(&note).unwrap().bytes_in_file(u64::from(count * width))
    };
    assert_eq!([bytes_in_file(2, 1, 16), bytes_in_file(1, 0, 99)], [Some(36), Some(101)]);
    assert_eq!([bytes_in_file(2, 1, 17), bytes_in_file(2, 0, 1), bytes_in_file(0, 1, 1)], [None; 3]);
}
