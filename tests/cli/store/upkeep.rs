//! Everyday upkeep: nothing is lost or doubled without a word.

use std::fs;
use std::io::Write;
use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use super::releases;
use crate::scratch::{Run, Scratch};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

/// The messages of a run that must succeed.
#[track_caller]
fn said(scratch: &Scratch, args: &[&str]) -> String {
    let run = scratch.run(args);
    assert_eq!(run.status, Some(0), "{run:?}");
    run.stderr
}

#[test]
fn an_empty_pipe_replaces_data_only_when_allowed() {
    let scratch = releases();
    let pipe = |args: &[&str], bytes: &[u8]| Run::of(&mut scratch.command(args), bytes);
    assert_eq!(pipe(&["build", "-", "-o", "dump.ldx"], b"").status, Some(0));
    assert_eq!(pipe(&["build", "-", "-o", "dump.ldx"], b"").status, Some(0));
    assert_eq!(pipe(&["build", "-", "-o", "dump.ldx"], b"rows\n").status, Some(0));
    for (args, nothing) in [
        (&["build", "-", "-o", "dump.ldx"][..], Vec::new()),
        (&["build", "-", "one", "-o", "dump.ldx"], Vec::new()),
        (&["build", "-", "--stdin-name", "tuesday", "-o", "dump.ldx"], Vec::new()),
        (&["build", "/dev/stdin", "-o", "dump.ldx"], Vec::new()),
        (&["add", "dump.ldx", "-"], Vec::new()),
        (&["add", "-z", "dump.ldx", "-"], gzip(b"")),
    ] {
        let run = pipe(args, &nothing);
        assert!(run.status == Some(2) && run.stderr.contains("--allow-empty"), "{args:?}: {run:?}");
        assert_eq!(scratch.ok(&["cat", "dump.ldx", "stdin"]), "rows\n");
    }
    assert_eq!(pipe(&["add", "--allow-empty", "dump.ldx", "-"], b"").status, Some(0));
    assert_eq!(scratch.ok(&["cat", "dump.ldx", "stdin"]), "");
}

#[test]
fn summaries_say_what_was_replaced_removed_and_found_missing() {
    let scratch = releases();
    fs::rename(scratch.path("one/a.txt"), scratch.path("one/c.txt")).unwrap();
    symlink("b.txt", scratch.write("one/b.txt", "pear jam\n").path("one/link")).unwrap();
    let added = said(&scratch, &["add", "one.ldx", "one"]);
    assert!(added.contains("2 added, 0 unchanged, 1 missing (of those added, 1 replaced"), "{added}");
    assert!(added.contains("one/a.txt: no longer on disk") && added.contains("lyndex sync"), "{added}");
    assert!(!said(&scratch, &["add", "one.ldx", "one/b.txt", "two"]).contains("missing"));
    assert!(said(&scratch, &["rm", "one.ldx", "one/link"]).contains(" 1 link or directory removed;"));

    scratch.write("two/a.txt", "banana boats\n").ok(&["build", "two", "-o", "two.ldx"]);
    let merged = said(&scratch, &["merge", "one.ldx", "two.ldx", "-o", "all.ldx"]);
    assert!(merged.contains("two/a.txt: replaced") && merged.contains(": 1 replaced; 5 documents"), "{merged}");
    assert_eq!(said(&scratch, &["merge", "two.ldx", "two.ldx", "-o", "all.ldx"]).lines().count(), 1);
}

#[test]
fn add_warns_only_where_other_options_make_a_difference() {
    let scratch = releases();
    scratch.write("z/a.gz", gzip(b"packed")).write("glob/a.tmp", "x").write("git/a", "x").write("git/.gitignore", "a");
    symlink("../one/a.txt", scratch.write("link/a", "x").path("link/b")).unwrap();
    for (flag, name, tree) in
        [("-z", "-z", "z"), ("-L", "-L", "link"), ("-g!*.tmp", "--glob", "glob"), ("--gitignore", "--gitignore", "git")]
    {
        for (built, added) in [(flag, "-j1"), ("-j1", flag)] {
            scratch.ok(&["build", built, "one", "-o", "i.ldx"]);
            assert_eq!(said(&scratch, &["add", added, "i.ldx", "two"]).lines().count(), 1);
            assert!(!said(&scratch, &["add", built, "i.ldx", tree]).contains("another setting"));
            let warned = said(&scratch, &["add", added, "i.ldx", tree]);
            assert!(warned.contains(&format!("another setting of {name},")), "{warned}");
        }
    }
}

