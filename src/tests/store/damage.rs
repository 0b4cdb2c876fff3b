//! Every changed byte and every truncation: each answer is right or an error, and `verify` fails.

use super::probe::{QUERIES, grep, selected};
use super::{packed, specimen, specimen_in, specimens, unpacked};
use crate::tests::collections::Documents;
use crate::tests::harness::brute_force;
use crate::{Error, ErrorKind, Index, Layout, Result};

/// Each way to spoil `file`: a change to each byte, each shorter length, and one byte more.
///
/// A CRC-32 catches every change to one byte, so one flipped bit stands for them all. The first 40
/// bytes have the fields that are read before their checksum, and take every value.
fn spoiled(file: &[u8]) -> impl Iterator<Item = (String, Vec<u8>)> {
    let every_value = (0..40).flat_map(|at| (1..=u8::MAX).map(move |mask| (at, mask)));
    // One change swaps the marks of an index and a pack, and is refused as the other kind of file.
    let every_value = every_value.filter(|&change| change != (3, b'X' ^ b'Z'));
    let changed = every_value.chain((40..file.len()).map(|at| (at, 1 << ((at + at / 8) % 8)))).map(|(at, mask)| {
        let mut copy = file.to_vec();
        copy[at] ^= mask;
        (format!("byte {at} ^ {mask}"), copy)
    });
    let cut = (0..file.len()).map(|len| (format!("length {len}"), file[..len].to_vec()));
    changed.chain(cut).chain([("a byte more".into(), [file, &[0]].concat())])
}

fn is_refusal(error: &Error) -> bool {
    use ErrorKind::*;
    matches!(
        error.kind(),
        Damaged { .. } | DamagedPack { .. } | NotAnIndex { .. } | NotAPack { .. } | NewerFormat { .. }
    )
}

/// Returns how many of the answers were given.
fn ask(index: &Index, documents: &Documents, how: &str) -> usize {
    let mut answers: Vec<Result<bool>> = Vec::new();
    for ((name, bytes), number) in documents.iter().zip(0..) {
        answers.push(index.read(number, ..).map(|read| read == *bytes));
        answers.push(index.find(name).map(|found| found == number));
        answers.push(index.document(number).map(|entry| entry.name() == name && entry.size() == bytes.len() as u64));
    }
    for pattern in [&b"a"[..], b"ana", b"zzq", &documents[0].1[130..170], &documents[1].1[9..14]] {
        let expected = brute_force(documents, pattern);
        answers.push(index.count(pattern).map(|count| count == expected.len() as u64));
        let sorted = index.locate_sorted(pattern).and_then(Iterator::collect::<Result<Vec<_>>>);
        answers.push(sorted.map(|found| found == expected));
    }
    let texts: Vec<_> = documents.iter().map(|(_, bytes)| bytes).collect();
    for (query, selects) in &*QUERIES {
        answers.push(grep(index, query).map(|lines| lines == selected(&texts, *selects)));
    }
    assert!(answers.iter().all(|answer| answer.as_ref().map_or_else(is_refusal, |&right| right)), "{how}: {answers:?}");
    answers.iter().flatten().count()
}

#[test]
fn no_change_to_a_full_index_gives_a_wrong_answer_or_passes_verify() {
    spoil_and_ask(Layout::Full);
}

#[test]
fn no_change_to_a_compact_index_gives_a_wrong_answer_or_passes_verify() {
    spoil_and_ask(Layout::Compact);
}

fn spoil_and_ask(layout: Layout) {
    let (documents, file) = specimen_in(layout);
    let (info, mut answered) = (Index::from_bytes(&file).unwrap().info().unwrap(), 0);
    for (how, bytes) in spoiled(&file) {
        let verdict = Index::from_bytes(&bytes).and_then(|index| {
            answered += ask(&index, &documents, &how);
            assert!(index.info().map_or_else(|error| is_refusal(&error), |found| found == info), "{how}");
            assert!(index.pack_to(std::io::sink()).is_err(), "{how}");
            index.verify()
        });
        assert!(verdict.as_ref().is_err_and(is_refusal), "{how}: {verdict:?}");
    }
    assert!(answered > file.len(), "damage to one part should leave the others readable");
}

#[test]
fn an_error_names_the_damaged_section() {
    for (_, file) in specimens() {
        for (kind, archive) in super::forge::sections(&file) {
            let mut copy = file.clone();
            copy[archive.start] ^= 1;
            let message = Index::from_bytes(&copy).and_then(|index| index.verify()).unwrap_err().to_string();
            let name = crate::container::Kind::from_number(kind).unwrap().name();
            assert!(message.contains(&format!("damaged in section {name}")), "{name}: {message}");
        }
    }
}

#[test]
fn no_change_to_a_pack_unpacks() {
    for (how, bytes) in specimens().map(|(_, file)| packed(&file)).iter().flat_map(|pack| spoiled(pack)) {
        let verdict = unpacked(&bytes).map(|file| file.len());
        assert!(verdict.as_ref().is_err_and(is_refusal), "{how}: {verdict:?}");
    }
}

#[test]
fn a_merge_that_fails_part_of_the_way_cannot_be_finished() {
    let (mut file, directory) = (specimen().1, tempfile::tempdir().unwrap());
    let is_names = |section: &(u16, _)| section.0 == crate::container::Kind::Documents as u16;
    let names = super::forge::sections(&file).into_iter().find(is_names).unwrap().1;
    file[names.start] ^= 1;
    let mut builder = crate::Builder::create(directory.path().join("i.ldx"), crate::tests::harness::plain()).unwrap();
    assert!(builder.merge(&Index::from_bytes(&file).unwrap()).is_err());
    assert!(builder.finish().is_err());
}
