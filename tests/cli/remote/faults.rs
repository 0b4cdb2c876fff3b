//! Servers that misbehave, or that stand in the way.

use std::io::Write;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use super::mock::{Mock, Reply};
use super::{SAMPLE, SEARCH, expect_error, expect_found, search, write_tree};
use crate::scratch::{Run, Scratch};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

#[test]
fn a_file_that_is_replaced_in_mid_query_is_an_error() {
    let scratch = Scratch::new();
    write_tree(&scratch, "noodle");
    scratch.ok(&["build", "t", "-o", "other.ldx", "--layout", "compact"]);
    let mut other = scratch.read("other.ldx");
    // Only the headers can then tell the two apart.
    other.resize(SAMPLE.0.len(), 0);
    let marks = [("ETag", "\"1\"", "\"2\""), ("ETag", "W/\"1\"", "W/\"2\""), ("Last-Modified", "Monday", "Tuesday")];
    for ((name, old, new), turn) in marks.into_iter().flat_map(|mark| [1, 2, 6].map(|turn| (mark, turn))) {
        let other = other.clone();
        let mock = Mock::new(move |request| match request.number < turn {
            true => Reply::to(request, &SAMPLE.0).with(name, old),
            false if turn == 2 => Reply::whole(&other).with(name, new),
            false if turn == 6 && request.header("if-match").is_some() => Reply::status(412),
            false => Reply::to(request, &other).with(name, new),
        });
        expect_error(&search(&mock.url()), "changed on the server");
        assert_eq!(mock.requests()[1].header("if-match"), Some(old).filter(|tag| tag.starts_with('"')));
    }
    let longer = [&SAMPLE.0[..], b"more"].concat();
    let mock = Mock::new(move |request| Reply::to(request, if request.number < 3 { &SAMPLE.0 } else { &longer }));
    expect_error(&search(&mock.url()), "changed on the server");
}

#[test]
fn a_server_that_ignores_ranges_has_the_file_fetched_once() {
    for turn in [0, 3] {
        let mock =
            Mock::new(
                move |request| {
                    if request.number < turn { Reply::to(request, &SAMPLE.0) } else { Reply::whole(&SAMPLE.0) }
                },
            );
        expect_found(&search(&mock.url()));
        assert_eq!(mock.requests().iter().filter(|request| request.range().is_none()).count(), 1);
    }
}

#[test]
fn a_server_that_gives_other_ranges_than_were_asked_for_is_read_rightly() {
    type Change = fn(usize, usize) -> (usize, usize);
    let changes: [Change; 3] = [
        |first, last| (first, last.min(first + 2999)),
        |first, last| (first - first % 4096, last + 5000),
        |first, last| (first + 1, last + 1),
    ];
    for change in changes {
        let mock = Mock::new(move |request| match request.range() {
            Some((first, last)) => Reply::part(&SAMPLE.0, change(first, last)),
            None => Reply::whole(&SAMPLE.0),
        });
        expect_found(&search(&mock.url()));
    }
}

#[test]
fn a_compressed_reply_is_decoded() {
    let (zipped, zstd) = (gzip(&SAMPLE.0), zstd::encode_all(&SAMPLE.0[..], 1).unwrap());
    let (stored, late) = (zipped.clone(), zipped.clone());
    for mock in [
        Mock::new(move |_| Reply::whole(&zipped).with("Content-Encoding", "gzip")),
        Mock::new(move |_| Reply { omits_length: true, ..Reply::whole(&zstd).with("Content-Encoding", "zstd") }),
        // An object that was stored compressed has ranges of that form.
        Mock::new(move |request| Reply::to(request, &stored).with("Content-Encoding", "gzip")),
        Mock::new(|request| {
            let reply = Reply::to(request, &SAMPLE.0);
            Reply { body: gzip(&reply.body), ..reply }.with("Content-Encoding", "GZIP")
        }),
        Mock::new(move |request| match request.number {
            0..3 => Reply::to(request, &SAMPLE.0).with("ETag", "\"1\""),
            _ => Reply::whole(&late).with("Content-Encoding", "gzip").with("ETag", "W/\"1-gzip\""),
        }),
    ] {
        expect_found(&search(&mock.url()));
        assert!(mock.requests().iter().all(|request| request.header("accept-encoding") == Some("identity")));
    }
    let unknown = Mock::new(|_| Reply::whole(b"?").with("Content-Encoding", "compress"));
    expect_error(&search(&unknown.url()), "compresses it as 'compress'");
    let endless = gzip(&[&SAMPLE.0[..], &vec![0; 1 << 24]].concat());
    let mock = Mock::new(move |_| Reply::whole(&endless).with("Content-Encoding", "gzip"));
    expect_error(&search(&mock.url()), &format!("has {} bytes and should have", SAMPLE.0.len() + 1));
}

