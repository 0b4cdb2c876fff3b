//! Indexes on a web server.

mod faults;
pub mod mock;
#[cfg(unix)]
mod nginx;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, LazyLock};

use self::mock::{Mock, Reply};
use crate::scratch::{Run, Scratch};

const SEARCH: [&str; 3] = ["grep", "-n", "needle \\d"];

/// Writes three versions of a tree as `t`, with `word` in a few lines.
fn write_tree(scratch: &Scratch, word: &str) {
    let mut rng = fastrand::Rng::with_seed(1);
    for file in 0..60 {
        let mut text = String::from_iter((0..30_000).map(|_| b"abcdefgh \n"[rng.usize(..10)] as char));
        for version in 1..4 {
            text += &if file % 25 == 0 { format!("\n{word} {version}\n") } else { String::new() };
            scratch.write(format!("t/{version}/{file}"), &text);
        }
    }
}

/// A compact index, and what [`SEARCH`] prints for it.
static SAMPLE: LazyLock<(Vec<u8>, String)> = LazyLock::new(|| {
    let scratch = Scratch::new();
    write_tree(&scratch, "needle");
    scratch.ok(&["build", "t", "-o", "i.ldx", "--layout", "compact"]);
    (scratch.read("i.ldx"), scratch.ok(&[&SEARCH[..], &["i.ldx"]].concat()))
});

fn search(url: &str) -> Run {
    Scratch::new().run(&[&SEARCH[..], &[url]].concat())
}

#[track_caller]
fn expect_found(run: &Run) {
    assert_eq!((run.status, run.text()), (Some(0), &SAMPLE.1[..]), "{}", run.stderr);
}

#[track_caller]
fn expect_error(run: &Run, message: &str) {
    assert!(run.status == Some(2) && run.stderr.contains(message) && SAMPLE.1.starts_with(run.text()), "{run:?}");
}

#[test]
fn every_verb_that_reads_gives_what_it_does_on_disk() {
    let scratch = Scratch::new();
    write_tree(&scratch, "needle");
    for layout in ["compact", "full"] {
        scratch.ok(&["build", "t", "-g", "[02]", "-o", "i.ldx", "--layout", layout]);
        let (file, here) = (scratch.read("i.ldx"), "i.ldx");
        let mock = Mock::new(move |request| match &request.target[..] {
            "/i.ldx?k=1" => Reply::to(request, &file),
            _ => Reply::status(404),
        });
        for args in [
            "grep -n -C1 needle @",
            "grep -c [a-c]{6}d @",
            "grep needle @/t/2",
            "grep absent @",
            "count abc @",
            "locate needle @",
            "ls -l @",
            "ls @/t/3",
            "cat @ t/2/0",
            "cat @/t/1/2 --range 5..99",
            "info @",
            "pack @ -o -",
        ] {
            let run = |index: &str, query: &str| {
                let operand =
                    |arg: &str| arg.strip_prefix('@').map_or(arg.into(), |inside| format!("{index}{inside}{query}"));
                let args = Vec::from_iter(args.split(' ').map(operand));
                let Run { status, stdout, .. } = scratch.run(&Vec::from_iter(args.iter().map(String::as_str)));
                (status, stdout)
            };
            let local = run(here, "");
            assert!(local.0 < Some(2) && run(&mock.url(), "?k=1") == local, "{args} in the {layout} layout");
        }
        let url = mock.url() + "?k=1";
        assert_eq!(scratch.ok(&["verify", &url]), format!("{}: ok\n", mock.url()));
        assert!(scratch.run(&["cat", &format!("{}/t/%33/0?k=1#top", mock.url())]).stdout == scratch.read("t/3/0"));
        scratch.ok(&["extract", &url, "-o", layout]);
        assert!(scratch.read(format!("{layout}/t/3/0")) == scratch.read("t/3/0"));
        scratch.ok(&["merge", &url, "-o", "merged.ldx", "--layout", "compact"]);
        assert_eq!(scratch.ok(&["count", "abc", "merged.ldx"]), scratch.ok(&["count", "abc", here]));
    }
}

#[test]
fn a_pack_is_listed_from_its_start_and_unpacked_whole() {
    let scratch = Scratch::new();
    scratch.write("i.ldx", &SAMPLE.0).ok(&["pack", "i.ldx", "-o", "i.ldxz"]);
    let mock = Mock::of(&scratch.read("i.ldxz"));
    assert_eq!(scratch.ok(&["ls", &mock.url()]), scratch.ok(&["ls", "i.ldx"]));
    scratch.ok(&["unpack", &mock.url(), "-o", "copy.ldx"]);
    assert!(scratch.read("copy.ldx") == SAMPLE.0);
    expect_error(&search(&mock.url()), "this is a pack");
}

#[test]
fn a_rare_word_takes_few_requests_side_by_side_and_little_of_the_file() {
    let [now, most] = [(); 2].map(|()| Arc::new(AtomicUsize::new(0)));
    let seen = Arc::clone(&most);
    let mock = Mock::new(move |request| {
        seen.fetch_max(now.fetch_add(1, SeqCst) + 1, SeqCst);
        std::thread::sleep(std::time::Duration::from_millis(30));
        now.fetch_sub(1, SeqCst);
        Reply::to(request, &SAMPLE.0)
    });
    expect_found(&search(&mock.url()));
    let (requests, bytes) = (mock.requests().len(), mock.bytes_sent());
    assert!(most.load(SeqCst) > 1 && requests < 40 && bytes < SAMPLE.0.len() / 3, "{requests} requests, {bytes} bytes");
    assert!(mock.requests().iter().all(|request| request.method == "GET" && request.range().is_some()));
}

#[test]
fn a_url_is_never_written_and_a_directory_named_like_one_is_still_read() {
    let (scratch, mock) = (Scratch::new(), Mock::of(&SAMPLE.0));
    let url = mock.url();
    scratch.write("t/a", "a").write("i.ldx", &SAMPLE.0);
    for args in [
        &["build", "t", "-o", &url][..],
        &["add", &url, "t"],
        &["rm", &url, "t"],
        &["sync", &url, "t"],
        &["extract", "i.ldx", "-o", &url],
    ] {
        scratch.fails(args, "a URL can only be read");
    }
    if cfg!(unix) {
        expect_found(&scratch.write(&url, &SAMPLE.0).run(&[&SEARCH[..], &[&url]].concat()));
    }
    assert!(mock.requests().is_empty());
}

#[test]
fn extracting_takes_no_request_for_each_file() {
    let (scratch, mock) = (Scratch::new(), Mock::of(&SAMPLE.0));
    scratch.ok(&["extract", &mock.url(), "-o", "out"]);
    assert!(mock.requests().len() < 60 && scratch.path("out/t/3/59").exists(), "{}", mock.requests().len());
}
