//! A running `lyndex serve`, and requests to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::scratch::Scratch;

pub struct Server {
    pub child: Child,
    pub address: String,
}

pub struct Reply {
    pub status: u16,
    head: String,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    pub fn json(&self) -> Value {
        assert_eq!(self.header("content-type"), Some("application/json"));
        serde_json::from_slice(&self.body).unwrap()
    }
}

/// Any bytes, for a path or a query.
pub fn escaped(bytes: impl AsRef<[u8]>) -> String {
    bytes.as_ref().iter().map(|byte| format!("%{byte:02x}")).collect()
}

impl Server {
    pub fn new(scratch: &Scratch, args: &[&str]) -> Server {
        Server::of(scratch.command(&["serve", "--listen", "127.0.0.1:0"]).args(args))
    }

    pub fn of(command: &mut Command) -> Server {
        let (mut child, mut url) =
            (command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap(), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut url).unwrap();
        Server { child, address: url.split('/').nth(2).expect("the server prints its URL").into() }
    }

    /// Sends the start of a request with `headers`, and with `Host` unless that is among them.
    pub fn send(&self, start: &str, headers: &[&str]) -> TcpStream {
        let host = format!("Host: {}", self.address);
        let host = Some(&host[..]).filter(|_| !headers.iter().any(|header| header.starts_with("Host")));
        let headers = String::from_iter(headers.iter().copied().chain(host).map(|header| format!("{header}\r\n")));
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(format!("{start} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n").as_bytes()).unwrap();
        stream
    }

    pub fn request(&self, start: &str, headers: &[&str]) -> Reply {
        receive(self.send(start, headers))
    }

    pub fn get(&self, target: &str) -> Reply {
        self.request(&format!("GET {target}"), &[])
    }

    /// The reply to a call of the API that must succeed.
    #[track_caller]
    pub fn api(&self, call: &str) -> Value {
        let reply = self.get(&format!("/api/{call}"));
        assert_eq!(reply.status, 200, "{call}: {}", reply.body.escape_ascii());
        reply.json()
    }

    /// The items under `key` in all pages of a call.
    pub fn pages(&self, call: &str, key: &str) -> Vec<Value> {
        let (mut page, mut items) = (self.api(call), Vec::new());
        loop {
            items.extend(page[key].as_array().unwrap().iter().cloned());
            assert_eq!(page["cut_short"].as_str(), page["next"].as_str().map(|_| "results"));
            let Some(next) = page["next"].as_str() else { return items };
            page = self.api(&format!("{call}&after={next}"));
        }
    }
}

fn receive(mut stream: TcpStream) -> Reply {
    let mut bytes = Vec::new();
    // A reply that the server breaks off may end in a reset.
    let _ = stream.read_to_end(&mut bytes);
    let end = memchr::memmem::find(&bytes, b"\r\n\r\n").expect("a reply");
    let head = String::from_utf8(bytes[..end].into()).unwrap();
    Reply { status: head[9..12].parse().unwrap(), head, body: bytes.split_off(end + 4) }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}
