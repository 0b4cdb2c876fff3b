//! `extract`, `add`, `rm`, `merge`, `pack`, `unpack` and `verify`.

#[cfg(unix)]
mod extract;
#[cfg(unix)]
mod faults;
#[cfg(unix)]
mod keeping;
#[cfg(unix)]
mod upkeep;

use std::fs;
use std::time::{Duration, SystemTime};

use crate::scratch::{Run, Scratch};

/// Two releases, and `one.ldx`, the index of the first.
fn releases() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("one/a.txt", "banana bread\n").write("one/b.txt", "plum jam\n");
    scratch.write("two/a.txt", "banana split\n").write("two/b.txt", "plum jam\n");
    scratch.ok(&["build", "one", "-o", "one.ldx"]);
    scratch
}

#[test]
fn add_rm_and_merge_give_the_bytes_of_a_build_without_the_old_files() {
    let scratch = releases();
    scratch.ok(&["build", "two", "-o", "two.ldx"]);
    scratch.ok(&["build", "two", "one", "-o", "both.ldx"]);
    fs::remove_dir_all(scratch.path("one")).unwrap();
    scratch.ok(&["merge", "two.ldx", "one.ldx", "-o", "merged.ldx"]);
    scratch.ok(&["add", "one.ldx", "two"]);
    assert!(scratch.read("one.ldx") == scratch.read("both.ldx"));
    assert!(scratch.read("merged.ldx") == scratch.read("both.ldx"));
    scratch.fails(&["rm", "both.ldx", "one", "three"], "'three'");
    assert!(scratch.read("one.ldx") == scratch.read("both.ldx"));
    scratch.ok(&["rm", "both.ldx", "one", "one/a.txt"]);
    assert!(scratch.read("both.ldx") == scratch.read("two.ldx"));
}

#[test]
fn add_skips_what_is_unchanged_and_sees_a_change_that_keeps_size_and_time() {
    let scratch = releases();
    let modified = |name| fs::metadata(scratch.path(name)).unwrap().modified().unwrap();
    let set =
        |name, time| fs::File::options().write(true).open(scratch.path(name)).unwrap().set_modified(time).unwrap();
    set("one.ldx", SystemTime::UNIX_EPOCH);
    assert!(scratch.run(&["add", "one.ldx", "one"]).stderr.contains("0 added, 2 unchanged"));
    assert_eq!(modified("one.ldx"), SystemTime::UNIX_EPOCH);
    let time = modified("one/b.txt");
    scratch.write("one/b.txt", "pear jam\n");
    set("one/b.txt", time);
    assert!(scratch.run(&["add", "one.ldx", "one"]).stderr.contains("1 added, 1 unchanged"));
    assert_eq!(scratch.ok(&["cat", "one.ldx", "one/b.txt"]), "pear jam\n");
}

#[test]
fn a_later_index_wins_a_merge_and_the_output_may_be_an_input() {
    let scratch = releases();
    scratch.write("one/a.txt", "later\n").ok(&["build", "one/a.txt", "-o", "later.ldx"]);
    scratch.ok(&["merge", "one.ldx", "later.ldx", "-o", "one.ldx"]);
    assert_eq!(scratch.ok(&["cat", "one.ldx", "one/a.txt"]), "later\n");
    assert_eq!(scratch.ok(&["count", "plum", "one.ldx"]), "1\n");
}

#[test]
fn the_layout_is_chosen_named_kept_and_converted() {
    let scratch = releases();
    let layout = |index| {
        scratch
            .ok(&["info", index])
            .lines()
            .find_map(|line| Some(line.strip_prefix("layout")?.trim().to_owned()))
            .unwrap()
    };
    let piped = Run::of(&mut scratch.command(&["build", "-", "-o", "piped.ldx"]), &b"again and again\n".repeat(9000));
    assert!(piped.stderr.contains(", full layout, ") && layout("piped.ldx") == "full", "{piped:?}");
    assert!(scratch.run(&["add", "one.ldx", "two"]).stderr.contains(", compact layout, "));
    scratch.ok(&["merge", "one.ldx", "--layout", "full", "-o", "full.ldx"]);
    scratch.ok(&["rm", "full.ldx", "two/a.txt"]);
    scratch.ok(&["add", "full.ldx", "two"]);
    scratch.ok(&["merge", "full.ldx", "-o", "merged.ldx"]);
    assert_eq!([layout("one.ldx"), layout("full.ldx"), layout("merged.ldx")], ["compact", "full", "full"]);
    scratch.ok(&["merge", "merged.ldx", "--layout", "auto", "-o", "merged.ldx"]);
    assert!(scratch.read("merged.ldx") == scratch.read("one.ldx"));
    scratch.ok(&["build", "one", "--index-incompressible", "-o", "one.ldx"]);
    assert_eq!(layout("one.ldx"), "full");
    scratch.fails(
        &["build", "one", "--index-incompressible", "--layout=compact", "-o", "one.ldx"],
        "only the full layout",
    );
}

