//! Packs: what comes back from them, and what a forged one can and cannot do.

use fastrand::Rng;

use super::forge::{body_of, pack_of, unpack_body};
use super::probe::probe;
use super::{fasta_specimen, packed, specimen, specimen_in, unpacked};
use crate::catalog::varint;
use crate::container::{Container, Kind};
use crate::tests::collections::{any_collection, named, noise, random};
use crate::tests::harness::{check_contents, file_of, plain, small, small_compact};
use crate::{ErrorKind, Index, Layout, Pack};

#[test]
fn any_index_comes_back_byte_for_byte() {
    for seed in 0..25 {
        let rng = &mut Rng::with_seed(seed);
        let documents = if seed == 0 { Vec::new() } else { any_collection(rng, 2000) };
        let mut options = small(rng).index_incompressible(seed % 3 == 0);
        options.scale.tuning.base = rng.u64(2..1 << 60);
        let file = file_of(&documents, options);
        assert!(unpacked(&packed(&file)).unwrap() == file, "seed {seed}");
    }
    for seed in 0..25 {
        let rng = &mut Rng::with_seed(seed);
        let documents = if seed == 0 { Vec::new() } else { any_collection(rng, 2000) };
        let file = file_of(&documents, small_compact(rng));
        assert!(unpacked(&packed(&file)).unwrap() == file, "seed {seed}");
    }
    for file in [specimen().1, fasta_specimen()] {
        assert!(unpacked(&packed(&file)).unwrap() == file);
    }
}

#[test]
fn a_pack_of_several_chunks_comes_back_and_repeats_cost_little() {
    let rng = &mut Rng::with_seed(1);
    let (stored, text) = (noise(rng, 1_200_000), random(rng, b"ACGT", 20_000));
    let versions = (0..20).map(|cut| text[cut..].to_vec());
    let file = file_of(&named(versions.chain([stored.clone(), stored[9..].to_vec()])), plain());
    let pack = packed(&file);
    assert!((1_200_000..1_220_000).contains(&pack.len()), "{}", pack.len());
    assert!(unpacked(&pack).unwrap() == file);
}

#[test]
fn other_files_and_newer_packs_are_told_apart() {
    let file = specimen().1;
    let mut pack = packed(&file);
    assert_eq!(Pack::from_reader(&pack[..]).unwrap().index_bytes(), file.len() as u64);
    assert!(matches!(Index::from_bytes(&pack).unwrap_err().kind(), ErrorKind::Packed { .. }));
    assert!(unpacked(&file).unwrap_err().to_string().contains("an index already"));
    assert!(matches!(unpacked(b"plain text").unwrap_err().kind(), ErrorKind::NotAPack { .. }));
    assert!(matches!(unpacked(&pack_of(&[], 4, (0, 0))).unwrap_err().kind(), ErrorKind::Unsupported { .. }));
    pack[8] = 3;
    assert!(matches!(unpacked(&pack[..12]).unwrap_err().kind(), ErrorKind::NewerFormat { found: 3, .. }));
}

fn put_all(body: &mut Vec<u8>, numbers: &[u64]) {
    numbers.iter().for_each(|&number| varint::put(body, number));
}

/// The start of a body: the shape, the settings and the entries of `file`.
fn catalog_of(file: &[u8]) -> Vec<u8> {
    let (container, mut body) = (Container::from_bytes(file).unwrap(), Vec::new());
    for kind in [Kind::Shape, Kind::Settings, Kind::Documents, Kind::OtherEntries] {
        let section = container.section(kind, 0).unwrap();
        put_all(&mut body, &section.scalars());
        varint::put_bytes(&mut body, &section.all_bytes().unwrap());
    }
    body
}

#[test]
fn the_body_is_as_the_specification_spells_it() {
    let file = file_of(&named([b"banana".to_vec(), Vec::new(), b"banana".to_vec()]), plain());
    let tuning = Index::from_bytes(&file).unwrap().texts().full_segments().next().unwrap().searcher().unwrap().tuning();
    let mut body = catalog_of(&file);
    put_all(&mut body, &[1, 3, 1, 0, 0, 1, 0]);
    put_all(&mut body, &[1, tuning.base, tuning.sample_bits.into(), tuning.low_bits.into(), 4, 24, 4096, 1, 12]);
    body.extend(b"banana\0");
    assert_eq!(body_of(&packed(&file)), body);
    assert!(unpacked(&pack_of(&body, 0, (file.len() as u64, crc32fast::hash(&file)))).unwrap() == file);
}