#[test]
fn a_reply_that_is_cut_short_is_taken_up_again_or_is_an_error() {
    let halved = |reply: Reply| Reply { cut_at: Some(reply.body.len() / 2), ..reply };
    for omits_length in [false, true] {
        let cut = move |reply, is_cut| if is_cut { Reply { omits_length, ..halved(reply) } } else { reply };
        let ranges = Mock::new(move |request| cut(Reply::to(request, &SAMPLE.0), request.number.is_multiple_of(2)));
        expect_found(&search(&ranges.url()));
        expect_found(&search(&Mock::new(move |request| cut(Reply::whole(&SAMPLE.0), request.number < 3)).url()));
    }
    std::thread::scope(|scope| {
        for mock in [
            Mock::new(move |request| halved(Reply::to(request, &SAMPLE.0))),
            Mock::new(move |_| halved(Reply::whole(&SAMPLE.0))),
        ] {
            scope.spawn(move || expect_error(&search(&mock.url()), "cut short"));
        }
    });
}

#[test]
fn passing_failures_are_tried_again_within_a_bound() {
    let flaky = Mock::new(|request| match request.number {
        0 | 5 => Reply::status(503),
        1 => Reply::status(429).with("Retry-After", "0"),
        _ => Reply::to(request, &SAMPLE.0),
    });
    expect_found(&search(&flaky.url()));
    for (status, pause, requests) in [(500, "0", 5), (503, "3600", 1), (404, "0", 1), (403, "0", 1)] {
        let mock = Mock::new(move |_| Reply::status(status).with("Retry-After", pause));
        expect_error(&search(&mock.url()), &format!("the server answers {status}"));
        assert_eq!(mock.requests().len(), requests);
    }
}

#[test]
fn what_is_no_sound_index_is_named_as_on_disk() {
    let mut damaged = SAMPLE.0.clone();
    damaged[20_000..SAMPLE.0.len() / 2].iter_mut().step_by(1000).for_each(|byte| *byte ^= 1);
    for (file, message) in [
        (&b""[..], "not a Lyndex index"),
        (b"<html>Sign in</html>", "not a Lyndex index"),
        (&SAMPLE.0[..50_000], "has 50000 bytes"),
        (&damaged, "the checksum of block"),
    ] {
        expect_error(&search(&Mock::of(file).url()), message);
    }
}

#[test]
fn redirects_are_followed_once_and_again_when_their_link_expires() {
    let links = AtomicUsize::new(0);
    let store = Mock::new(|request| match request.target.ends_with("=0") && request.number >= 4 {
        true => Reply::status(403),
        false => Reply::to(request, &SAMPLE.0),
    });
    let target = store.url();
    let front = Mock::new(move |request| match &request.target[..] {
        "/moved" => Reply::status(302).with("Location", format!("{target}?link={}", links.fetch_add(1, SeqCst))),
        _ => Reply::status(301).with("Location", "/moved"),
    });
    expect_found(&search(&format!("http://ann:p%40ss@{}/i.ldx?key=1", front.address)));
    assert!(front.requests().len() >= 4 && front.requests().len() < 2 * store.requests().len());
    assert!(front.requests().iter().all(|request| request.header("authorization") == Some("Basic YW5uOnBAc3M=")));
    assert!(
        store.requests().iter().all(|request| request.header("authorization").or(request.header("referer")).is_none())
    );

    let circle = Mock::new(|_| Reply::status(307).with("Location", "/i.ldx"));
    expect_error(&search(&circle.url()), "redirects go round");
    assert!(circle.requests().len() < 20);
}

