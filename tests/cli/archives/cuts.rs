//! Truncated inputs and archives without members: what is read of them, and what they may not replace.

use lyndex::{BuildOptions, Builder};

use super::writers::*;
use super::{Documents, assert_reads, build, documents, named};
use crate::scratch::{Run, Scratch};

fn numbers() -> Vec<u8> {
    (0..1500).flat_map(|number| format!("{number}\n").into_bytes()).collect()
}

/// The documents that the library finds in `bytes`, and whether it reports a loss.
fn read(bytes: &[u8]) -> (Documents, bool) {
    let (scratch, options) = (Scratch::new(), BuildOptions::default().decompress_all(true).memory(64 << 20));
    let mut builder = Builder::create(scratch.path("i.ldx"), options).unwrap();
    let has_failed = builder.add_pipe("in", bytes, Default::default()).is_err();
    let notices = builder.finish().unwrap().notices;
    (documents(&scratch), has_failed || notices.iter().any(|notice| notice.is_error()))
}

#[test]
fn any_cut_is_reported_and_what_is_read_is_right() {
    let (text, mut random) = (numbers(), fastrand::Rng::with_seed(12));
    let members: Members = &[("a", b"first"), ("b.gz", &gzip(&text)), ("c", &text)];
    let codecs = CODECS.into_iter().chain([lz4, lzma, lzip]);
    let archives = [zip(members), zip_with(zip::CompressionMethod::Stored, members), cpio(members), rpm(members)];
    for bytes in codecs.map(|codec| codec(&tar(members))).chain(archives) {
        let (whole, is_reported) = read(&bytes);
        assert!(whole.len() == 3 && !is_reported);
        for len in (0..6).map(|_| random.usize(120..bytes.len() - 4)).chain([bytes.len() - 4]) {
            let (found, is_reported) = read(&bytes[..len]);
            assert!(is_reported, "{len} bytes of {:?}", &bytes[..4]);
            // Two bytes of a compressed member do not show that it is one.
            assert!(found.iter().all(|(name, text)| whole[name].starts_with(text) || text.len() < 3), "{len}");
        }
    }
}

#[test]
fn the_library_adds_a_callers_bytes_whole_or_not_at_all() {
    let (scratch, options) = (Scratch::new(), BuildOptions::default().decompress(true).memory(64 << 20));
    let (mut builder, archive) =
        (Builder::create(scratch.path("i.ldx"), options).unwrap(), tar(&[("a", b"first"), ("b", &numbers())]));
    let error = builder.add_bytes("in", &archive[..2000]).unwrap_err();
    assert!(matches!(error.kind(), lyndex::ErrorKind::Input { .. }), "{error}");
    let summary = builder.finish().unwrap();
    assert!(summary.info.documents == 0 && summary.notices.is_empty());
}

#[test]
fn all_before_the_cut_is_indexed() {
    let text = numbers();
    let members: Members = &[("a", b"first"), ("b", &text)];
    let whole: Members = &[("in/a", b"first"), ("in/b", &text)];
    let partial = "in: indexed as far as it can be read: the tar archive is truncated at in/b;";
    assert_reads(&tar(members)[..2000], &[whole[0], ("in/b", &text[..464])], 2, partial);
    assert_reads(&tar(members)[..1100], &whole[..1], 2, "the tar archive is truncated");
    assert_reads(&tar(members)[..512], &[], 2, "in: left out: the tar archive is truncated");
    let gzipped = gzip(&tar(members));
    assert_reads(&gzipped[..gzipped.len() - 1], whole, 2, "the gzip data is truncated");
    assert_reads(&[gzip(b"one"), vec![0x1f]].concat(), &[("in", b"one")], 2, "the gzip data is truncated");
    assert_reads(&bgzip_block(b"no end"), &[("in", b"no end")], 2, "end marker");
    assert_reads(&zip(members)[..zip(members).len() - 30], whole, 2, "its directory is not whole");
    let stored = windows_zip(&[ZipMember { name: b"b", text: &text, ..ZipMember::default() }]);
    assert_reads(&stored[..131], &[("in/b", &text[..100])], 2, "the zip archive is truncated at in/b");
    // What is left ends with the directory of the inner archive.
    let outer = zip_with(zip::CompressionMethod::Stored, &[("z", &zip(members))]);
    assert_reads(&outer[..outer.len() - 30], &[("in/z/a", b"first"), ("in/z/b", &text)], 2, "not whole");
}

