//! The files in `format/v2` must open, answer and unpack for good. Never replace one to make a test pass.
//!
//! Which repeats the compact writer finds is no part of the format, so only the full layout is held to its bytes.
//! A compact pack keeps those choices, and unpacking it derives all the rest.

use super::{array, fasta_file, golden, inputs, open};
use crate::container::Kind;
use crate::tests::harness::{check_contents, check_pattern, plain};
use crate::{Layout, Pack};

#[test]
fn the_writer_still_gives_the_golden_bytes_of_the_full_layout() {
    let fresh = tempfile::tempdir().unwrap();
    let path = fresh.path().join("mixed.ldx");
    inputs::build_mixed_with(&path, plain());
    assert!(std::fs::read(path).unwrap() == golden("v2/mixed.ldx"), "the bytes changed without a new format version");
}

#[test]
fn each_pack_is_that_of_its_index() {
    for name in ["v2/mixed.ldx", "v2/compact.ldx", "v2/fasta.ldx"] {
        let (pack, mut unpacked) = (golden(&format!("{name}z")), Vec::new());
        Pack::from_reader(&pack[..]).unwrap().unpack_to(&mut unpacked, plain()).unwrap();
        assert!(unpacked == golden(name), "{name}");
    }
}

#[test]
fn the_indexes_have_what_format_2_adds() {
    let [full, compact] = ["v2/mixed.ldx", "v2/compact.ldx"].map(open);
    assert!(full.texts().full_segments().all(|segment| segment.searcher().unwrap().tuning().shortcuts.is_some()));
    assert!(full.container().section(Kind::Links, 0).unwrap().scalars()[0] > 0);
    let (info, segment) = (compact.info().unwrap(), compact.texts().compact().unwrap());
    assert!(info.layout == Layout::Compact && info.blocks > 5 && info.kernel_bytes < info.distinct_bytes);
    assert!(compact.container().parts(Kind::Blocks) > 1 && info.stored_documents > 0);
    assert!(segment.columns().unwrap().1 > segment.geometry().unwrap().shelf_columns.into());
}

#[test]
fn the_worked_example_is_as_the_specification_spells_it() {
    let index = open("v2/banana.ldx");
    let data = |kind| index.container().section(kind, 0).unwrap().all_bytes().unwrap().into_owned();
    assert_eq!(data(Kind::Extents), [0, 0, 6, 1]);
    assert_eq!(data(Kind::Blocks), b"\x28\xb5\x2f\xfd\x20\x07\x39\0\0banana\n\0\0\0\x06");
    assert_eq!([Kind::BlockStarts, Kind::ExtentStarts].map(|kind| array(&index, kind, 0)), [&[0, 16, 20][..], &[0, 4]]);
    check_contents(&index, &vec![(b"fruit".into(), b"banana".into())]);
}

#[test]
fn the_fasta_index_gives_its_records_its_files_and_its_settings() {
    let (index, twins) = (
        open("v2/fasta.ldx"),
        ">a/1 north\nGATTACA\n>a/1 south\nGATTACC\n>b\nAC\n>b\nGT\n>..\nTT\n>\nAACCGGTTACGTAGCTAGGATCCATGCAAGCTTGAATTCGG\n>x\0\nG\n",
    );
    let mut records = inputs::records();
    let more = [
        ("#1", "AACCGGTTACGTAGCTAGGATCCATGCAAGCTTGAATTCGG"),
        ("%2E%2E", "TT"),
        ("a/1 north", "GATTACA"),
        ("a/1 south", "GATTACC"),
        ("b#1", "AC"),
        ("b#2", "GT"),
        ("x%00", "G"),
    ];
    records.extend(more.map(|(name, sequence)| (format!("twins.fa/{name}").into(), sequence.into())));
    records.iter_mut().for_each(|(name, _)| *name = [b"genomes/", &name[..]].concat());
    check_contents(&index, &records);
    check_pattern(&index, &records, b"GATTAC");
    check_pattern(&index, &records, b"CCGGTTACGTAGCTAGGATCCATGCAAGCTTGA");
    for (name, text) in inputs::FASTA_FILES.into_iter().chain([("twins.fa", twins)]) {
        assert_eq!(fasta_file(&index, &format!("genomes/{name}")), text.as_bytes());
    }
    let paths = index.paths().unwrap();
    assert_eq!((paths[0].name(), paths[0].flags()), (&b"genomes"[..], vec!["-L".into(), "--glob=*.fa".into()]));
}