#[test]
fn source_date_epoch_makes_checkouts_agree() {
    let built = [1, 2].map(|hours| {
        let scratch = releases();
        let file = fs::File::options().write(true).open(scratch.path("one/a.txt")).unwrap();
        file.set_modified(SystemTime::now() + Duration::from_secs(3600 * hours)).unwrap();
        let run = Run::of(scratch.command(&["build", "one", "-o", "one.ldx"]).env("SOURCE_DATE_EPOCH", "86400"), b"");
        assert_eq!(run.status, Some(0));
        scratch.read("one.ldx")
    });
    assert!(built[0] == built[1]);
}

#[test]
fn pack_and_unpack_work_on_files_and_through_pipes() {
    let scratch = releases();
    scratch.ok(&["pack", "one.ldx", "-o", "one.ldxz"]);
    scratch.ok(&["unpack", "one.ldxz", "-o", "copy.ldx"]);
    let (index, pack) = (scratch.read("one.ldx"), scratch.read("one.ldxz"));
    assert!(scratch.read("copy.ldx") == index && pack.len() < index.len() / 4);
    for (verb, input, output) in [("pack", &index, &pack), ("unpack", &pack, &index)] {
        let run = Run::of(&mut scratch.command(&[verb, "-", "-o", "-"]), input);
        assert!(run.status == Some(0) && run.stdout == *output, "{}", run.stderr);
    }
    let cut = Run::of(&mut scratch.command(&["unpack", "-", "-o", "copy.ldx"]), &pack[..pack.len() - 1]);
    assert!(cut.status == Some(2) && cut.stderr.contains("cut short") && scratch.read("copy.ldx") == index);
    scratch.fails(&["count", "plum", "one.ldxz"], "lyndex unpack");
    scratch.fails(&["add", "one.ldxz", "two"], "lyndex unpack");
}

#[test]
fn no_verb_replaces_a_file_of_another_kind() {
    let scratch = releases();
    scratch.ok(&["pack", "one.ldx", "-o", "one.ldxz"]);
    for (verb, input, output) in [
        ("build", "two", "one/a.txt"),
        ("build", "two", "one.ldxz"),
        ("merge", "one.ldx", "one/a.txt"),
        ("pack", "one.ldx", "one.ldx"),
        ("unpack", "one.ldxz", "one.ldxz"),
    ] {
        let before = scratch.read(output);
        scratch.fails(&[verb, input, "-o", output], "exists and is not");
        assert!(scratch.read(output) == before);
    }
}

#[test]
fn damage_is_reported_and_the_rest_is_rescued() {
    let (scratch, mut rng) = (releases(), fastrand::Rng::with_seed(1));
    let noise: Vec<u8> = (0..30_000).map(|_| rng.u8(..)).collect();
    scratch.write("one/a.bin", &noise).ok(&["add", "one.ldx", "one"]);
    let mut bytes = scratch.read("one.ldx");
    let at = memchr::memmem::find(&bytes, &noise[9000..9016]).unwrap();
    bytes[at] ^= 1;
    scratch.write("bad.ldx", &bytes);
    let run = scratch.run(&["verify", "bad.ldx", "one.ldx"]);
    assert!(run.status == Some(2) && run.text() == "one.ldx: ok\n" && run.stderr.contains("section stored"), "{run:?}");
    scratch.fails(&["add", "bad.ldx", "two"], "section stored");
    scratch.fails(&["pack", "bad.ldx", "-o", "bad.ldxz"], "section stored");
    assert!(scratch.read("bad.ldx") == bytes && !scratch.path("bad.ldxz").exists());
    scratch.fails(&["extract", "bad.ldx", "-o", "stopped"], "--keep-going");
    scratch.fails(&["extract", "bad.ldx", "-o", "out", "--keep-going"], "one/a.bin: lost to damage in section stored");
    assert!(scratch.read("out/one/b.txt") == b"plum jam\n" && !scratch.path("out/one/a.bin").exists());
    scratch.ok(&["rm", "bad.ldx", "one/a.bin"]);
    scratch.ok(&["verify", "bad.ldx"]);
}