#[test]
fn entries_from_another_zstd_release_are_kept_as_they_are() {
    let documents = named([b"banana".to_vec()]);
    let file = file_of(&documents, plain());
    let container = Container::from_bytes(&file).unwrap();
    let section = container.section(Kind::Documents, 0).unwrap();
    let old = section.all_bytes().unwrap();
    // A frame with a checksum is valid, and not what this release writes.
    let mut compressor = zstd::bulk::Compressor::new(1).unwrap();
    compressor.include_checksum(true).unwrap();
    let mut new = compressor.compress(&zstd::decode_all(&old[..old.len() - 8]).unwrap()).unwrap();
    new.extend([0, new.len() as u32].map(u32::to_le_bytes).as_flattened());
    let body = body_of(&packed(&file));
    let at = memchr::memmem::find(&body, &old).unwrap();
    let foreign =
        unpack_body(&[&body[..at - 1], &[new.len() as u8], &new, &body[at + old.len()..]].concat(), 0).unwrap();
    assert!(foreign != file);
    assert!(unpacked(&packed(&foreign)).unwrap() == foreign);
    check_contents(&Index::from_bytes(&foreign).unwrap(), &documents);
}

#[test]
fn stated_sizes_are_held_against_the_budget_and_the_stated_length() {
    let catalog = catalog_of(&specimen().1);
    let failure = |numbers: &[u64], text: &[u8], index_len| {
        let mut body = catalog.clone();
        put_all(&mut body, numbers);
        unpacked(&pack_of(&[&body, text].concat(), 0, (index_len, 0))).unwrap_err().to_string()
    };
    let (huge, text) = (u64::MAX, noise(&mut Rng::with_seed(2), 9000));
    for (numbers, index_len, expected) in [
        (&[1 << 40][..], huge, "the number of texts is out of range"),
        (&[1 << 28, 1, 1, 0], huge, "disagree with the number of texts"),
        (&[1, 1, 1 << 28], huge, "memory budget"),
        (&[2, 1, 2, 0, 0], huge, "a text is in no document"),
        (&[1, 1, 1, 0, 1, 3, 6, 16, 1 << 27], huge, "memory budget"),
        (&[1, 1, 1, 0, 1, 3, 6, 16, 10, 24, 300, 0], huge, "is zero"),
        (&[1, 1, 1, 0, 1, 3, 6, 16, 10, 24, 300, 1, 1 << 30], huge, "the length of a text is out of range"),
        (&[1, 1, 1, 0, 1, 3, 6, 16, 10, 24, 300, 1, 18_000], huge, "more rules than it states"),
        (&[1, 1, 1, 0, 1, 3, 6, 16, 10, 24, 1 << 20], huge, "the extent of the shortcuts is out of range"),
        (&[1, 1, 1, 0, 0, 1, 1, 18_000], 5000, "a longer index than it states"),
        (&[1, 1, 1, 0, 0, 0], huge, "fewer texts than it states"),
    ] {
        let message = failure(numbers, &text, index_len);
        assert!(message.contains(expected), "{numbers:?}: {message}");
    }
}

#[test]
fn whatever_is_forged_a_pack_that_unpacks_gives_a_sound_index() {
    for (file, features) in [(specimen().1, 0), (fasta_specimen(), 1), (specimen_in(Layout::Compact).1, 2)] {
        let (body, mut outcomes) = (body_of(&packed(&file)), [0, 0]);
        // Most of the alphabet's order is passed over.
        for at in (0..body.len()).filter(|at| !(20..260).contains(at)).step_by(3) {
            let mut forged = body.clone();
            forged[at] ^= 1 << (at / 3 % 8);
            let outcome = unpack_body(&forged, features);
            outcomes[usize::from(outcome.is_ok())] += 1;
            match outcome {
                Ok(file) => assert!(probe(&file), "byte {at}"),
                Err(error) => assert!(matches!(error.kind(), ErrorKind::DamagedPack { .. }), "byte {at}: {error}"),
            }
        }
        assert!(outcomes.iter().all(|&count| count > 3), "{outcomes:?}");
    }
}
