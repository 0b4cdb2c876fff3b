//! `-z`: compressed files, tar and zip archives, damage and limits.

mod cuts;
mod formats;
#[cfg(unix)]
mod peers;
mod split;
mod tars;
mod writers;
mod zips;

use std::collections::BTreeMap;
use std::io::Cursor;

use lyndex::Index;
use tar::{EntryType, Header};
use writers::{CODECS, Members, bgzip_block, member, xz, zip, zip_with, zstd};
pub use writers::{gzip, tar};
use zip::write::SimpleFileOptions;

use crate::scratch::{Run, Scratch};

type Documents = BTreeMap<Vec<u8>, Vec<u8>>;

/// The documents of `i.ldx`, other than `sound`.
fn documents(scratch: &Scratch) -> Documents {
    let index = Index::open(scratch.path("i.ldx")).unwrap();
    let entries = index.documents().unwrap().map(Result::unwrap).filter(|entry| entry.name() != b"sound");
    entries.map(|entry| (entry.name().to_vec(), index.read(entry.document().unwrap(), ..).unwrap())).collect()
}

fn named(members: Members) -> Documents {
    members.iter().map(|(name, bytes)| (name.as_bytes().to_vec(), bytes.to_vec())).collect()
}

/// Expects `-zz` to find just these documents in `bytes`, with this status and `message`.
#[track_caller]
fn assert_reads(bytes: &[u8], expected: Members, status: i32, message: &str) {
    let scratch = Scratch::new();
    let run = scratch.write("in", bytes).run(&["build", "-zz", "in", "-o", "i.ldx"]);
    assert!(run.status == Some(status) && run.stderr.contains(message), "{run:?}");
    assert!(!message.is_empty() || run.stderr.lines().count() == 1, "{run:?}");
    assert_eq!(documents(&scratch), named(expected), "{run:?}");
}

/// Builds `i.ldx` of these bytes, called `in`, and of a sound file after them.
fn build(scratch: &Scratch, bytes: &[u8]) -> Run {
    scratch.write("in", bytes).write("sound", "text").run(&["build", "-z", "in", "sound", "-o", "i.ldx"])
}

#[track_caller]
fn assert_left_out(bytes: &[u8], message: &str) {
    let scratch = Scratch::new();
    let run = build(&scratch, bytes);
    assert!(run.status == Some(2) && run.stderr.starts_with("lyndex: in: left out: "), "{run:?}");
    assert!(run.stderr.contains(message) && run.stderr.contains("1 input left out"), "{run:?}");
    assert_eq!(scratch.ok(&["ls", "-a", "i.ldx"]), "sound\n");
}

#[test]
fn each_codec_is_known_by_content_with_several_frames_and_padding() {
    let scratch = Scratch::new();
    let framed = CODECS.map(|codec| [codec(b"one "), codec(b""), codec(b"two"), vec![0; 700]].concat());
    let bgzip = [&b"one "[..], b"two", b""].map(bgzip_block).concat();
    let pzstd = [&b"\x50\x2a\x4d\x18\x01\0\0\0x"[..], &zstd(b"one two")].concat();
    for bytes in framed.iter().chain([&bgzip, &pzstd, &xz(&gzip(b"one two"))]) {
        assert_eq!(build(&scratch, bytes).status, Some(0));
        assert_eq!(scratch.ok(&["cat", "i.ldx", "in"]), "one two");
    }
    scratch.write("text.gz", "BZh9 is not enough").ok(&["build", "-z", "text.gz", "-o", "i.ldx"]);
    assert_eq!(scratch.ok(&["cat", "i.ldx", "text.gz"]), "BZh9 is not enough");
}

#[test]
fn archives_nest_and_come_on_standard_input() {
    let (scratch, wheel) = (Scratch::new(), zip(&[("m.py", b"needle"), ("log.gz", &gzip(b"a needle"))]));
    let members: Members = &[("d/w.whl", &wheel), ("empty", b""), ("t.tar", &tar(&[("x", b"needle")]))];
    let archives = CODECS.map(|codec| codec(&tar(members)));
    let joined = [tar(&members[..1]), tar(&members[1..])].concat();
    for bytes in archives.iter().chain([&joined, &zip(members), &gzip(&zip(members))]) {
        let run = Run::of(&mut scratch.command(&["build", "-z", "-", "--stdin-name", "in", "-o", "i.ldx"]), bytes);
        assert_eq!(run.status, Some(0), "{run:?}");
        let found = "in/d/w.whl/log.gz\t2\nin/d/w.whl/m.py\t0\nin/t.tar/x\t0\n";
        assert_eq!(scratch.ok(&["locate", "needle", "i.ldx"]), found);
        assert_eq!(build(&scratch, bytes).status, Some(0));
        assert_eq!(scratch.ok(&["locate", "needle", "i.ldx"]), found);
    }
}

