//! The flags, output and errors of `count`, `locate`, `cat`, `ls`, `info`, `verify` and `grammar`.

use std::io::Read;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::scratch::{Run, Scratch};

fn fruit() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("d/a.txt", "banana").write("d/a/z.py", "nan\0\u{ff}").write("d/b.py", "an-ana");
    let run = Run::of(scratch.command(&["build", "d", "-o", "i.ldx"]).env("SOURCE_DATE_EPOCH", "60"), b"");
    assert!(run.stdout.is_empty() && run.stderr.starts_with("i.ldx: 3 documents of 18 bytes in "), "{run:?}");
    assert_eq!((run.status, run.stderr.lines().count()), (Some(0), 1));
    scratch
}

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn count_and_locate_give_overlapping_occurrences_in_path_order() {
    let scratch = fruit();
    assert_eq!(scratch.ok(&["count", "ana", "i.ldx"]), "3\n");
    assert_eq!(scratch.ok(&["locate", "na", "i.ldx"]), "d/a/z.py\t0\nd/a.txt\t2\nd/a.txt\t4\nd/b.py\t4\n");
    assert_eq!(scratch.ok(&["locate", "--limit", "2", "na", "i.ldx"]), "d/a/z.py\t0\nd/a.txt\t2\n");
    assert_eq!(scratch.ok(&["locate", "--hex", "00 C3bf", "i.ldx"]), "d/a/z.py\t3\n");
    assert_eq!(scratch.ok(&["count", "--", "-a", "i.ldx"]), "1\n");
    assert_eq!(scratch.ok(&["count", "-g", "*.py", "-g", "!a", "an", "i.ldx"]), "2\n");
    assert_eq!(scratch.ok(&["locate", "-j1", "-g", "*.txt", "nan", "i.ldx"]), "d/a.txt\t2\n");
    assert_eq!(objects(&scratch.ok(&["count", "--json", "b", "i.ldx"])), [json!({"pattern": "b", "count": 1})]);
    // The second pattern would cross from one document into the next.
    for (verb, pattern, output) in [("count", "x", "0\n"), ("locate", "anaan", "")] {
        let run = scratch.run(&[verb, pattern, "i.ldx"]);
        assert_eq!((run.status, run.text(), &run.stderr[..]), (Some(1), output, ""));
    }
}

#[test]
fn a_file_of_patterns_may_come_from_any_editor() {
    let scratch = fruit();
    let utf16: Vec<u8> = "\u{feff}ban\r\n>x\r\n\u{ff}\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for text in ["ban\n>x\n\u{ff}".as_bytes(), "\u{feff}ban\r\n>x\r\n\u{ff}\r\n\r\n".as_bytes(), &utf16] {
        assert_eq!(scratch.write("p", text).ok(&["count", "-f", "p", "i.ldx"]), "1\n0\n1\n");
        let run = Run::of(&mut scratch.command(&["locate", "-f", "-", "i.ldx"]), text);
        assert_eq!(run.text(), "1\td/a.txt\t0\n3\td/a/z.py\t4\n");
    }
    let first = objects(&scratch.ok(&["locate", "--json", "--limit", "1", "-f", "p", "i.ldx"]));
    assert_eq!(first, [json!({"line": 1, "name": "d/a.txt", "offset": 0})]);
    let many = scratch.write("p", "62\n6e61\n".repeat(50)).ok(&["count", "-j2", "--hex", "-f", "p", "i.ldx"]);
    assert_eq!(many, "1\n4\n".repeat(50));
    let locate = |args: &[&str]| scratch.ok(&[&["locate", "--hex", "-f", "p", "i.ldx"], args].concat());
    let rows = locate(&["-j1"]);
    assert!(rows.lines().count() == 250 && rows.ends_with("100\td/b.py\t4\n"), "{rows}");
    assert_eq!(locate(&["-j3"]), rows);
    assert!(locate(&["-j3", "--limit", "7"]).lines().eq(rows.lines().take(7)));
}

#[test]
fn several_indexes_of_mixed_layouts_are_one_collection() {
    let scratch = fruit();
    scratch.write("c", "ba").write("d/aa", "-ba").ok(&["build", "--layout=full", "d/aa", "c", "-o", "j.ldx"]);
    assert_eq!(scratch.ok(&["count", "ba", "i.ldx", "j.ldx"]), "3\n");
    assert_eq!(scratch.ok(&["locate", "ba", "i.ldx", "j.ldx"]), "c\t0\nd/a.txt\t0\nd/aa\t1\n");
}

