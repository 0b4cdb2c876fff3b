//! Compact indexes whose checksums are valid and whose structures are not.

use super::forge::repair;
use super::forged::{expect_unsound, first, rewritten, with_values};
use super::probe::probe;
use super::specimen_in;
use crate::container::{Kind, Region};
use crate::tests::collections::named;
use crate::tests::harness::{file_of, plain_compact};
use crate::{ErrorKind, Index, Layout};

/// A compact index of `banana`, in which the one frame is replaced.
fn with_frame(frame: &[u8]) -> Vec<u8> {
    let file = file_of(&named([b"banana".to_vec()]), plain_compact());
    let old = Index::from_bytes(&file).unwrap().texts().compact().unwrap().frame(0).unwrap().len();
    let file = rewritten(&file, |sections| {
        let blocks = first(sections, Kind::Blocks);
        *blocks = Region::new(&[], [frame, &blocks.all_bytes().unwrap()[old..]].concat());
    });
    with_values(&file, Kind::BlockStarts, |start| if start == 0 { 0 } else { start - old as u64 + frame.len() as u64 })
}

#[test]
fn a_frame_from_another_zstd_release_verifies() {
    let mut compressor = zstd::bulk::Compressor::new(1).unwrap();
    compressor.include_checksum(true).unwrap();
    assert!(probe(&with_frame(&compressor.compress(b"banana\n").unwrap())));
}

#[test]
fn a_frame_that_expands_past_a_block_is_an_error() {
    let bomb = vec![b'a'; 50 << 20];
    let (stated, unstated) = (zstd::bulk::compress(&bomb, 1).unwrap(), zstd::encode_all(&bomb[..], 1).unwrap());
    let joined = [zstd::bulk::compress(b"banana\n", 1).unwrap(), stated.clone()].concat();
    for frame in [stated, unstated, joined] {
        let error = Index::from_bytes(&with_frame(&frame)).unwrap().read(0, ..).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Damaged { .. }), "{error}");
    }
}

#[test]
fn nothing_can_be_hidden_in_a_compact_index_that_verifies() {
    // The filter and the length of the kernel stay the same, as `ban` is too short to have a gram.
    let longer = with_frame(&zstd::bulk::compress(b"banana\nban", 1).unwrap());
    assert!(Index::from_bytes(&longer).unwrap().verify().unwrap_err().to_string().contains("block 0 is malformed"));
    let file = specimen_in(Layout::Compact).1;
    for kind in [Kind::Extents, Kind::Blocks, Kind::Filter, Kind::Geometry, Kind::FilterColumns, Kind::TextLines] {
        let last = |sections: &[(Kind, u32, Region)]| sections.iter().rposition(|section| section.0 == kind).unwrap();
        let longer = rewritten(&file, |sections| {
            let at = last(sections);
            let section = &mut sections[at].2;
            *section = Region::new(&section.scalars(), [&section.all_bytes().unwrap()[..], b"hidden"].concat());
        });
        expect_unsound(&longer, kind.name());
        let more = rewritten(&file, |sections| {
            let at = last(sections);
            sections.insert(at + 1, (kind, sections[at].1 + 1, Region::new(&[], b"hidden".to_vec())));
        });
        expect_unsound(&more, kind.name());
    }
}

#[test]
fn no_changed_bit_of_the_filter_or_the_lists_verifies() {
    let file = specimen_in(Layout::Compact).1;
    let index = Index::from_bytes(&file).unwrap();
    for (number, archive) in super::forge::sections(&file) {
        let kind = Kind::from_number(number).unwrap();
        if matches!(kind, Kind::Filter | Kind::Extents | Kind::FilterColumns) && index.container().parts(kind) == 1 {
            for at in archive.start..archive.start + index.container().section(kind, 0).unwrap().len() {
                let mut forged = file.clone();
                forged[at] ^= 1 << (at % 8);
                repair(&mut forged);
                assert!(!probe(&forged), "{kind:?}, byte {at}");
            }
        }
    }
    for kind in [Kind::BlockStarts, Kind::ExtentStarts, Kind::TextLines, Kind::Texts, Kind::SegmentTexts] {
        for change in [|value| value ^ 1, |value| value + 64, |value| value | 1 << 40] as [fn(u64) -> u64; 3] {
            expect_unsound(&with_values(&file, kind, change), kind.name());
        }
    }
}