#[test]
fn a_tree_under_a_second_name_is_pointed_out() {
    let scratch = releases();
    let absolute = scratch.path("one").into_os_string().into_string().unwrap();
    assert!(said(&scratch, &["add", "one.ldx", &format!("{absolute}/a.txt")]).contains("under 'one' too"));
    scratch.ok(&["build", &absolute, "-o", "one.ldx"]);
    assert!(said(&scratch, &["sync", "one.ldx", "one"]).contains("count twice"));
}

#[test]
fn sync_follows_a_rotation_with_the_recorded_options_and_shows_its_plan() {
    let scratch = Scratch::new();
    scratch.write("logs/app.1", "old\n").write("logs/app", "new\n").write("logs/lock.tmp", "1");
    scratch.ok(&["build", "-z", "-g", "!*.tmp", "logs", "-o", "i.ldx"]);
    let info: Value = serde_json::from_str(&scratch.ok(&["info", "--json", "i.ldx"])).unwrap();
    assert_eq!(info["paths"], json!([{"name": "logs", "options": ["-z", "--glob=!*.tmp"]}]));
    fs::remove_file(scratch.path("logs/app.1")).unwrap();
    scratch.write("logs/app.2.gz", gzip(b"old\n")).write("logs/app", "newer\n");
    let before = scratch.read("i.ldx");
    assert_eq!(
        scratch.ok(&["sync", "-n", "i.ldx", "logs"]),
        "replace\tlogs/app\nremove\tlogs/app.1\nadd\tlogs/app.2.gz\n"
    );
    assert!(scratch.read("i.ldx") == before);
    assert!(said(&scratch, &["sync", "i.ldx", "logs"]).contains("2 added, 0 unchanged, 1 removed"));
    scratch.ok(&["build", "-z", "-g", "!*.tmp", "logs", "-o", "fresh.ldx"]);
    assert!(scratch.read("i.ldx") == scratch.read("fresh.ldx"));

    fs::remove_dir_all(scratch.path("logs")).unwrap();
    scratch.fails(&["sync", "i.ldx", "logs"], "logs: left out");
    fs::create_dir(scratch.path("logs")).unwrap();
    scratch.fails(&["sync", "i.ldx", "logs"], "--allow-empty");
    assert_eq!(scratch.ok(&["count", "old", "i.ldx"]), "1\n");
    scratch.ok(&["sync", "--allow-empty", "i.ldx", "logs"]);
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "");
}

#[test]
fn a_pack_is_listed_described_and_verified() {
    let scratch = releases();
    for layout in ["full", "compact"] {
        scratch.ok(&["build", "one", "--layout", layout, "-o", "i.ldx"]);
        scratch.ok(&["pack", "i.ldx", "-o", "i.ldxz"]);
        assert_eq!(scratch.ok(&["ls", "-la", "i.ldxz"]), scratch.ok(&["ls", "-la", "i.ldx"]));
        let [of_pack, of_index] = ["i.ldxz", "i.ldx"]
            .map(|name| serde_json::from_str::<Value>(&scratch.ok(&["info", "--json", name])).unwrap());
        assert!(
            ["documents", "text_bytes", "index_bytes", "layout", "paths"]
                .iter()
                .all(|key| of_pack[key] == of_index[key])
        );
        assert_eq!(scratch.ok(&["verify", "i.ldxz", "i.ldx"]), "i.ldxz: ok\ni.ldx: ok\n");
        let pack = scratch.read("i.ldxz");
        scratch.write("cut.ldxz", &pack[..pack.len() - 1]).fails(&["verify", "cut.ldxz"], "cut short");
    }
}
