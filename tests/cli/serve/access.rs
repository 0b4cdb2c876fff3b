//! Who is answered.

use super::client::Server;
use super::indexed;

#[test]
fn on_loopback_a_foreign_host_or_site_is_refused() {
    let scratch = indexed(&[("a", b"text")]);
    let server = Server::new(&scratch, &["i.ldx", "--allow-host", "search.test"]);
    for target in ["GET /", "GET /api/info", "GET /raw/t/a"] {
        let status = |headers: &[&str]| server.request(target, headers).status;
        for host in ["localhost", "LOCALHOST:1", "127.0.0.2:80", "[::1]:8", "search.test:443"] {
            assert_eq!(status(&[&format!("Host: {host}")]), 200, "{host}");
        }
        for host in
            ["other.test", "localhost.other.test", "127.0.0.1.other.test", "other.test@localhost", "192.0.2.1", ""]
        {
            assert_eq!(status(&[&format!("Host: {host}")]), 403, "{host}");
        }
        assert_eq!(status(&["Host: localhost", "Host: other.test"]), 403);
        assert_eq!(status(&["Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document"]), 200);
    }
    assert_eq!(server.get("http://other.test/api/info").status, 403);
    assert_eq!(server.request("GET /api/info", &["Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: script"]).status, 403);
    let page = server.get("/");
    let policy = page.header("content-security-policy").unwrap();
    assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe") && !policy.contains('*'));
}

#[test]
fn listening_elsewhere_needs_a_token_or_a_waiver() {
    let scratch = indexed(&[("a", b"text")]);
    for address in ["0.0.0.0:0", "[::]:0", "192.0.2.1:80"] {
        scratch.fails(&["serve", "i.ldx", "--listen", address], "--no-token");
        scratch.fails(&["serve", "i.ldx", "--listen", address, "--token", " "], "the token is empty");
        // With either, it gets as far as the index. So the test opens no port beyond loopback.
        for leave in ["--no-token", "--token=x"] {
            scratch.fails(&["serve", "absent.ldx", "--listen", address, leave], "absent.ldx");
        }
    }
}

#[test]
fn a_token_comes_in_a_header_or_a_query_or_is_traded_for_a_cookie() {
    let scratch = indexed(&[("a", b"text")]);
    let server = Server::of(scratch.command(&["serve", "i.ldx", "--listen", "0"]).env("LYNDEX_TOKEN", "open; sesame"));
    let entry = server.get("/?q=a&token=open%3B+sesame&word=1");
    assert_eq!((entry.status, entry.header("location")), (303, Some("./?q=a&word=1")));
    let (cookie, attributes) = entry.header("set-cookie").unwrap().split_once(';').unwrap();
    assert!(attributes.contains("HttpOnly") && !cookie.contains("sesame"));
    for target in ["/", "/page/main.js", "/api/info", "/raw/t/a"] {
        let status = |header: &str| server.request(&format!("GET {target}"), &[header]).status;
        assert_eq!([status("Authorization: bearer open; sesame"), status(&format!("Cookie: a=b; {cookie}"))], [200; 2]);
        for wrong in
            ["Accept: */*", "Authorization: Bearer open", "Authorization: Bearer ", &format!("Cookie: {cookie}0")]
        {
            assert_eq!(status(wrong), 401, "{wrong}");
        }
        assert_eq!(server.get(&format!("{target}?token=open")).status, 401);
    }
    assert_eq!(server.get("/raw/t/a?token=open%3B%20sesame").body, b"text");
    assert_eq!(Server::new(&scratch, &["i.ldx", "--token", "a+b/c="]).get("/raw/t/a?token=a+b/c=").body, b"text");
}
