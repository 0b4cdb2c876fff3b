//! The searches of the API beside brute force, page by page.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::client::{Server, escaped};
use super::{column, indexed};
use crate::scratch::Scratch;

/// In version order, which is not that of their names.
const VERSIONS: [&str; 5] = ["1.2", "1.10rc1", "1.10", "1.10.1", "2.0"];

/// Writes versions that differ in a few lines, and returns the documents in the order of their names.
fn write_versions(scratch: &Scratch, rng: &mut fastrand::Rng) -> Vec<(String, String)> {
    let line = |rng: &mut fastrand::Rng| {
        String::from_iter((0..rng.usize(..4)).map(|_| ['a', 'b', 'B', ' '][rng.usize(..4)])) + "\n"
    };
    let mut documents = vec![("t/loose".to_owned(), "ab\nab\n".to_owned())];
    for path in ["a", "a.b", "d/a", "d/e/f"] {
        let mut lines = Vec::from_iter((0..25).map(|_| line(rng)));
        for version in VERSIONS {
            lines.insert(rng.usize(..lines.len()), line(rng));
            lines.remove(rng.usize(..lines.len()));
            documents.extend((rng.u8(..6) > 0).then(|| (format!("t/{version}/{path}"), lines.concat())));
        }
    }
    documents.iter().for_each(|(name, text)| _ = scratch.write(name, text));
    documents.sort_by(|a, b| lyndex::compare_names(a.0.as_bytes(), b.0.as_bytes()));
    documents
}

#[test]
fn every_line_comes_once_whether_folded_or_not() {
    for (seed, layout) in [(1, "full"), (2, "compact")] {
        let (scratch, rng) = (Scratch::new(), &mut fastrand::Rng::with_seed(seed));
        let documents = write_versions(&scratch, rng);
        scratch.ok(&["build", "t", "-g", "a", "-o", "i.ldx", "--layout", layout]);
        scratch.ok(&["build", "t", "-g", "!a", "-o", "j.ldx", "--layout", layout]);
        let server = Server::new(&scratch, &["i.ldx", "j.ldx"]);
        assert_eq!(column(&server.api("info")["versions"], "name"), json!(VERSIONS));
        type Admits = fn(&str) -> bool;
        let scopes: [(_, Admits); 4] = [
            ("", |_| true),
            ("&path=D/+!e/", |name| name.ends_with("/d/a")),
            ("&path=d/*+*.b", |name| name.ends_with("/d/a") || name.ends_with(".b")),
            ("&under=t/1.10", |name| name.starts_with("t/1.10/")),
        ];
        let queries = [
            ("a+b", "", "a+b"),
            ("b", "&case=smart", "(?i)b"),
            ("^$", "", "^$"),
            ("a.", "&literal=1", r"a\."),
            ("a", "&word=1", r"\ba\b"),
        ];
        for ((pattern, options, regex), (scope, admits)) in
            queries.into_iter().flat_map(|query| scopes.map(|scope| (query, scope)))
        {
            let (regex, mut expected) = (regex::Regex::new(regex).unwrap(), Vec::new());
            for (name, text) in documents.iter().filter(|(name, _)| admits(name)) {
                let lines = text.lines().zip(1..).filter(|(line, _)| regex.is_match(line));
                expected.extend(lines.map(|(line, number)| json!([name, number, line])));
            }
            let call = format!("grep?q={}{options}{scope}&limit={}", escaped(pattern), rng.usize(3..30));
            let plain = server.pages(&call, "lines");
            assert_eq!(
                Vec::from_iter(plain.iter().map(|row| json!([row["name"], row["line"], row["text"]]))),
                expected,
                "{call}"
            );

            let (mut unfolded, mut copies) = (Vec::new(), BTreeMap::<String, Vec<usize>>::new());
            for row in server.pages(&format!("{call}&fold=1"), "lines") {
                let Some(path) = row["path"].as_str() else {
                    unfolded.push(json!([row["name"], row["line"], row["text"]]));
                    continue;
                };
                let present =
                    VERSIONS.iter().zip(row["versions"].as_array().unwrap()).filter(|(_, line)| !line.is_null());
                let places = Vec::from_iter(
                    present.map(|(version, line)| json!([format!("t/{version}/{path}"), line, row["text"]])),
                );
                assert_eq!(places.last(), Some(&json!([row["name"], row["line"], row["text"]])));
                copies.entry(format!("{path}:{}", row["text"])).or_default().push(places.len());
                unfolded.extend(places);
            }
            [&mut unfolded, &mut expected].into_iter().for_each(|lines| lines.sort_by_key(Value::to_string));
            assert_eq!(unfolded, expected, "{call}");
            // A line has no more rows than one document has copies of it.
            for (key, rows) in copies {
                let count = |version| {
                    expected
                        .iter()
                        .filter(|line| {
                            format!("{}:{}", line[0].as_str().unwrap(), line[2]) == format!("t/{version}/{key}")
                        })
                        .count()
                };
                assert_eq!(VERSIONS.map(count).into_iter().max(), Some(rows.len()), "{key}");
            }
        }
        for (scope, admits) in scopes {
            let offsets = |(name, text): &(String, String)| {
                Vec::from_iter((0..text.len()).filter(|&at| text[at..].starts_with("b\n")).map(|at| json!([name, at])))
            };
            let mut expected = Vec::from_iter(documents.iter().filter(|(name, _)| admits(name)).flat_map(offsets));
            let found = server.pages(&format!("locate?q=b%0a{scope}&limit=17"), "occurrences");
            let mut found = Vec::from_iter(found.iter().map(|found| json!([found["name"], found["offset"]])));
            [&mut found, &mut expected].into_iter().for_each(|all| all.sort_by_key(Value::to_string));
            assert_eq!(
                (&server.api(&format!("count?q=b%0a{scope}"))["count"], &found),
                (&json!(expected.len()), &expected)
            );
        }
    }
}