#[test]
fn bytes_after_the_end_are_reported_and_cost_nothing() {
    let members: Members = &[("a", b"first")];
    for bytes in CODECS.map(|codec| codec(&tar(members))).into_iter().chain([tar(members), zip(members), cpio(members)])
    {
        assert_reads(&[&bytes[..], b"a signature"].concat(), &[("in/a", b"first")], 0, "not indexed: 11 in all");
    }
}

#[test]
fn a_truncated_input_does_not_replace_a_whole_copy() {
    let (old, new) = (b"the only copy", numbers());
    let (old_tar, new_tar) = (tar(&[("a", old), ("b", old)]), tar(&[("a", &new), ("b", &new)]));
    let cut_member = tar(&[("a", &gzip(&new)[..900])]);
    for (whole, cut) in [
        (gzip(old), &gzip(&new)[..900]),
        (gzip(old), &gzip(&new)[..10]),
        (gzip(old), &[0x1f]),
        (gzip(old), &[]),
        (old_tar.clone(), &new_tar[..2000]),
        (old_tar, &new_tar[..new_tar.len() / 2 - 512]),
        (tar(&[("a", &gzip(old))]), &cut_member),
        (zip(&[("a", old)]), &zip(&[("a", &new)])[..900]),
    ] {
        let scratch = Scratch::new();
        scratch.write("in.gz", whole).ok(&["build", "-z", "in.gz", "-o", "i.ldx"]);
        let before = documents(&scratch);
        for args in [&["add", "-z", "i.ldx", "in.gz"][..], &["build", "-z", "in.gz", "-o", "i.ldx"]] {
            scratch.write("in.gz", cut).fails(args, "so the index keeps its earlier copy");
            assert_eq!(documents(&scratch), before);
        }
        scratch.ok(&["verify", "i.ldx"]);
    }
}

#[test]
fn a_rebuild_keeps_the_records_of_a_truncated_fasta_file() {
    let (scratch, genes) = (Scratch::new(), gzip(b">a one\nACGT\nAC\n>b\nGGGG\n"));
    let args = ["build", "--fasta", "g", "-o", "i.ldx"];
    scratch.write("g", &genes).ok(&args);
    scratch.write("g", &genes[..genes.len() - 12]).fails(&args, "keeps its earlier copy");
    assert_eq!(scratch.ok(&["cat", "i.ldx", "g"]), ">a one\nACGT\nAC\n>b\nGGGG\n");
    scratch.ok(&["verify", "i.ldx"]);
}

#[test]
fn a_truncated_file_replaces_its_own_unopened_bytes_and_an_empty_log_a_full_one() {
    let (scratch, cut) = (Scratch::new(), &gzip(b"some text")[..22]);
    scratch.write("in.gz", cut).ok(&["build", "in.gz", "-o", "i.ldx"]);
    scratch.fails(&["build", "-z", "in.gz", "-o", "i.ldx"], "indexed as far as");
    assert_eq!(documents(&scratch), named(&[("in.gz", b"some text")]));
    scratch.write("in.gz", gzip(b"")).ok(&["add", "-z", "i.ldx", "in.gz"]);
    assert_eq!(documents(&scratch), named(&[("in.gz", b"")]));
}

#[test]
fn an_archive_without_members_replaces_data_only_if_that_is_allowed() {
    let only_a_directory = [member(tar::EntryType::Directory, "mount/", b""), vec![0; 1024]].concat();
    for empty in [tar(&[]), gzip(&[0; 10240]), gzip(b""), zip(&[]), only_a_directory] {
        for verb in [&["add", "-z", "i.ldx"][..], &["build", "-z", "-o", "i.ldx"]] {
            let scratch = Scratch::new();
            build(&scratch, &tar(&[("a", b"the only copy")]));
            let run = Run::of(&mut scratch.command(&[verb, &["-", "--stdin-name", "in"]].concat()), &empty);
            assert!(run.status == Some(2) && run.stderr.contains("give --allow-empty"), "{run:?}");
            assert_eq!(documents(&scratch), named(&[("in/a", b"the only copy")]));
            scratch.write("in", &empty).ok(&[verb, &["in", "--allow-empty"]].concat());
            assert_eq!(documents(&scratch), named(&[]));
        }
    }
    assert_reads(&[0; 1024], &[("in", &[0; 1024])], 0, "");
}
