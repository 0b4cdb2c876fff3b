//! `lyndex grep`: what it adds to ripgrep, its errors, and its behaviour at the extremes.

#[path = "../../../src/tests/grep/generate.rs"]
mod generate;
mod peers;
mod places;
mod ripgrep;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::scratch::{Run, Scratch};

fn indexed(files: &[(&str, &[u8])]) -> Scratch {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, bytes)| _ = scratch.write(format!("d/{name}"), bytes));
    scratch.ok(&["build", "d", "-o", "d.ldx"]);
    scratch
}

/// Searches the index `d.ldx`.
fn grep(scratch: &Scratch, args: &[&str]) -> Run {
    scratch.run(&[&["grep"], args, &["d.ldx"]].concat())
}

#[test]
fn unique_gives_each_line_its_first_and_last_document() {
    let scratch = indexed(&[("1", b"v = 1\nv = 1\n"), ("2", b"v = 2\nv = 1"), ("3", b"v = 2\n"), ("4", b"v = 2 \n")]);
    assert_eq!(
        grep(&scratch, &["--unique", "v"]).text(),
        "2\td/1\td/2\tv = 1\n2\td/2\td/3\tv = 2\n1\td/4\td/4\tv = 2 \n"
    );
    assert_eq!(grep(&scratch, &["--unique", "-oI", r"\d"]).text(), "2\t1\n3\t2\n");
    assert_eq!(
        grep(&scratch, &["--unique", "--json", "1"]).text(),
        r#"{"type":"unique","data":{"documents":2,"first":{"text":"d/1"},"last":{"text":"d/2"},"line":{"text":"v = 1"}}}"#
            .to_owned()
            + "\n"
    );
    assert_eq!(grep(&scratch, &["--unique", "w"]).status, Some(1));
    scratch.fails(&["grep", "--unique", "-C1", "v", "d.ldx"], "cannot be used with");
}

#[test]
fn several_indexes_are_merged_by_name() {
    let scratch = indexed(&[("a", b"x1\n"), ("c", b"x2\n")]);
    scratch.write("d/a", "x3\n").write("d/b", "x4\n").ok(&["build", "d/a", "d/b", "-o", "e.ldx"]);
    assert_eq!(scratch.ok(&["grep", "x", "d.ldx", "e.ldx"]), "d/a:x1\nd/a:x3\nd/b:x4\nd/c:x2\n");
}

#[test]
fn patterns_come_from_flags_files_and_standard_input() {
    let scratch = indexed(&[("a", b"one\n-two\nthree\nfour\n")]);
    scratch.write("patterns", "thr\r\n").write("empty", "");
    let run = Run::of(&mut scratch.command(&["grep", "-I", "-e", "-t", "-f", "patterns", "-f-", "d.ldx"]), b"fo");
    assert_eq!(run.text(), "-two\nthree\nfour\n");
    assert_eq!(grep(&scratch, &["-f", "empty"]).status, Some(1));
}

#[test]
fn mistakes_are_named() {
    let scratch = indexed(&[("a", b"text\n")]);
    scratch.write("utf16", "t\0e\0").write("latin1", b"tea\ncaf\xe9\n");
    for (args, message) in [
        (&["a("][..], "unclosed group"),
        (&["--pre", "cat", "a"], "ripgrep's --pre is not supported"),
        (&["--ignore-vcs", "a"], "--ignore-vcs are not supported"),
        (&["--sort", "created", "a"], "only the time of modification"),
        (&["a(?=b)"], "PCRE2 (-P)"),
        (&[r"a\nb"], "-U lets a match span lines"),
        (&[r"a\x00"], "-a searches those"),
        (&["-E", "a|b"], "Extended regular expressions are the default"),
        (&["-E", "ascii"], "Extended regular expressions are the default"),
        (&["-f", "utf16"], "utf16: line 1: the pattern has a NUL byte"),
        (&["-f", "latin1"], r"latin1: line 2: the pattern 'caf\xe9' is not UTF-8"),
        (&["-E", "klingon", "a"], "unknown encoding 'klingon'"),
        (&["-t", "klingon", "a"], "unrecognized file type: klingon"),
        (&["-g", "[", "a"], "unclosed character class"),
        (&["-f", "missing"], "missing: "),
        (&[], "no index is given"),
    ] {
        scratch.fails(&[&["grep"], args, &["d.ldx"]].concat(), message);
    }
}

