//! Indexes whose checksums are valid and whose structures are not.

use std::io::{Read, Seek};
use std::path::Path;

use fastrand::Rng;

use super::forge::{repair, sections};
use super::probe::{probe, probe_merge, probe_pack};
use super::{specimen, specimen_in, specimens};
use crate::container::{Container, ContainerWriter, Kind, Region};
use crate::succinct::Packed;
use crate::{ErrorKind, Index, Layout};

pub type Sections = Vec<(Kind, u32, Region)>;

/// `file` written again, with its sections as `change` leaves them.
pub fn rewritten(file: &[u8], change: impl FnOnce(&mut Sections)) -> Vec<u8> {
    let container = Container::from_bytes(file).unwrap();
    let mut rows: Vec<_> = container.rows().collect();
    rows.sort_by_key(|row| row.offset);
    let kinds = rows.iter().map(|row| (Kind::from_number(row.kind).unwrap(), row.part));
    let mut sections = kinds.map(|(kind, part)| (kind, part, container.section(kind, part).unwrap())).collect();
    change(&mut sections);
    let (mut out, mut bytes) = (tempfile::tempfile().unwrap(), Vec::new());
    let mut writer = ContainerWriter::new(&out, Path::new("forged")).unwrap();
    sections.iter().for_each(|(kind, part, region)| writer.section(*kind, *part, region).unwrap());
    writer.finish(container.version(), container.features()).unwrap();
    out.rewind().and_then(|()| out.read_to_end(&mut bytes)).unwrap();
    bytes
}

pub fn first(sections: &mut Sections, kind: Kind) -> &mut Region {
    &mut sections.iter_mut().find(|section| section.0 == kind).unwrap().2
}

/// `file` with each value of the first array of a kind replaced by what `change` makes of it.
pub fn with_values(file: &[u8], kind: Kind, change: impl Fn(u64) -> u64) -> Vec<u8> {
    rewritten(file, |sections| {
        let region = first(sections, kind);
        let old = Packed::open(std::mem::replace(region, Region::new(&[], Vec::new()))).unwrap();
        *region = Packed::with_scalars(old.scalars(), old.iter().map(|value| change(value.unwrap()))).region;
    })
}

#[track_caller]
pub fn expect_unsound(file: &[u8], what: &str) {
    assert!(!probe(file), "{what} verifies");
    probe_merge(file, false);
}

#[test]
fn the_forger_leaves_a_sound_file_as_it_is() {
    for (_, file) in specimens() {
        let mut repaired = file.clone();
        repair(&mut repaired);
        assert!(repaired == file && rewritten(&file, |_| ()) == file && probe(&file));
        probe_pack(&file);
        probe_merge(&file, true);
    }
}

#[test]
fn cyclic_rules_are_an_error() {
    let file = specimen().1;
    let last =
        Index::from_bytes(&file).unwrap().texts().full_segments().next().unwrap().grammar().unwrap().symbol_count() - 1;
    let forged = with_values(&file, Kind::Symbols, |_| last.into());
    expect_unsound(&forged, "a cycle");
    let error = Index::from_bytes(&forged).unwrap().read(0, ..).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Damaged { .. }), "{error}");
}

#[test]
fn lengths_that_disagree_and_offsets_out_of_range_are_errors() {
    let file = specimen().1;
    let read_all = |file: &[u8]| -> Option<Vec<_>> {
        let index = Index::from_bytes(file).ok()?;
        (0..5).map(|document| index.read(document, ..).ok()).collect()
    };
    for kind in [Kind::Symbols, Kind::Texts, Kind::PieceTexts, Kind::PieceStarts, Kind::StoredSpans, Kind::Roots] {
        for change in [|value| value + 64, |value| value | 1 << 20, |_| u32::MAX.into()] as [fn(u64) -> u64; 3] {
            let forged = with_values(&file, kind, change);
            expect_unsound(&forged, kind.name());
            // Reading ignores the spare high bits of a slot.
            assert!(read_all(&forged).is_none_or(|read| Some(read) == read_all(&file)), "{kind:?}");
        }
    }
}

#[test]
fn huge_stated_sizes_are_errors() {
    for (_, file) in specimens() {
        for (kind, archive) in sections(&file) {
            // The length in bytes and the four scalars end each archive.
            for (at, huge) in (1..=5).flat_map(|word| [1 << 31, u64::MAX].map(|huge| (archive.end - 8 * word, huge))) {
                let mut forged = file.clone();
                forged[at..at + 8].copy_from_slice(&huge.to_le_bytes());
                repair(&mut forged);
                // The lists of entries leave three scalars unused.
                let is_unused = kind == Kind::Documents as u16 || kind == Kind::OtherEntries as u16;
                assert!(!probe(&forged) || is_unused && at >= archive.end - 24, "kind {kind}, byte {at}");
            }
        }
    }
}

#[test]
fn nothing_can_be_hidden_in_an_index_that_verifies() {
    let file = specimen().1;
    let hidden = || Region::new(&[], b"hidden".to_vec());
    for (kind, part) in [
        (Kind::Notes, 0),
        (Kind::Shape, 1),
        (Kind::Settings, 1),
        (Kind::Roots, 9),
        (Kind::Stored, 1),
        (Kind::Stored, 5),
    ] {
        let forged = rewritten(&file, |sections| {
            let after = sections.iter().rposition(|section| section.0 == kind).unwrap_or(sections.len() - 1);
            sections.insert(after + 1, (kind, part, hidden()));
        });
        expect_unsound(&forged, kind.name());
    }
    let longer = rewritten(&file, |sections| {
        let stored = first(sections, Kind::Stored);
        *stored = Region::new(&[], [&stored.all_bytes().unwrap()[..], b"hidden"].concat());
    });
    expect_unsound(&longer, "a longer stored section");
    expect_unsound(&rewritten(&file, |sections| sections.swap(2, 3)), "another order");
    for reserved in [32, 59, file.len() - 21] {
        let mut forged = file.clone();
        forged[reserved] = 1;
        repair(&mut forged);
        expect_unsound(&forged, "a reserved byte");
    }
}

#[test]
fn whatever_is_forged_a_full_index_that_verifies_answers_rightly() {
    forge_and_probe(Layout::Full);
}

#[test]
fn whatever_is_forged_a_compact_index_that_verifies_answers_rightly() {
    forge_and_probe(Layout::Compact);
}

fn forge_and_probe(layout: Layout) {
    let (rng, file) = (&mut Rng::with_seed(9), specimen_in(layout).1);
    let archives = sections(&file);
    for round in 0..1500 {
        let mut forged = file.clone();
        let at = rng.usize(archives[round % archives.len()].1.clone());
        forged[at] = [0, 0xff, file[at] ^ 1 << rng.u8(..8), file[at].wrapping_add(1)][rng.usize(..4)];
        repair(&mut forged);
        if forged == file {
            continue;
        }
        let is_sound = probe(&forged);
        if is_sound {
            probe_pack(&forged);
        }
        if round % 10 == 0 {
            probe_merge(&forged, is_sound);
        }
    }
}
