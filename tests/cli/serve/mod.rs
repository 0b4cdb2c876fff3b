//! `lyndex serve`, through its API. `tools/page` tests its page.

mod access;
mod bounds;
mod client;
mod searches;

use serde_json::{Value, json};

use self::client::{Server, escaped};
use crate::scratch::Scratch;

/// Builds `i.ldx` of these files.
fn indexed(files: &[(&str, &[u8])]) -> Scratch {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, bytes)| _ = scratch.write(format!("t/{name}"), bytes));
    scratch.ok(&["build", "t", "-o", "i.ldx"]);
    scratch
}

fn column(items: &Value, key: &str) -> Value {
    items.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn a_bad_request_gets_its_status_and_reason() {
    let scratch = indexed(&[("d/a", b"text\n")]);
    let server = Server::new(&scratch, &["i.ldx"]);
    for (target, status, reason) in [
        ("/api/grep?q=a(", 400, "unclosed group"),
        ("/api/grep?q=%5Cw%7B999%7D%7B999%7D", 400, "size limit"),
        ("/api/grep?q=%ff", 400, "UTF-8"),
        ("/api/grep", 400, "give a pattern"),
        ("/api/grep?q=a&limit=0", 400, "from 1 to 1000"),
        ("/api/grep?q=a&after=1.2", 400, "earlier reply"),
        ("/api/grep?q=a&path=*%5B", 400, "glob"),
        ("/api/grep?q=a&index=1", 400, "from 0 to 0"),
        ("/api/grep?q=a&under=t/e", 404, "t/e"),
        ("/api/count?q=", 400, "give a string"),
        ("/api/list?under=t/d/a/b", 404, "t/d/a/b"),
        ("/api/lines?name=t/d", 404, "no document"),
        ("/api/other", 404, "the API has"),
        ("/raw/t/d/b", 404, "no document"),
        ("/raw/t/../t/d/a", 404, "no document"),
        ("/i.ldx", 404, "nothing is at"),
    ] {
        let reply = server.get(target);
        let error = reply.json()["error"].to_string();
        assert!(reply.status == status && error.contains(reason), "{target}: {} {error}", reply.status);
    }
    assert_eq!(server.request("POST /api/info", &[]).status, 405);
    assert!([414, 431].contains(&server.get(&format!("/api/grep?q={}", "a".repeat(65_600))).status));
    scratch.fails(&["serve", "i.ldx", "--listen", &server.address], "choose another with --listen");
    scratch.fails(&["serve", "t/d/a"], "not a Lyndex index");
}

#[test]
fn the_tree_of_several_indexes_is_listed_as_one() {
    let scratch = indexed(&[("a/x", b"1"), ("a.txt", b"22"), ("b/c/d", b""), ("same", b"first")]);
    std::fs::remove_dir_all(scratch.path("t")).unwrap();
    scratch
        .write("t/a/y", "")
        .write("t/c/z", "")
        .write("t/same", "second")
        .ok(&["build", "t/a/y", "t/c/z", "t/same", "-o", "j.ldx"]);
    let server = Server::new(&scratch, &["i.ldx", "j.ldx"]);
    for limit in [1, 2, 100] {
        let entries = server.pages(&format!("list?under=t&limit={limit}"), "entries").into();
        assert_eq!(column(&entries, "name"), json!(["t/a", "t/a.txt", "t/b", "t/c", "t/same", "t/same"]));
        assert_eq!(column(&entries, "kind"), json!(["directory", "file", "directory", "directory", "file", "file"]));
    }
    assert_eq!(column(&server.api("list?under=t/a/")["entries"], "index"), json!([0, 1]));
    assert_eq!(column(&server.api("list")["entries"], "name"), json!(["t"]));
    assert_eq!([server.get("/raw/t/same").body, server.get("/raw/t/same?index=1").body], [&b"first"[..], b"second"]);
    let info = server.api("info");
    assert_eq!((&info["documents"], column(&info["indexes"], "name")), (&json!(7), json!(["i.ldx", "j.ldx"])));
}

#[test]
fn raw_gives_any_range_and_never_markup() {
    let long = Vec::from_iter((0..3_000_000u32).map(|at| b"0123456789\n"[(at % 11 * (at % 7)) as usize % 11]));
    let files = [
        ("a b+%.html", &b"<script>alert(1)</script>"[..]),
        ("i.svg", b"<svg/>"),
        ("bin", b"\0\x01"),
        ("empty", b""),
        ("long", &long),
    ];
    let scratch = indexed(&files);
    let server = Server::new(&scratch, &["i.ldx"]);
    for (name, bytes) in files {
        let reply = server.get(&format!("/raw/t/{}", escaped(name)));
        let kind = if name == "bin" { "application/octet-stream" } else { "text/plain; charset=utf-8" };
        assert!(reply.body == bytes && reply.header("content-type") == Some(kind), "{name}");
        assert!(reply.header("content-security-policy").unwrap().contains("sandbox"));
        assert_eq!(reply.header("x-content-type-options"), Some("nosniff"));
    }
    for (header, range) in [
        ("5-9", 5..10),
        ("1000-", 1000..3_000_000),
        ("-4", 2_999_996..3_000_000),
        ("7-99999999999999999999", 7..3_000_000),
    ] {
        let reply = server.request("GET /raw/t/long", &[&format!("Range: bytes={header}")]);
        assert_eq!(
            (reply.status, reply.header("content-range")),
            (206, Some(&format!("bytes {}-{}/3000000", range.start, range.end - 1)[..]))
        );
        assert!(reply.body == long[range]);
    }
    let head = server.request("HEAD /raw/t/long", &[]);
    assert_eq!((head.header("content-length"), head.body.len()), (Some("3000000"), 0));
    let same = format!("If-Range: {}", head.header("etag").unwrap());
    for (headers, status) in [
        (&["Range: bytes=6-"][..], 416),
        (&["Range: bytes=-0"], 416),
        (&["Range: bytes=3-2"], 200),
        (&["Range: bytes=0-1,3-4"], 200),
        (&["Range: bytes=0-1", "If-Range: \"old\""], 200),
        (&["Range: bytes=0-1", &same], 206),
    ] {
        assert_eq!(server.request("GET /raw/t/i.svg", headers).status, status, "{headers:?}");
    }
}

#[test]
fn a_fasta_file_and_its_records_come_back_as_they_were() {
    let (scratch, file) = (Scratch::new(), ">a/1 first\nACgt\nAC\n>b/2\nGGGG\n");
    scratch.write("g.fa", file).ok(&["build", "--fasta", "g.fa", "-o", "i.ldx"]);
    let server = Server::new(&scratch, &["i.ldx"]);
    assert_eq!([server.get("/raw/g.fa").body, server.get("/raw/g.fa/a/1").body], [file.as_bytes(), b"ACgtAC"]);
    assert_eq!(server.request("GET /raw/g.fa", &["Range: bytes=11-17"]).body, b"ACgt\nAC");
    assert_eq!(
        server.api("lines?name=g.fa/a/1&q=gta")["lines"],
        json!([{"line": 1, "text": "ACGTAC", "matches": [[2, 5]]}])
    );
    assert_eq!(
        (&server.api("count?q=gg&path=*.fa")["count"], &server.api("info")["versions"]),
        (&json!(3), &json!([]))
    );
}

#[test]
fn lines_are_numbered_decoded_and_cut_as_in_the_results() {
    let utf16 = Vec::from_iter("\u{feff}one\r\nzwölf ünd 🎄 mark\r\nlast".encode_utf16().flat_map(u16::to_le_bytes));
    let long = format!("first\n{}mark{}\nlast\n", "é".repeat(100_000), "ü".repeat(100_000));
    let many = String::from_iter((1..=200_000).map(|number| format!("line {number}\n")));
    let files = [
        ("a", &utf16[..]),
        ("b", b"\xef\xbb\xbfone\n\xffx mark\nlast"),
        ("c", long.as_bytes()),
        ("d", many.as_bytes()),
    ];
    let scratch = indexed(&files);
    let server = Server::new(&scratch, &["i.ldx"]);
    let found = server.api("grep?q=mark&context=1")["lines"].clone();
    assert_eq!(column(&found, "before"), json!([["one"], ["one"], ["first"]]));
    assert_eq!(column(&found, "after"), json!([["last"], ["last"], ["last"]]));
    for row in found.as_array().unwrap() {
        let lines = server.api(&format!("lines?q=mark&from=2&name={}", row["name"].as_str().unwrap()))["lines"].clone();
        assert_eq!((column(&lines, "line"), &lines[1]["text"]), (json!([2, 3]), &json!("last")));
        for line in [row, &lines[0]] {
            let (text, at) =
                (line["text"].as_str().unwrap(), |end| line["matches"][0][end as usize].as_u64().unwrap() as usize);
            assert_eq!(String::from_iter(text.chars().take(at(1)).skip(at(0))), "mark");
            let left_out = line["left_out"].as_array().map(|ends| ends.iter().filter_map(Value::as_u64).sum::<u64>());
            assert_eq!(left_out.map(|bytes| bytes + text.len() as u64), (row["name"] == "t/c").then_some(400_004));
        }
    }
    assert_eq!(server.api("lines?name=t/c&from=2&limit=1")["lines"][0]["left_out"], json!([0, 396_004]));
    let page = server.api("lines?name=t/d&from=199990&limit=2");
    assert_eq!(
        (column(&page["lines"], "text"), &page["next"]),
        (json!(["line 199990", "line 199991"]), &json!(199_992))
    );
    assert_eq!(server.api("lines?name=t/d&from=200001")["lines"], json!([]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_of_any_bytes_leads_to_its_document() {
    let (scratch, name) = (Scratch::new(), b"t/\xff\r\n<b>");
    scratch
        .write(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name), "text")
        .ok(&["build", "t", "-o", "i.ldx"]);
    let server = Server::new(&scratch, &["i.ldx"]);
    assert_eq!(server.api("grep?q=text")["lines"][0]["name_hex"], escaped(name).replace('%', ""));
    assert_eq!(server.get(&format!("/raw/{}", escaped(name))).body, b"text");
}