#[test]
fn cat_ls_and_info_show_what_is_there() {
    let scratch = fruit();
    for (range, text) in [("1..3", "an"), ("4..", "na"), ("..1", "b"), ("6..6", "")] {
        assert_eq!(scratch.ok(&["cat", "i.ldx", "./d/a.txt", "--range", range]), text);
    }
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "d/a/z.py\nd/a.txt\nd/b.py\n");
    let long = scratch.ok(&["ls", "-l", "-g", "b.py", "i.ldx"]);
    assert!(long.starts_with("6\t-rw") && long.ends_with("\t1970-01-01T00:01:00Z\td/b.py\n"), "{long}");
    let kinds: Vec<_> =
        objects(&scratch.ok(&["ls", "-a", "--json", "i.ldx"])).iter().map(|row| row["kind"].clone()).collect();
    assert_eq!(kinds, ["directory", "directory", "file", "file", "file"]);
    let info = &objects(&scratch.ok(&["info", "--json", "i.ldx"]))[0];
    let keys = ["documents", "text_bytes", "index_bytes", "segments"];
    assert_eq!(keys.map(|key| info[key].as_u64().unwrap()), [3, 18, scratch.read("i.ldx").len() as u64, 1]);
    assert!(info["rules"].as_u64() > Some(0) && info["sections"].is_object() && info["format_version"] == 2);
    assert_eq!(info["layout"], "compact");
    assert!(scratch.ok(&["info", "i.ldx"]).lines().any(|line| line.split_whitespace().eq(["documents", "3"])));
}

#[test]
fn grammar_gives_the_papers_example() {
    let scratch = Scratch::new();
    let sizes = &objects(&scratch.write("t", "aababaababb").ok(&["grammar", "--json", "t"]))[0];
    assert_eq!(["binary_rules", "slp_size", "ag_size"].map(|key| sizes[key].as_u64().unwrap()), [7, 16, 9]);
    assert_eq!(scratch.ok(&["grammar", "--lyndon-array", "t"]).replace('\n', " "), "11 2 1 2 1 6 5 1 3 1 1 ");
    assert!(scratch.ok(&["grammar", "--dot", "t"]).starts_with("digraph"));
}

#[test]
fn each_mistake_has_its_own_error() {
    let scratch = fruit();
    scratch.write("p", "a\n\nb\n").write("cr", "a\rb\r").write("empty", "");
    for (args, message) in [
        (&["count", "", "i.ldx"][..], "the pattern is empty"),
        (&["count", "-f", "cr", "i.ldx"], "cr: line 1: a carriage return stands alone"),
        (&["locate", "-f", "p", "i.ldx"], "p: line 2: the pattern is empty"),
        (&["count", "-f", "none", "i.ldx"], "none: No such file"),
        (&["count", "--hex", "abc", "i.ldx"], "not pairs of hexadecimal digits"),
        (&["count", "i.ldx"], "no index is given"),
        (&["count", "-g", "[", "a", "i.ldx"], "error parsing glob"),
        (&["cat", "i.ldx", "d/c"], "i.ldx: no document is named 'd/c'"),
        (&["cat", "i.ldx", "d/b.py", "--range", "2..7"], "d/b.py: the range 2..7 is not inside"),
        (&["cat", "i.ldx", "d/b.py", "--range", "3..2"], "the range 3..2"),
        (&["cat", "i.ldx", "d/b.py", "--range", "3-4"], "give a range such as"),
        (&["build", "d", "-o", "p"], "p: exists and is not a Lyndex index"),
        (&["build", "-", "-", "-o", "j.ldx"], "give - once"),
        (&["build", "d", "--memory", "1M", "-o", "j.ldx"], "allow at least"),
    ] {
        scratch.fails(args, message);
    }
    let mut newer = scratch.read("i.ldx");
    scratch.write("short.ldx", &newer[..newer.len() / 2]);
    newer[8] += 1;
    scratch.write("newer.ldx", newer);
    for (index, message) in [
        ("none", "none: No such file"),
        ("d", "d: "),
        ("p", "p: not a Lyndex index"),
        ("empty", "empty: not a Lyndex index"),
        ("short.ldx", "short.ldx: damaged"),
        ("newer.ldx", "newer.ldx: format 3 is newer"),
    ] {
        for verb in [&["count", "a"][..], &["locate", "a"], &["ls"], &["info"], &["verify"]] {
            scratch.fails(&[verb, &[index]].concat(), message);
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let scratch = Scratch::new();
    scratch.write("f", "a".repeat(1 << 20)).ok(&["build", "f", "-o", "i.ldx"]);
    for args in [["locate", "a", "i.ldx"], ["cat", "i.ldx", "f"]] {
        let mut child = scratch.command(&args).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}
