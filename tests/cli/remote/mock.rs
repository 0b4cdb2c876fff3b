//! A web server on loopback, which answers as a test tells it to.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug)]
pub struct Request {
    /// How many came before it.
    pub number: usize,
    pub method: String,
    pub target: String,
    headers: Vec<(String, String)>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(given, _)| given.eq_ignore_ascii_case(name)).map(|(_, value)| &value[..])
    }

    /// The first byte that is asked for, and the last.
    pub fn range(&self) -> Option<(usize, usize)> {
        let (first, last) = self.header("range")?.strip_prefix("bytes=")?.split_once('-')?;
        Some((first.parse().ok()?, last.parse().ok()?))
    }
}

#[derive(Default)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: Vec<u8>,
    /// The connection is closed after so much of the body.
    pub cut_at: Option<usize>,
    pub omits_length: bool,
}

impl Reply {
    pub fn status(status: u16) -> Reply {
        Reply { status, ..Reply::default() }
    }

    pub fn whole(file: &[u8]) -> Reply {
        Reply { body: file.into(), ..Reply::status(200) }
    }

    pub fn part(file: &[u8], (first, last): (usize, usize)) -> Reply {
        let Some(body) = file.get(first..file.len().min(last + 1)).filter(|body| !body.is_empty()) else {
            return Reply::status(416);
        };
        let range = format!("bytes {first}-{}/{}", first + body.len() - 1, file.len());
        Reply { body: body.into(), ..Reply::status(206) }.with("Content-Range", range)
    }

    /// What a sound static server sends.
    pub fn to(request: &Request, file: &[u8]) -> Reply {
        request.range().map_or_else(|| Reply::whole(file), |range| Reply::part(file, range))
    }

    pub fn with(mut self, name: &'static str, value: impl Into<String>) -> Reply {
        self.headers.push((name, value.into()));
        self
    }
}

pub struct Mock {
    /// As in `127.0.0.1:4000`.
    pub address: String,
    /// Each request, and the length of its reply's body.
    log: Arc<Mutex<Vec<(Request, usize)>>>,
}

impl Mock {
    pub fn new(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Mock {
        let (listener, answer) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(answer));
        let mock = Mock { address: listener.local_addr().unwrap().to_string(), log: Arc::default() };
        let log = Arc::clone(&mock.log);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (answer, log) = (Arc::clone(&answer), Arc::clone(&log));
                std::thread::spawn(move || converse(&stream, &*answer, &log));
            }
        });
        mock
    }

    pub fn of(file: &[u8]) -> Mock {
        let file = file.to_vec();
        Mock::new(move |request| Reply::to(request, &file).with("ETag", "\"1\""))
    }

    pub fn url(&self) -> String {
        format!("http://{}/i.ldx", self.address)
    }

    pub fn requests(&self) -> Vec<Request> {
        self.log.lock().unwrap().iter().map(|(request, _)| request.clone()).collect()
    }

    pub fn bytes_sent(&self) -> usize {
        self.log.lock().unwrap().iter().map(|(_, len)| len).sum()
    }
}

fn converse(
    mut stream: &TcpStream,
    answer: &dyn Fn(&Request) -> Reply,
    log: &Mutex<Vec<(Request, usize)>>,
) -> Option<()> {
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    stream.set_nodelay(true).ok()?;
    loop {
        let start = lines.next()?;
        let (method, target) = start.rsplit_once(' ')?.0.split_once(' ')?;
        let headers =
            lines.by_ref().map_while(|line| line.split_once(": ").map(|(name, value)| (name.into(), value.into())));
        let mut request =
            Request { number: 0, method: method.into(), target: target.into(), headers: headers.collect() };
        {
            let mut log = log.lock().unwrap();
            request.number = log.len();
            log.push((request.clone(), 0));
        }
        let reply = answer(&request);
        log.lock().unwrap()[request.number].1 = reply.body.len();
        let length = (!reply.omits_length).then(|| ("Content-Length", reply.body.len().to_string()));
        let headers =
            String::from_iter(reply.headers.iter().chain(&length).map(|(name, value)| format!("{name}: {value}\r\n")));
        let head = format!("HTTP/1.1 {} Mock\r\n{headers}\r\n", reply.status);
        stream.write_all(&[head.as_bytes(), &reply.body[..reply.cut_at.unwrap_or(reply.body.len())]].concat()).ok()?;
        if reply.cut_at.is_some() || reply.omits_length {
            return None;
        }
    }
}
