//! `-zz`: packages, cpio, 7z, the rarer codecs, and zip archives after a prefix.

use super::writers::*;
use super::{assert_reads, documents, named};
use crate::scratch::{Run, Scratch};

const TEXT: &[u8] = b"a needle in a package\n";
const MEMBERS: Members = &[("d/f", TEXT)];

/// Each sample's name, its bytes, and the name of the document that holds `TEXT`.
fn samples() -> Vec<(&'static str, Vec<u8>, &'static str)> {
    let [odc, bin] = old_cpios(MEMBERS);
    let mut samples = vec![
        ("lz4", lz4(TEXT), "lz4"),
        ("legacy", legacy_lz4(TEXT), "legacy"),
        ("lzma", lzma(TEXT), "lzma"),
        ("lzip", lzip(TEXT), "lzip"),
        ("compress", compress(&tar(MEMBERS)), "compress/d/f"),
        ("newc", cpio(MEMBERS), "newc/d/f"),
        ("odc", odc, "odc/d/f"),
        ("bin", bin, "bin/d/f"),
        ("deb", deb(MEMBERS), "deb/data.tar.xz/d/f"),
        ("rpm", rpm(MEMBERS), "rpm/d/f"),
        ("script", [b"#!/bin/sh\n".repeat(900), zip(MEMBERS)].concat(), "script/d/f"),
    ];
    if cfg!(feature = "more-formats") {
        samples.push(("a.br", brotli(TEXT), "a.br"));
        samples.push(("copied", sevenz("d/f", TEXT, &[0], TEXT), "copied/d/f"));
        samples.push(("deflated", sevenz("d/f", TEXT, &[4, 1, 8], &deflate(TEXT)), "deflated/d/f"));
    }
    samples
}

#[test]
fn each_format_opens_from_a_file_and_from_a_pipe() {
    for (name, bytes, document) in samples() {
        let scratch = Scratch::new();
        for (path, stdin) in [(name, &[][..]), ("-", &bytes)] {
            let args = ["build", "-zz", path, "--stdin-name", name, "-o", "i.ldx"];
            let run = Run::of(&mut scratch.write(name, &bytes).command(&args), stdin);
            assert_eq!(run.status, Some(0), "{run:?}");
            assert_eq!(documents(&scratch)[document.as_bytes()], TEXT, "{name}");
        }
    }
}

#[test]
fn a_single_z_keeps_them_whole_and_says_so_once() {
    let (scratch, samples) = (Scratch::new(), samples());
    let mut args = vec!["build", "-z", "-o", "i.ldx"];
    args.extend(samples.iter().inspect(|(name, bytes, _)| _ = scratch.write(name, bytes)).map(|sample| sample.0));
    let run = scratch.run(&args);
    assert!(run.status == Some(0) && run.stderr.matches("-zz").count() == 1, "{run:?}");
    assert!(run.stderr.contains(&format!("{} files kept whole", samples.len())), "{run:?}");
    assert_eq!(documents(&scratch), samples.into_iter().map(|(name, bytes, _)| (name.into(), bytes)).collect());
}

#[test]
fn what_only_resembles_a_format_is_kept_as_it_is() {
    let program = [b"\x7fELF".to_vec(), zip(MEMBERS), b"more code".to_vec()].concat();
    let files: Members = &[
        ("README.br", b"Degemer mat!\n"),
        ("digits", &b"070707".repeat(40)),
        ("bracket", b"]\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"),
        ("library.a", b"!<arch>\n/               0"),
        ("program", &program),
    ];
    let scratch = Scratch::new();
    for (name, bytes) in files {
        scratch.write(name, bytes).ok(&["build", "-zz", name, "-o", "i.ldx"]);
        assert_eq!(documents(&scratch), named(&[(name, bytes)]));
    }
}

#[test]
fn frames_and_archives_may_follow_one_another() {
    let skippable = b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec();
    assert_reads(&[skippable, lz4(b"a"), legacy_lz4(b"b"), lz4(b"c")].concat(), &[("in", b"abc")], 0, "");
    assert_reads(&[lzip(b"a"), lzip(b"b")].concat(), &[("in", b"ab")], 0, "");
    let ram_disk = [cpio(&[("early", b"1")]), vec![0; 100], gzip(&cpio(&[("init", b"2")]))].concat();
    assert_reads(&ram_disk, &[("in/early", b"1"), ("in/init", b"2")], 0, "");
}

#[test]
fn cpio_gives_the_data_of_hard_links_once() {
    let link = |name, bytes| cpio_member(name, 0o100_644, 3, bytes);
    let archive = [link("a", b""), link("b", b"text"), link("c", b""), cpio(&[])].concat();
    assert_reads(&archive, &[("in/a", b"text"), ("in/b", b"text"), ("in/c", b"text")], 0, "");
    assert_reads(&[link("a", b""), link("b", b""), cpio(&[])].concat(), &[("in/a", b""), ("in/b", b"")], 0, "");
}

#[test]
fn damage_is_found_and_the_limits_hold() {
    let flipped = |mut bytes: Vec<u8>, from_end: usize| {
        *bytes.iter_mut().nth_back(from_end).unwrap() ^= 1;
        bytes
    };
    let summed = [b"070702", &cpio(MEMBERS)[6..]].concat();
    for bytes in [flipped(lz4(TEXT), 0), flipped(lzip(TEXT), 19), summed] {
        assert_reads(&bytes, &[], 2, "truncated or damaged");
    }
    assert_reads(&deb(MEMBERS)[..72], &[("in/debian-binary", b"2.0")], 2, "the deb package is truncated");
    assert_reads(
        &(0..4).fold(cpio(MEMBERS), |bytes, _| rpm(&[("r", &lz4(&lzip(&bytes)))])),
        &[],
        2,
        "limit of 8 layers",
    );
    let mut wide = lzip(TEXT);
    wide[5] = 29;
    Scratch::new().write("in", wide).fails(&["build", "-zz", "--memory", "64M", "in", "-o", "i.ldx"], "raise --memory");
    if cfg!(feature = "more-formats") {
        assert_reads(&sevenz("f", TEXT, &[0], &flipped(TEXT.to_vec(), 0)), &[], 2, "in/f: left out: the 7z archive");
        assert_reads(&sevenz("f", TEXT, &[0], TEXT)[..60], &[], 2, "the 7z archive is truncated;");
    }
}
