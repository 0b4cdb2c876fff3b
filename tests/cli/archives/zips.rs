//! What other systems and programs put into zip archives.

use super::writers::*;
use super::{assert_reads, build, documents};
use crate::scratch::Scratch;

fn called(name: &[u8]) -> ZipMember<'_> {
    ZipMember { name, text: b"text", attributes: 0x20, ..ZipMember::default() }
}

fn field(tag: u16, data: &[u8]) -> Vec<u8> {
    [&tag.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat()
}

#[test]
fn western_names_are_decoded_and_others_keep_their_bytes() {
    let cases: [[&[u8]; 2]; 6] = [
        [b"caf\x82\\\x9aber.txt", "café/Über.txt".as_bytes()],
        [b"\x82cole", "école".as_bytes()],
        // Shift JIS, where the second byte of the first letter is that of a backslash.
        [b"\x95\\1\\a.txt", b"\x95\\1/a.txt"],
        [b"A\x83e\x83X\x83g", b"A\x83e\x83X\x83g"],
        // Code page 866, and GBK.
        [b"\xaf\xa0\xaf\xaa\xa0", b"\xaf\xa0\xaf\xaa\xa0"],
        [b"\xd6\xd0\xce\xc4", b"\xd6\xd0\xce\xc4"],
    ];
    let scratch = Scratch::new();
    for [stored, expected] in cases {
        assert_eq!(build(&scratch, &windows_zip(&[called(stored)])).status, Some(0));
        assert_eq!(documents(&scratch).into_keys().collect::<Vec<_>>(), [[b"in/", expected].concat()]);
    }
    let unicode = |of: &[u8]| field(0x7075, &[&[1], &crc32fast::hash(of).to_le_bytes()[..], "表".as_bytes()].concat());
    let members =
        [ZipMember { extra: unicode(b"?"), ..called(b"?") }, ZipMember { extra: unicode(b"?"), ..called(b"new") }];
    assert_reads(&windows_zip(&members), &[("in/new", b"text"), ("in/表", b"text")], 0, "");
}

#[test]
fn dos_attributes_become_modes_and_a_time_in_utc_is_preferred() {
    let moment = 1_622_516_401u32;
    let ticks = ((u64::from(moment) + 11_644_473_600) * 10_000_000).to_le_bytes();
    let directory = |name, attributes| ZipMember { text: b"", attributes, ..called(name) };
    let members = [
        directory(b"a/", 0x20),
        directory(b"b", 0x11),
        ZipMember { attributes: 0x21, extra: vec![0; 3], ..called(b"c") },
        ZipMember { extra: field(0x5855, &moment.to_le_bytes().repeat(2)), ..called(b"d") },
        ZipMember { extra: field(0x000a, &[&b"\0\0\0\0\x01\0\x18\0"[..], &ticks.repeat(3)].concat()), ..called(b"e") },
        ZipMember { extra: field(0x5455, &[&[7], &moment.to_le_bytes()[..]].concat()), ..called(b"f") },
    ];
    let scratch = Scratch::new();
    assert_eq!(build(&scratch, &windows_zip(&members)).status, Some(0));
    let expected = "0\tdrwxrwxr-x\t2021-06-01T12:00:00Z\tin/a\n0\tdrwxrwxr-x\t2021-06-01T12:00:00Z\tin/b\n\
        4\t-r--r--r--\t2021-06-01T12:00:00Z\tin/c\n4\t-rw-rw-r--\t2021-06-01T03:00:01Z\tin/d\n\
        4\t-rw-rw-r--\t2021-06-01T03:00:01Z\tin/e\n4\t-rw-rw-r--\t2021-06-01T03:00:01Z\tin/f\n";
    assert_eq!(scratch.ok(&["ls", "-la", "-g", "in/*", "i.ldx"]), expected);
}

#[test]
fn each_method_is_read_or_named() {
    let with = |method, data| windows_zip(&[ZipMember { packed: Some((method, data)), ..called(b"a") }]);
    let lzma = [&[9, 20, 5, 0], &lzma(b"text")[..5], &lzma(b"text")[13..]].concat();
    // Shrinking is LZW, and these are four codes of nine bits.
    let shrunk = b"text".iter().rev().fold(0, |bits, &byte| bits << 9 | u64::from(byte)).to_le_bytes()[..5].to_vec();
    let streams = [(8, deflate as Codec), (9, deflate), (12, bzip2), (93, zstd), (95, xz)];
    for (method, data) in
        streams.map(|(method, codec)| (method, codec(b"text"))).into_iter().chain([(14, lzma), (1, shrunk)])
    {
        assert_reads(&with(method, data), &[("in/a", b"text")], 0, "");
    }
    assert_reads(&with(97, vec![1]), &[], 2, "in/a: left out: zip's method 97 is not supported; unpack it first");
}

#[test]
fn a_member_keeps_to_the_memory_budget() {
    let zstd = b"\x28\xb5\x2f\xfd\x00\x88\x21\0\0text".to_vec();
    let lzma = [&[9, 20, 5, 0, 0x5d, 0, 0, 0, 8], &lzma(b"text")[13..]].concat();
    let (large, scratch) = (vec![0; 40 << 20], Scratch::new());
    let mut members = vec![(93, zstd), (14, lzma), (6, vec![0])];
    members.extend(cfg!(feature = "more-formats").then(|| (98, vec![0xf5, 0x07, 0, 0, 0, 0])));
    for packed in members.into_iter().map(Some) {
        scratch.write("in", windows_zip(&[ZipMember { packed, text: &large, ..called(b"a") }]));
        scratch.fails(&["build", "-z", "--memory", "64M", "in", "-o", "i.ldx"], "takes over 25M; raise --memory");
    }
}

#[test]
fn odd_end_records_are_read_and_shared_data_is_refused() {
    let archive = windows_zip(&[ZipMember { text: &[b'x'; 100], ..called(b"a") }]);
    let end = archive.len() - 22;
    let mut from_one = archive.clone();
    (from_one[end + 4], from_one[end + 6]) = (1, 1);
    let scratch = Scratch::new();
    for bytes in [from_one, [&archive[..], &[0; 100_000]].concat()] {
        scratch.write("a.zip", bytes).ok(&["build", "-z", "a.zip", "-o", "i.ldx"]);
        assert_eq!(scratch.ok(&["ls", "i.ldx"]), "a.zip/a\n");
    }
    let mut twice = [&archive[..end], &archive[end - 47..]].concat();
    (twice[end + 47 + 10], twice[end + 47 + 12]) = (2, 94);
    assert_reads(&twice, &[], 2, "its members overlap");
}
