//! Requests that would never end, and indexes that change under the server.

use std::io::Read;

use serde_json::json;

use super::client::{Server, escaped};
use super::indexed;
use crate::scratch::Scratch;

/// A line and a regex that take minutes together, within one call of the regex engine.
fn hopeless() -> (Scratch, String) {
    let mut rng = fastrand::Rng::with_seed(1);
    let line = Vec::from_iter((0..3_000_000).map(|_| b"ab"[rng.usize(..2)]));
    let regex = "(?:[ab]*a[ab]{900}){6}[^ab]";
    (indexed(&[("a", b"rare\n"), ("b", &line)]), format!("/api/grep?q={}", escaped(regex)))
}

#[test]
fn a_search_is_cut_short_at_the_deadline_and_says_so() {
    let (scratch, target) = hopeless();
    let server = Server::new(&scratch, &["i.ldx", "--timeout", "0.3"]);
    let reply = server.get(&target);
    assert_eq!(
        (reply.status, reply.json()["cut_short"].clone(), reply.json()["lines"].clone()),
        (200, json!("time"), json!([]))
    );
}

#[test]
fn hopeless_searches_make_way_for_others() {
    let (scratch, target) = hopeless();
    let server = Server::new(&scratch, &["i.ldx", "--timeout", "3600", "-j", "1"]);
    let (finished, replies) = std::sync::mpsc::channel();
    for _ in 0..12 {
        let (mut stream, finished) = (server.send(&format!("GET {target}"), &[]), finished.clone());
        // Those that are still at work when the server ends get no reply.
        std::thread::spawn(move || {
            let mut reply = String::new();
            stream.read_to_string(&mut reply).is_ok_and(|_| finished.send(reply).is_ok())
        });
    }
    assert_eq!(server.api("grep?q=rare")["lines"][0]["name"], "t/a");
    assert!(replies.recv().unwrap().contains(r#""cut_short":"busy""#));
}

#[cfg(target_os = "linux")]
#[test]
fn a_search_stops_when_its_client_leaves_and_a_worker_when_the_server_does() {
    let (scratch, target) = hopeless();
    let server = Server::new(&scratch, &["i.ldx", "--timeout", "3600"]);
    // The fields after the name: the state is the first, the parent the second, and the time used the twelfth.
    let status = |process: &str| {
        Some(std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?.rsplit_once(") ")?.1.to_owned())
    };
    let parent = server.child.id().to_string();
    let is_at_work = |process: &String| {
        status(process).is_some_and(|status| {
            status.split(' ').nth(1) == Some(&parent) && status.split(' ').nth(11).unwrap().len() > 1
        })
    };
    let patiently = || (0..6000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
    let start = |server: &Server| {
        let client = server.send(&format!("GET {target}"), &[]);
        let processes =
            || std::fs::read_dir("/proc").unwrap().flatten().filter_map(|entry| entry.file_name().into_string().ok());
        (client, patiently().find_map(|_| processes().find(is_at_work)).unwrap())
    };
    let ends = |worker: &str| patiently().any(|_| status(worker).is_none_or(|status| status.starts_with('Z')));
    let (client, worker) = start(&server);
    drop(client);
    assert!(ends(&worker));
    let (_client, worker) = start(&server);
    drop(server);
    assert!(ends(&worker));
}

#[cfg(target_os = "linux")]
#[test]
fn a_search_is_cut_short_at_the_bound_on_memory() {
    let scratch = Scratch::new();
    scratch
        .write("t/a", "rare")
        .write("t/line", vec![b'x'; 140 << 20])
        .ok(&["build", "t", "-o", "i.ldx", "--layout", "compact"]);
    let server = Server::new(&scratch, &["i.ldx", "--memory", "128M", "--timeout", "600"]);
    assert_eq!(server.api("grep?q=x")["cut_short"], "memory");
    assert_eq!(server.api("count?q=rare")["count"], 1);
}

#[cfg(unix)]
#[test]
fn a_replaced_index_is_picked_up_and_a_damaged_one_is_an_error() {
    let mut rng = fastrand::Rng::with_seed(2);
    let noise = Vec::from_iter((0..3_000_000).map(|_| rng.u8(..)));
    let scratch = indexed(&[("1/a", b"old\n"), ("2/a", b"old\n"), ("noise", &noise)]);
    let (server, first) = (Server::new(&scratch, &["i.ldx"]), scratch.read("i.ldx"));
    let versions = || server.api("grep?q=old&fold=1")["lines"][0]["versions"].clone();
    assert_eq!(versions(), json!([1, 1]));
    scratch.write("t/3/a", "new\nold\n").ok(&["add", "i.ldx", "t/3"]);
    assert_eq!(versions(), json!([1, 1, 2]));

    let mut damaged = first.clone();
    damaged[2_500_000] ^= 1;
    for (bytes, reason) in [(&first[..5000], "damaged"), (&damaged, "checksum"), (b"other", "not a Lyndex index")] {
        scratch.write("i.ldx", bytes);
        let reply = server.get("/api/count?q=old");
        assert!(reply.status == 500 && reply.json()["error"].as_str().unwrap().contains(reason), "{reason}");
    }
    scratch.write("i.ldx", damaged);
    let cut = server.get("/raw/t/noise");
    assert!(
        cut.header("content-length") == Some("3000000") && cut.body.len() < noise.len() && noise.starts_with(&cut.body)
    );
    std::fs::remove_file(scratch.path("i.ldx")).unwrap();
    assert_eq!(server.get("/api/info").status, 500);
    scratch.write("i.ldx", first);
    assert_eq!(versions(), json!([1, 1]));
}

#[cfg(feature = "remote")]
#[test]
fn an_index_on_a_web_server_is_served_without_its_secrets_and_is_picked_up_when_replaced() {
    use crate::remote::mock::{Mock, Reply};
    for gives_ranges in [true, false] {
        let scratch = indexed(&[("a", b"text\n")]);
        let path = scratch.path("i.ldx");
        let mock = Mock::new(move |request| {
            let file = std::fs::read(&path).unwrap();
            let reply = if gives_ranges { Reply::to(request, &file) } else { Reply::whole(&file) };
            reply.with("ETag", format!("\"{}\"", crc32fast::hash(&file)))
        });
        let server = Server::new(&scratch, &[&format!("{}?secret", mock.url())]);
        assert_eq!(server.api("grep?q=ex")["lines"][0]["matches"], json!([[1, 3]]));
        assert_eq!(server.api("info")["indexes"][0]["name"], "i.ldx");
        scratch.write("t/b", "more").ok(&["add", "i.ldx", "t"]);
        assert!((0..200).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(100));
            server.get("/api/count?q=more").json()["count"] == 1
        }));
    }
}
