//! A tree goes into an index and comes back the same.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::releases;
use crate::unprivileged::{run_unprivileged, set_mode};

/// All that an index keeps of each thing under `root`.
fn facts(root: &Path) -> Vec<String> {
    let fact = |entry: walkdir::DirEntry| {
        let (path, about) = (entry.path(), fs::symlink_metadata(entry.path()).unwrap());
        let contents = about.is_file().then(|| blake3::hash(&fs::read(path).unwrap()));
        let (name, target) = (path.strip_prefix(root).unwrap(), fs::read_link(path).ok());
        format!("{name:?} {:o} {:?} {target:?} {contents:?}", about.mode(), about.modified().unwrap())
    };
    let mut facts: Vec<_> = walkdir::WalkDir::new(root).into_iter().map(Result::unwrap).map(fact).collect();
    facts.sort();
    facts
}

#[test]
fn contents_modes_times_links_and_empty_directories_come_back() {
    let scratch = releases();
    scratch.write("one/empty", "").write("one/sub/large", "a line of text\n".repeat(160_000));
    scratch.write("one/new\nline", "x");
    if cfg!(target_os = "linux") {
        scratch.write(OsStr::from_bytes(b"one/\xff"), "y");
    }
    fs::create_dir_all(scratch.path("one/hollow/inner")).unwrap();
    symlink("a.txt", scratch.path("one/link")).unwrap();
    symlink("no/such/file", scratch.path("one/sub/dangling")).unwrap();
    let old = SystemTime::UNIX_EPOCH - Duration::new(86_400, 5);
    File::open(scratch.path("one/b.txt")).unwrap().set_modified(old).unwrap();
    for (name, mode) in [("a.txt", 0o400), ("b.txt", 0o777), ("sub", 0o555), ("hollow", 0o1770)] {
        set_mode(scratch.path("one").join(name), mode);
    }
    scratch.ok(&["build", "one", "-o", "one.ldx"]);
    set_mode(scratch.path("one.ldx"), 0o644);
    for (force, status) in [(&[][..], 0), (&[], 2), (&["--force"], 0)] {
        let run = run_unprivileged(&scratch, &[&["extract", "one.ldx", "-o", "out"], force].concat());
        assert!(run.status == Some(status) && run.stderr.contains("--force") == (status == 2), "{run:?}");
        assert_eq!(facts(&scratch.path("out/one")), facts(&scratch.path("one")));
    }
    ["one/sub", "out/one/sub"].iter().for_each(|name| set_mode(scratch.path(name), 0o755));
}

#[test]
fn set_id_bits_are_dropped() {
    let scratch = releases();
    set_mode(scratch.path("one/a.txt"), 0o4755);
    scratch.ok(&["add", "one.ldx", "one"]);
    scratch.ok(&["extract", "one.ldx", "-o", "out"]);
    assert_eq!(fs::metadata(scratch.path("out/one/a.txt")).unwrap().mode() & 0o7777, 0o755);
}

#[test]
fn names_and_globs_choose_what_is_restored() {
    let scratch = releases();
    scratch.ok(&["add", "one.ldx", "two"]);
    scratch.ok(&["extract", "one.ldx", "two", "-g", "a.*", "-j", "2", "-o", "out"]);
    assert_eq!(scratch.read("out/two/a.txt"), b"banana split\n");
    assert_eq!(facts(&scratch.path("out")).len(), 3);
    scratch.fails(&["extract", "one.ldx", "three", "-o", "none"], "one.ldx: no document is named 'three'");
    assert!(!scratch.path("none").exists());
}

#[test]
fn a_read_only_directory_serves_readers_and_stops_writers() {
    let scratch = releases();
    let index = scratch.read("one.ldx");
    scratch.write("closed/one.ldx", &index);
    set_mode(scratch.path("closed/one.ldx"), 0o444);
    set_mode(scratch.path("closed"), 0o555);
    for args in [&["count", "plum"][..], &["verify"], &["extract", "-o", "out"], &["pack", "-o", "one.ldxz"]] {
        let run = run_unprivileged(&scratch, &[args, &["closed/one.ldx"]].concat());
        assert_eq!(run.status, Some(0), "{run:?}");
    }
    let run = run_unprivileged(&scratch, &["rm", "closed/one.ldx", "one/a.txt"]);
    assert!(run.status == Some(2) && run.stderr.contains("closed/one.ldx: Permission denied"), "{run:?}");
    assert!(scratch.read("closed/one.ldx") == index);
    set_mode(scratch.path("closed"), 0o755);
}
