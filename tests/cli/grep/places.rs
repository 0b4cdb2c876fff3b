//! Which documents are searched and in what order: `INDEX/PATH`, the paths that were indexed, and `--sort`.

use super::{grep, indexed};
use crate::scratch::Scratch;

#[test]
fn every_verb_that_reads_takes_a_path_inside_the_index() {
    let scratch = indexed(&[("1/a", b"x\n"), ("1/b/c", b"x x\n"), ("1-rc/a", b"x\n")]);
    assert_eq!(scratch.ok(&["grep", "-l", "x", "d.ldx/d/1-rc/", "d.ldx/./d/1/b/../a"]), "d/1-rc/a\nd/1/a\n");
    assert_eq!(scratch.ok(&["grep", "--files", "-d1", "d.ldx/d/1"]), "d/1/a\n");
    assert_eq!(scratch.ok(&["count", "x", "d.ldx/d/1"]), "3\n");
    assert_eq!(scratch.ok(&["count", "x", "d.ldx/"]), "4\n");
    assert_eq!(scratch.ok(&["locate", "-g", "!b", "x", "d.ldx/d/1/b"]), "d/1/b/c\t0\nd/1/b/c\t2\n");
    assert_eq!(scratch.ok(&["ls", "d.ldx/d/1"]), "d/1/a\nd/1/b/c\n");
    assert_eq!(scratch.ok(&["cat", "d.ldx/d/1/b/c"]), scratch.ok(&["cat", "d.ldx/d/1", "b/c"]));
    scratch.ok(&["extract", "d.ldx/d/1/b", "-o", "out"]);
    assert!(scratch.read("out/d/1/b/c") == b"x x\n" && !scratch.path("out/d/1/a").exists());
    for verb in [&["grep", "x"][..], &["count", "x"], &["locate", "x"], &["ls"], &["cat"], &["extract", "-o", "out"]] {
        scratch.fails(&[verb, &["d.ldx/d/2"]].concat(), "d/2");
    }
    scratch.fails(&["cat", "d.ldx"], "no document is named");
}

#[test]
#[cfg(unix)]
fn a_link_is_followed_within_the_index_and_a_missing_path_stops_no_other() {
    let scratch = indexed(&[("1/a", b"x\n")]);
    for (target, link) in [("1", "d/latest"), ("../../d/1", "d/outside"), ("loop", "d/loop")] {
        std::os::unix::fs::symlink(target, scratch.path(link)).unwrap();
    }
    scratch.ok(&["build", "d", "-o", "d.ldx"]);
    let run = scratch.run(&["grep", "x", "d.ldx/d/outside", "d.ldx/d/loop", "d.ldx/d/none", "d.ldx/d/latest"]);
    assert_eq!((run.text(), run.status, run.stderr.lines().count()), ("d/latest/a:x\n", Some(2), 3));
    assert_eq!(scratch.ok(&["count", "x", "d.ldx/d/latest"]), "1\n");
}

#[test]
fn globs_and_depths_start_below_the_paths_that_were_indexed() {
    let scratch = Scratch::new();
    scratch.write("a/b/x", "x\n").write("a/b/a/x", "x\n").write("c/x", "x\n");
    scratch.ok(&["build", "a/b", "-o", "one.ldx"]);
    scratch.ok(&["build", "c", "-o", "two.ldx"]);
    scratch.ok(&["merge", "one.ldx", "two.ldx", "-o", "d.ldx"]);
    let globs = ["-g", "!a", "-g", "!c", "d.ldx"];
    for verb in [&["grep", "-l", "x"][..], &["ls"]] {
        assert_eq!(scratch.ok(&[verb, &globs].concat()), "a/b/x\nc/x\n");
    }
    assert_eq!(scratch.ok(&[&["count", "x"][..], &globs].concat()), "2\n");
    scratch.ok(&[&["extract", "-o", "out"][..], &globs].concat());
    assert!(scratch.path("out/a/b/x").exists() && !scratch.path("out/a/b/a").exists());
    assert_eq!(grep(&scratch, &["-l", "-d1", "x"]).text(), "a/b/x\nc/x\n");
    scratch.ok(&["build", "a/b/x", "c/x", "-o", "d.ldx"]);
    for verb in [&["grep", "-l", "x"][..], &["ls"]] {
        assert_eq!(scratch.ok(&[verb, &["-g", "c/*", "-g", "!x", "d.ldx"]].concat()), "c/x\n");
    }
}

#[test]
fn versions_sort_by_their_numbers_across_indexes() {
    let scratch = indexed(&[("1.10/c", b"new\nboth\n"), ("1.9/c", b"both\n")]);
    assert_eq!(grep(&scratch, &["--unique", "--sort", "version", "both"]).text(), "2\td/1.9/c\td/1.10/c\tboth\n");
    scratch.write("d/1.9.1/c", "both\n").ok(&["build", "d/1.9.1", "-o", "e.ldx"]);
    assert_eq!(grep(&scratch, &["-l", "--sortr", "version", "both", "e.ldx"]).text(), "d/1.10/c\nd/1.9.1/c\nd/1.9/c\n");
}

#[test]
fn a_binary_document_is_skipped_with_a_note_unless_it_is_named() {
    let scratch = indexed(&[("crashed", b"up\0\ndisk full\n"), ("calm", b"up\n")]);
    let run = grep(&scratch, &["disk"]);
    assert!(run.status == Some(1) && run.stderr.contains("d/crashed: this binary document matches"), "{run:?}");
    for args in [&["absent"][..], &["--no-messages", "disk"], &["-g", "calm", "disk"]] {
        assert_eq!(grep(&scratch, args).stderr, "");
    }
    let named = scratch.ok(&["grep", "disk", "d.ldx/d/crashed"]);
    assert_eq!(named, "d/crashed: binary file matches (found \"\\0\" byte around offset 2)\n");
}