#[test]
fn the_forms_of_a_line_stand_together_whatever_directory_an_archive_starts_with() {
    let scratch = indexed(&[
        ("x-9.tar/x-9/f", b"v = 1\nv = end\n"),
        ("x-10.tar/x-10/f", b"\n\nv = start\nv = 1\nv = end\n"),
        ("x-11.tar/x-11/f", b"\n\n\nv = start\nv = 2\nv = end\n"),
    ]);
    let server = Server::new(&scratch, &["i.ldx"]);
    let rows = server.api("grep?q=v&fold=1")["lines"].clone();
    assert_eq!(column(&rows, "text"), json!(["v = start", "v = 2", "v = 1", "v = end"]));
    assert_eq!(column(&rows, "versions"), json!([[null, 3, 4], [null, null, 5], [1, 4, null], [2, 5, 6]]));
    assert_eq!(server.api("info")["versions"][0], json!({"name": "x-9.tar", "base": "t/x-9.tar/x-9"}));
}

#[test]
fn a_file_with_too_many_lines_to_fold_comes_version_by_version() {
    let log = |day| String::from_iter((0..3000).map(|line| format!("hit {day} {line}\n"))).into_bytes();
    let scratch = indexed(&[
        ("1/a", b"hit"),
        ("2/a", b"hit"),
        ("1/log", &log(1)),
        ("2/log", &log(2)),
        ("1/z", b"hit"),
        ("2/z", b"hit"),
    ]);
    let rows = Server::new(&scratch, &["i.ldx"]).pages("grep?q=hit&fold=1&limit=999", "lines");
    let texts = String::from_iter(rows.iter().map(|row| format!("{}\n", row["text"].as_str().unwrap())));
    assert!(texts.as_bytes() == [&b"hit\n"[..], &log(2), &log(1), b"hit\n"].concat());
    assert_eq!(rows.iter().filter(|row| row["versions"] == json!([1, 1])).count(), 2);
}

#[test]
fn a_search_says_what_may_hide_a_match() {
    let scratch = indexed(&[("binary", b"\0word"), ("latin", b"caf\xe9")]);
    let server = Server::new(&scratch, &["i.ldx"]);
    assert!(server.api("grep?q=word")["notes"][0].as_str().unwrap().contains("t/binary"));
    assert!(server.api("grep?q=caf%c3%a9")["notes"][0].as_str().unwrap().contains("1 document in another encoding"));
}

#[test]
fn an_unchanged_line_has_one_row_whatever_else_changes() {
    let scratch = indexed(&[("1.0/lib3/a", b"same\r\n"), ("2.0/lib3/a", b"same\n"), ("2.0/README", b"")]);
    let server = Server::new(&scratch, &["i.ldx"]);
    assert_eq!(column(&server.api("grep?q=same&fold=1")["lines"], "versions"), json!([[1, 1]]));
    assert_eq!(server.api("info")["are_versions_likely"], true);
}

#[test]
fn parts_are_not_taken_for_versions_and_any_name_can_be_filtered_by() {
    let scratch = indexed(&[("x86/[id]/a", b"x"), ("arm64/Ärger", b"x")]);
    let server = Server::new(&scratch, &["i.ldx"]);
    assert_eq!(server.api("info")["are_versions_likely"], false);
    for word in ["[id]/a", "ärger"] {
        assert_eq!(server.api(&format!("count?q=x&path={}", escaped(word)))["count"], 1);
    }
}
