//! The files in `format/v1` must open and answer for good, and the writer must match them when it
//! writes format 1, as it does to unpack a pack of that format. Never replace one to make a test pass.

mod inputs;
mod v2;

use std::path::Path;

use super::harness::{check_contents, check_pattern, plain};
use crate::container::Kind;
use crate::succinct::Packed;
use crate::{Builder, EntryKind, ErrorKind, Index, Layout, Pack};

/// They hold the same entries.
const MIXED: [&str; 3] = ["v1/mixed.ldx", "v2/mixed.ldx", "v2/compact.ldx"];

fn golden(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("format").join(name)).unwrap()
}

fn open(name: &str) -> Index {
    let index = Index::from_bytes(&golden(name)).unwrap();
    index.verify().unwrap();
    index
}

fn array(index: &Index, kind: Kind, part: u32) -> Vec<u64> {
    Packed::open(index.container().section(kind, part).unwrap()).unwrap().iter().map(Result::unwrap).collect()
}

fn fasta_file(index: &Index, name: &str) -> Vec<u8> {
    let mut file = Vec::new();
    index.reader().copy_fasta_file(name, &mut file).map(|()| file).unwrap()
}

#[test]
fn the_writer_still_gives_the_golden_bytes() {
    let fresh = tempfile::tempdir().unwrap();
    let path = |name| fresh.path().join(name);
    inputs::build_banana(&path("banana.ldx"));
    inputs::build_mixed(&path("mixed.ldx"));
    inputs::build_fasta(&path("fasta.ldx"));
    Index::open(path("mixed.ldx")).unwrap().pack(path("mixed.ldxz")).unwrap();
    let names = ["banana.ldx", "mixed.ldx", "fasta.ldx", "mixed.ldxz"];
    if let Some(name) =
        names.into_iter().find(|name| std::fs::read(path(name)).unwrap() != golden(&format!("v1/{name}")))
    {
        panic!("the bytes of {name} changed without a new format version; see {}", fresh.keep().display());
    }
}

#[test]
fn the_worked_example_is_as_the_specification_spells_it() {
    let (file, index) = (golden("v1/banana.ldx"), open("v1/banana.ldx"));
    let header = b"\x89LDX\r\n\x1a\n\x01\0\0\0\0\0\0\0\x80\x20\0\0\0\0\0\0\x24\0\0\0\xf9\x38\xa8\xbc";
    assert_eq!(file[..64], [&header[..], &[0; 28], b"\xe8\x82\x0a\x32"].concat());
    assert_eq!(file[8320..8344], *b"\x01\0\x01\0\0\0\0\0\x40\0\0\0\0\0\0\0\x30\x01\0\0\0\0\0\0");
    assert_eq!(file[8656..8680], *b"\x20\0\x01\0\0\0\0\0\x80\x01\0\0\0\0\0\0\x68\x01\0\0\0\0\0\0");
    assert_eq!(file[384..408], *b"\0\0\0\0\x02\0\0\0\0\0\0\0\x26\0\0\0\x6e\xc2\x88\x09\x03\x10\x20\0");
    assert_eq!((file[712], file.len()), (7, 8320 + 36 * 24));
    for (kind, values) in [
        (Kind::DocumentPieces, &[0, 1][..]),
        (Kind::PieceTexts, &[0]),
        (Kind::Texts, &[384]),
        (Kind::SegmentTexts, &[0, 1]),
        (Kind::Roots, &[257]),
        (Kind::RuleStarts, &[&[0; 256][..], &[0, 2, 6]].concat()),
        (Kind::Symbols, &[110, 97, 98, 97, 256, 256, 0]),
        (Kind::Ends, &[1, 2, 1, 2, 4, 6, 0]),
    ] {
        assert_eq!(array(&index, kind, 0), values, "{kind:?}");
    }
    check_contents(&index, &vec![(b"fruit".into(), b"banana".into())]);
}

#[test]
fn the_mixed_index_has_every_kind_of_content() {
    let index = open("v1/mixed.ldx");
    let segments = 0..index.container().parts(Kind::Symbols);
    assert!(segments.len() > 1 && index.container().parts(Kind::Stored) > 1);
    assert!(segments.clone().any(|part| !array(&index, Kind::Jumps, part).is_empty()));
    assert!(segments.clone().any(|part| index.container().section(Kind::RightTrie, part).unwrap().scalars()[1] > 0));
    assert_eq!((array(&index, Kind::Seams, 0).len(), index.utf16_documents().unwrap()), (1, 1));
    assert!(index.info().unwrap().rules < 5000, "the runs are folded");
}

#[test]
fn each_mixed_index_answers_as_its_documents_do() {
    MIXED.map(open).into_iter().for_each(check_mixed);
}