#[test]
fn a_file_of_patterns_that_was_saved_oddly_is_pointed_out() {
    let scratch = indexed(&[("a", b"one\ntwo\n")]);
    for (patterns, status, note) in [
        ("", 1, "holds no patterns"),
        ("one\rtwo\r", 1, "a carriage return stands alone"),
        ("six\none \n", 1, "line 2 has a blank"),
        ("\"one\"\n", 1, "line 1 has a quotation mark"),
        ("one\n\n", 0, "matches every line"),
    ] {
        let run = grep(scratch.write("patterns", patterns), &["-f", "patterns"]);
        assert!(run.status == Some(status) && run.stderr.contains(note), "{run:?}");
    }
}

#[test]
#[cfg(feature = "pcre2")]
fn with_pcre2_a_match_past_the_limit_is_context() {
    let scratch = indexed(&[("a", b"x\ny\nx\nx\n")]);
    assert_eq!(grep(&scratch, &["-PIn", "-m1", "-A2", "x"]).text(), "1:x\n2-y\n3-x\n");
}

#[test]
#[cfg(feature = "pcre2")]
fn a_line_that_pcre2_gives_up_on_is_an_error() {
    let scratch = indexed(&[("a", b"aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!\n")]);
    scratch.fails(&["grep", "-P", r"^(a|aa)+$", "d.ldx"], "match limit");
}

#[test]
fn an_encoding_that_could_hide_a_match_is_pointed_out() {
    let scratch = indexed(&[("a", b"caf\xe9\n"), ("binary", b"\xe9\0")]);
    for pattern in ["café", r"caf\xe9", r"(?i)caf\xe9", r"\p{Greek}"] {
        let run = grep(&scratch, &[pattern]);
        assert!(run.status == Some(1) && run.stderr.contains("1 document not in UTF-8"), "{run:?}");
    }
    assert_eq!(grep(&scratch, &[r"(?i)caf|\wk"]).stderr, "");
    let run = grep(&scratch, &["-E", "latin1", "café"]);
    assert_eq!((run.text(), &run.stderr[..]), ("d/a:café\n", ""));
}

#[test]
fn explain_leaves_the_results_alone() {
    let scratch = indexed(&[("a", b"needle\nhay\n")]);
    for (layout, estimate) in [("compact", "blocks 1"), ("full", "count 1")] {
        scratch.ok(&["build", "d", "--layout", layout, "-o", "d.ldx"]);
        let run = grep(&scratch, &["--explain", r"needle\d*"]);
        assert!(run.text() == "d/a:needle\n" && run.stderr.contains(&format!("\"needle\", {estimate}\n")), "{run:?}");
    }
}

#[test]
fn a_line_of_many_pieces_and_matches_is_reported_once() {
    let line: String = (0..100_000).map(|number| format!("hit {:<96}", number % 7)).collect();
    let scratch = indexed(&[("a", format!("first\n{line}end\nlast\n").as_bytes())]);
    assert_eq!(grep(&scratch, &["--count-matches", "hit"]).text(), "d/a:100000\n");
    assert_eq!(grep(&scratch, &["-Inbo", "end|last"]).text(), "2:10000006:end\n3:10000010:last\n");
    assert!(grep(&scratch, &["-I", "-C1", "hit 3"]).stdout == scratch.read("d/a"));
}

#[test]
fn a_closed_pipe_ends_the_search_quietly() {
    let scratch = indexed(&[("a", &b"line\n".repeat(1 << 20))]);
    let mut command = scratch.command(&["grep", "line", "d.ldx"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "d/a:line");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}