#[test]
fn without_the_flag_the_summary_counts_what_was_not_opened() {
    let scratch = Scratch::new();
    scratch.write("d/a", gzip(b"x")).write("d/b", zip(&[("x", b"x")])).write("d/c", "plain");
    let run = scratch.run(&["build", "d", "-o", "i.ldx"]);
    assert!(run.status == Some(0) && run.stderr.contains("2 compressed files kept unopened, use -z"), "{run:?}");
    assert_eq!(scratch.run(&["cat", "i.ldx", "d/a"]).stdout, gzip(b"x"));
    assert!(!scratch.run(&["build", "-z", "d", "-o", "i.ldx"]).stderr.contains("-z"));
}

#[test]
fn tar_members_keep_their_kind_mode_and_time() {
    let members = [
        member(EntryType::XGlobalHeader, "pax_global_header", b"13 comment=x\n"),
        member(EntryType::Directory, "./", b""),
        member(EntryType::Directory, "./d/", b""),
        member(EntryType::Regular, "f", b"old"),
        member(EntryType::XHeader, "pax", b"13 mtime=2.5\n"),
        member(EntryType::Regular, "f", b"newer"),
        member(EntryType::Link, "hard", b"./f"),
        member(EntryType::Fifo, "pipe", b""),
        member(EntryType::Symlink, "soft", b"../f"),
        vec![0; 1024],
    ];
    let scratch = Scratch::new();
    let run = build(&scratch, &members.concat());
    assert!(run.status == Some(0) && run.stderr.contains("in/f: members of the archive share a name"), "{run:?}");
    assert!(run.stderr.contains("in/pipe: left out: a FIFO"));
    let expected = "0\tdrwxr-x---\t1970-01-02T00:00:00Z\tin/d\n5\t-rwxr-x---\t1970-01-01T00:00:02Z\tin/f\n\
        5\t-rwxr-x---\t1970-01-01T00:00:02Z\tin/hard\n0\tlrwxr-x---\t1970-01-02T00:00:00Z\tin/soft -> ../f\n";
    assert_eq!(scratch.ok(&["ls", "-la", "-g", "in/*", "i.ldx"]), expected);
    assert_eq!(scratch.ok(&["count", "newer", "i.ldx"]), "2\n");
    scratch.ok(&["verify", "i.ldx"]);
}

#[test]
fn zip_members_keep_their_kind_mode_and_time() {
    let time = zip::DateTime::from_date_and_time(2024, 2, 29, 13, 14, 16).unwrap();
    let options = SimpleFileOptions::default().last_modified_time(time).unix_permissions(0o700);
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    writer.add_directory("d", options).unwrap();
    writer.add_symlink("l", "d", options).unwrap();
    writer.start_file("w\\f", options.system(zip::System::Dos)).unwrap();
    let scratch = Scratch::new();
    assert_eq!(build(&scratch, &writer.finish().unwrap().into_inner()).status, Some(0));
    let expected = "0\tdrwx------\t2024-02-29T13:14:16Z\tin/d\n0\tlrwx------\t2024-02-29T13:14:16Z\tin/l -> d\n";
    assert_eq!(scratch.ok(&["ls", "-la", "-g", "in/?", "i.ldx"]), expected);
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "in/w/f\nsound\n");
}

#[test]
fn member_names_cannot_lead_out() {
    let (scratch, members): (_, Members) =
        (Scratch::new(), &[("../../a", b"1"), ("/etc/b", b"2"), ("x/../../c", b"3")]);
    for bytes in [tar(members), zip(members)] {
        assert_eq!(build(&scratch, &bytes).status, Some(0));
        assert_eq!(scratch.ok(&["ls", "i.ldx"]), "in/a\nin/c\nin/etc/b\nsound\n");
    }
    assert!(build(&scratch, &tar(&[("..", b"1")])).stderr.contains("in: left out: a member has no name"));
}

#[test]
fn a_damaged_input_leaves_nothing_of_itself() {
    let members: Members = &[("a", b"first"), ("b", b"second")];
    for mut bytes in CODECS.map(|codec| codec(&tar(members))) {
        assert_left_out(&bytes[..10], "data is truncated;");
        let checksum = bytes.len() - 3;
        bytes[checksum] ^= 1;
        assert_left_out(&bytes, "truncated or damaged");
    }
}

#[test]
fn a_damaged_member_is_reported_and_the_others_are_kept() {
    let scratch = Scratch::new();
    let mut flipped = zip_with(zip::CompressionMethod::Stored, &[("bad", b"#####"), ("good", b"x")]);
    let at = flipped.windows(5).position(|window| window == b"#####").unwrap();
    flipped[at] = b'!';
    for bytes in [flipped, tar(&[("bad", &gzip(b"some text")[..10]), ("good", b"x")])] {
        let run = build(&scratch, &bytes);
        assert!(run.status == Some(2) && run.stderr.contains("in/bad: left out: the "), "{run:?}");
        assert_eq!(scratch.ok(&["ls", "i.ldx"]), "in/good\nsound\n");
    }
    let run = Run::of(&mut scratch.command(&["build", "-z", "-", "sound", "-o", "i.ldx"]), &gzip(b"some text")[..10]);
    assert!(run.status == Some(2) && run.stderr.contains("stdin: left out: the gzip data"), "{run:?}");
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "sound\n");
}