fn check_mixed(index: Index) {
    let documents = inputs::documents();
    check_contents(&index, &documents);
    for (_, bytes) in documents[64..].iter().filter(|(_, bytes)| !bytes.is_empty()) {
        for len in [1, 3, 40, 1100].map(|len| bytes.len().min(len)) {
            check_pattern(&index, &documents, &bytes[bytes.len() - len..]);
        }
    }
    assert_eq!(index.count([0; 3000]).unwrap(), 1_100_000 - 2999);
    for (number, entry) in index.documents().unwrap().map(Result::unwrap).enumerate() {
        assert_eq!((entry.mode(), entry.modified()), (0o640, Some(inputs::time(number))));
    }
    let entry = |name| index.entry(name).unwrap().unwrap();
    assert_eq!(entry("empty").kind(), EntryKind::Directory);
    assert_eq!(entry("latest").link_target(), Some(&b"logs/66"[..]));
}

#[test]
fn the_fasta_index_gives_its_records_and_its_files() {
    let index = open("v1/fasta.ldx");
    check_contents(&index, &inputs::records());
    check_pattern(&index, &inputs::records(), b"GATTACA");
    for (name, text) in inputs::FASTA_FILES {
        assert_eq!(fasta_file(&index, name), text.as_bytes());
    }
}

#[test]
fn the_pack_unpacks_to_the_mixed_index() {
    let mut unpacked = Vec::new();
    Pack::from_reader(&golden("v1/mixed.ldxz")[..]).unwrap().unpack_to(&mut unpacked, plain()).unwrap();
    assert!(unpacked == golden("v1/mixed.ldx"));
}

#[test]
fn golden_indexes_merge_with_new_documents() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("merged.ldx");
    let mut builder = Builder::create(&path, plain()).unwrap();
    builder.add_bytes("bread", "banana bread").unwrap();
    ["v1/banana.ldx", "v1/mixed.ldx"].iter().for_each(|name| builder.merge(&open(name)).unwrap());
    builder.finish().unwrap();
    let added = [("bread", "banana bread"), ("fruit", "banana")].map(|(name, text)| (name.into(), text.into()));
    check_contents(&Index::open(&path).unwrap(), &[added.into(), inputs::documents()].concat());
}

#[test]
fn a_golden_index_takes_an_addition_in_any_layout() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("mixed.ldx");
    let layouts = [None, Some(Layout::Full), Some(Layout::Compact)];
    for (name, layout) in MIXED.into_iter().flat_map(|name| layouts.map(|layout| (name, layout))) {
        std::fs::write(&path, golden(name)).unwrap();
        assert_eq!(Index::open(&path).unwrap().info().unwrap().format, if name.starts_with("v1") { 1 } else { 2 });
        let mut builder = Builder::update(&path, crate::BuildOptions { layout, ..plain() }).unwrap();
        builder.add_bytes("bread", "banana bread").unwrap();
        assert_eq!(builder.finish().unwrap().info.format, 2);
        let index = Index::open(&path).unwrap();
        index.verify().unwrap();
        check_contents(&index, &[vec![("bread".into(), "banana bread".into())], inputs::documents()].concat());
    }
}

#[test]
fn a_segment_of_format_1_is_copied_beside_new_ones_and_built_anew_when_alone() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("old.ldx");
    let old = vec![("old".into(), crate::tests::collections::counter(300))];
    for (segment_rules, has_shortcuts) in [(None, &[false, true][..]), (Some(1 << 20), &[true])] {
        let mut options = plain();
        options.scale.format = 1;
        crate::tests::harness::build_at(&path, &old, options);
        let rules = Index::open(&path).unwrap().info().unwrap().rules as u32;
        let mut options = plain();
        options.scale.segment_rules = segment_rules.unwrap_or(rules + 2);
        let mut builder = Builder::update(&path, options).unwrap();
        if segment_rules.is_none() {
            builder.add_bytes("young", "seventeen\n").unwrap();
        }
        builder.finish().unwrap();
        let index = Index::open(&path).unwrap();
        index.verify().unwrap();
        let found =
            index.texts().full_segments().map(|segment| segment.searcher().unwrap().tuning().shortcuts.is_some());
        assert_eq!(Vec::from_iter(found), has_shortcuts);
        crate::tests::harness::check_pattern(&index, &old, b"17");
    }
}

#[test]
fn a_higher_version_is_refused_as_newer_whatever_follows_it() {
    let newer = |name| [&golden(name)[..8], &[3, 0, 0, 0], &[0xee; 100]].concat();
    let pack = newer("v1/mixed.ldxz");
    for error in [Index::from_bytes(&newer("v1/mixed.ldx")).err(), Pack::from_reader(&pack[..]).err()] {
        assert!(matches!(error.unwrap().kind(), ErrorKind::NewerFormat { found: 3, supported: 2, .. }));
    }
}