#[test]
fn credentials_and_the_query_reach_the_server_and_no_message() {
    let guarded = Mock::new(|request| match (request.header("authorization"), &request.target[..]) {
        (Some("Basic c2VjcmV0MTpzZWNyZXQy"), "/i.ldx?sign=secret3%2F+") => Reply::to(request, &SAMPLE.0),
        _ => Reply::status(401),
    });
    let signed = |mock: &Mock| format!("http://secret1:secret2@{}/i.ldx?sign=secret3%2F+", mock.address);
    expect_found(&search(&signed(&guarded)));
    let scratch = Scratch::new();
    for mock in [
        guarded,
        Mock::new(|_| Reply::status(403)),
        Mock::new(|_| Reply::status(302).with("Location", "ftp://127.0.0.1/?secret4")),
        Mock::new(|request| Reply::status(302).with("Location", &request.target)),
        Mock::new(|request| Reply::to(request, &SAMPLE.0).with("ETag", format!("\"{}\"", request.number))),
        Mock::of(b"no index"),
        Mock::of(&SAMPLE.0[..999]),
    ] {
        for url in [signed(&mock), signed(&mock).replace("secret2", "sec/secret2")] {
            for args in [
                &["grep", "--explain", "needle", &url][..],
                &["cat", &url, "absent"],
                &["verify", &url],
                &["unpack", &url, "-o", "i.ldx"],
                &["count", "--both-strands", "ACGT", &url],
                &["add", &url, "."],
                &["ls", &url, &url],
                &["extract", &url, &url, "-o", "out"],
                &["ls", &format!(" {url}")],
            ] {
                let run = scratch.run(args);
                let said = format!("{}{}", run.text(), run.stderr);
                assert!(said.contains(&mock.address) && !said.contains("secret"), "{args:?}: {said}");
            }
        }
    }
}

#[test]
fn the_proxy_variables_are_honoured() {
    let (scratch, origin) = (Scratch::new(), Mock::of(&SAMPLE.0));
    let run = |url: &str, variables: &[(&str, &str)]| {
        let proxy = Mock::new(
            |request| if request.method == "GET" { Reply::to(request, &SAMPLE.0) } else { Reply::status(403) },
        );
        let mut command = scratch.command(&[&SEARCH[..], &[url]].concat());
        command.envs(variables.iter().map(|(name, value)| (name, value.replace("PROXY", &proxy.address))));
        (Run::of(&mut command, b""), proxy.requests())
    };
    for name in ["http_proxy", "HTTP_PROXY", "ALL_PROXY"] {
        let (run, requests) = run(&origin.url(), &[(name, "http://u:p@PROXY")]);
        expect_found(&run);
        assert_eq!(
            (&requests[0].target, requests[0].header("proxy-authorization")),
            (&origin.url(), Some("Basic dTpw"))
        );
    }
    let (refused, requests) = run(&origin.url().replace("http", "https"), &[("https_proxy", "http://u:secret@PROXY")]);
    assert!(refused.status == Some(2) && !refused.stderr.contains("secret") && requests[0].method == "CONNECT");
    assert!(origin.requests().is_empty());
    for variables in
        [&[("https_proxy", "http://PROXY")][..], &[("http_proxy", "http://PROXY"), ("no_proxy", "127.0.0.0/8")]]
    {
        let (run, requests) = run(&origin.url(), variables);
        expect_found(&run);
        assert!(requests.is_empty());
    }
}