#[test]
fn limits_refuse_the_whole_input() {
    let layered = |layers| (1..layers).fold(tar(&[("x", b"core")]), |bytes, _| gzip(&bytes));
    assert_eq!(build(&Scratch::new(), &layered(8)).status, Some(0));
    assert_left_out(&tar(&[("fine", b"x"), ("deep", &layered(8))]), "limit of 8 layers");
    assert_left_out(&zstd(&zstd(&vec![0; 1 << 24]).repeat(4000)), "expands past the limit");
    assert_left_out(&gzip(&member(EntryType::GNULongName, "long", &vec![b'x'; 2 << 20])), "headers pass the limit");
    let (scratch, wide_window) = (Scratch::new(), b"\x28\xb5\x2f\xfd\x00\x88\x09\0\0x");
    scratch
        .write("wide", wide_window)
        .fails(&["build", "-z", "--memory", "64M", "wide", "-o", "i.ldx"], "raise --memory");
    scratch.ok(&["build", "-z", "--memory", "400M", "wide", "-o", "i.ldx"]);
}

#[test]
fn adding_an_archive_again_replaces_all_of_it_or_nothing() {
    let (scratch, add) = (Scratch::new(), ["add", "-z", "i.ldx", "in"]);
    build(&scratch, &tar(&[("kept", b"1"), ("stale", b"2")]));
    let next = tar(&[("kept", b"1"), ("new", b"3")]);
    scratch.write("in", &next[..2048]).fails(&add, "truncated");
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "in/kept\nin/stale\nsound\n");
    assert!(scratch.write("in", next).run(&add).stderr.contains("1 added, 1 unchanged, 1 removed"));
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "in/kept\nin/new\nsound\n");
}

#[test]
fn globs_choose_archives_and_members() {
    let scratch = Scratch::new();
    scratch.write("d/a.whl", zip(&[("m.py", b""), ("n.txt", b""), ("test/t.py", b"")]));
    scratch.write("d/b.tgz", gzip(&tar(&[("o.py", b"")]))).write("d/c.gz", gzip(b"x")).write("d/e.py", "");
    for (globs, names) in [
        (["*.py", "!test"], "d/a.whl/m.py\nd/b.tgz/o.py\nd/e.py\n"),
        (["*.whl", "!*.txt"], "d/a.whl/m.py\nd/a.whl/test/t.py\n"),
        (["!*.whl", "!e.py"], "d/b.tgz/o.py\nd/c.gz\n"),
    ] {
        scratch.ok(&["build", "-z", "-g", globs[0], "-g", globs[1], "d", "-o", "i.ldx"]);
        assert_eq!(scratch.ok(&["ls", "i.ldx"]), names);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_member_that_has_been_read_holds_no_memory() {
    let names: Vec<_> = (0..8000).map(|number| number.to_string()).collect();
    let members: Vec<_> = names.iter().map(|name| (&name[..], name.as_bytes())).collect();
    let scratch = Scratch::new();
    let script = "ulimit -d 150000; exec \"$0\" build -z -j1 --memory 64M many.zip -o i.ldx";
    let mut command = std::process::Command::new("sh");
    command
        .args(["-c", script, env!("CARGO_BIN_EXE_lyndex")])
        .current_dir(scratch.write("many.zip", zip(&members)).path(""));
    let run = Run::of(&mut command, b"");
    assert!(run.status == Some(0) && run.stderr.contains("8000 documents"), "{run:?}");
}

#[test]
fn a_time_before_1970_is_kept() {
    let mut gnu = member(EntryType::Regular, "gnu", b"");
    let mut header = Header::from_byte_slice(&gnu).clone();
    header.as_old_mut().mtime.copy_from_slice(&(-86_400i128).to_be_bytes()[4..]);
    header.set_cksum();
    gnu.copy_from_slice(header.as_bytes());
    let archive = [gnu, member(EntryType::XHeader, "x", b"14 mtime=-1.5\n"), tar(&[("pax", b"")])].concat();
    let scratch = Scratch::new();
    scratch.write("t", archive).ok(&["build", "-z", "t", "-o", "i.ldx"]);
    let listing = scratch.ok(&["ls", "--json", "i.ldx"]);
    assert!(listing.contains("1969-12-31T00:00:00Z") && listing.contains("1969-12-31T23:59:58.5Z"), "{listing}");
}
