//! Requests to one URL: redirects, proxies, certificates and tries.

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use reqwest::blocking::{Client, Response};
use reqwest::header::{ACCEPT_ENCODING, IF_MATCH, RANGE};
use reqwest::{StatusCode, Url};

use super::pace::Paced;
use super::reply::{Setback, Validators, content_range, encoding};

/// The longest wait for a connection, for the head of a reply, or for its next bytes.
const SILENCE: Duration = Duration::from_secs(15);
/// A request is given up after so many tries, or once so much time has gone on them.
const TRIES: u32 = 5;
const PATIENCE: Duration = Duration::from_secs(30);
/// The pause before the second try. It doubles after that.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// A range may take so many replies, of which each brings a part of it.
const MOST_PARTS: u32 = 256;

pub(super) struct Server {
    url: Url,
    connection: Mutex<Connection>,
    pub requests: AtomicU64,
    pub bytes: AtomicU64,
}

struct Connection {
    client: Client,
    /// The process that made the client. Its thread does not outlive a fork.
    process: u32,
    /// Where the redirects last led, which saves following them each time.
    target: Url,
}

impl Server {
    pub fn new(url: &Path) -> Result<Server, Setback> {
        let invalid = |problem: String| Setback::Final(io::Error::new(io::ErrorKind::InvalidInput, problem));
        let text = url.to_str().ok_or_else(|| invalid("a URL must be UTF-8; write other bytes as %XX".into()))?;
        let url = Url::parse(text).map_err(|error| invalid(format!("not a valid URL: {error}")))?;
        let connection = Connection { client: client(&url)?, process: std::process::id(), target: url.clone() };
        Ok(Server { url, connection: connection.into(), requests: 0.into(), bytes: 0.into() })
    }

    fn connection(&self) -> MutexGuard<'_, Connection> {
        self.connection.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One try of a request. The reply is a success, or says that a range or an ETag does not fit the file.
    pub fn get(&self, range: Option<Range<u64>>, tag: Option<&str>) -> Result<Response, Setback> {
        let (client, target) = {
            let mut connection = self.connection();
            if connection.process != std::process::id() {
                std::mem::forget(std::mem::replace(&mut connection.client, client(&self.url)?));
                connection.process = std::process::id();
            }
            (connection.client.clone(), connection.target.clone())
        };
        let mut request = client.get(target.clone()).header(ACCEPT_ENCODING, "identity");
        if let Some(range) = range {
            request = request.header(RANGE, format!("bytes={}-{}", range.start, range.end - 1));
        }
        if let Some(tag) = tag {
            request = request.header(IF_MATCH, tag);
        }
        self.requests.fetch_add(1, Relaxed);
        let outcome = request.send().map_err(Setback::of_request).and_then(|reply| match reply.status().as_u16() {
            200 | 206 | 412 | 416 => Ok(reply),
            _ => Err(Setback::of_status(&reply)),
        });
        self.connection().target = outcome.as_ref().map_or_else(|_| self.url.clone(), |reply| self.again(reply.url()));
        match outcome {
            // A redirect often leads to a link that expires, and the URL then gives a new one.
            Err(Setback::Final(error)) if target != self.url => Err(Setback::Passing(error, Some(Duration::ZERO))),
            outcome => outcome,
        }
    }

    /// How to get to `target` directly. Credentials go only to the origin that they were given for.
    fn again(&self, target: &Url) -> Url {
        let mut target = target.clone();
        if target.origin() == self.url.origin() {
            // Neither can fail for a URL that has a host.
            let _ = (target.set_username(self.url.username()), target.set_password(self.url.password()));
            target.set_fragment(self.url.fragment());
        }
        target
    }

    /// The bytes of the file in `range`, or as many as it has. `version` is set if it is not known, and else checked.
    pub fn range(&self, range: Range<u64>, version: &mut Option<Validators>) -> Result<Vec<u8>, Setback> {
        let mut bytes = Vec::new();
        for _ in 0..MOST_PARTS {
            let start = range.start + bytes.len() as u64;
            if start >= version.as_ref().map_or(range.end, |version| version.len.min(range.end)) {
                return Ok(bytes);
            }
            with_tries(|| self.append(start..range.end, version, &mut bytes))?;
        }
        Err(Setback::cut_short())
    }

    /// Fails unless the server still has the file of `version`, whether or not it gives ranges.
    pub fn expect(&self, version: &Validators) -> Result<(), Setback> {
        let reply = with_tries(|| self.get(Some(0..1), None))?;
        let len = match content_range(&reply) {
            Ok((_, len)) => Some(len),
            Err(_) => reply.content_length().filter(|_| reply.status() == StatusCode::OK && encoding(&reply).is_none()),
        };
        version.expect_same(&Validators::of(&reply, len.unwrap_or(version.len)))
    }

    /// Appends some of `range` to `bytes`, from its start. A reply that breaks off still counts for what it brought.
    fn append(&self, range: Range<u64>, version: &mut Option<Validators>, bytes: &mut Vec<u8>) -> Result<(), Setback> {
        let reply = self.get(Some(range.clone()), version.as_ref().and_then(Validators::strong_tag))?;
        if [StatusCode::PRECONDITION_FAILED, StatusCode::RANGE_NOT_SATISFIABLE].contains(&reply.status()) {
            // No range fits an empty file, and some servers take only ranges that end within the file.
            return Err(if version.is_some() { Setback::Changed } else { Setback::NoRanges });
        }
        let (held, len) = content_range(&reply)?;
        let found = Validators::of(&reply, len);
        version.get_or_insert_with(|| found.clone()).expect_same(&found)?;
        if !held.contains(&range.start) {
            return Err(Setback::NoRanges);
        }
        let (mut reply, before, skipped) = (Paced::new(reply), bytes.len(), range.start - held.start);
        if io::copy(&mut reply.by_ref().take(skipped), &mut io::sink()).is_ok() {
            // One byte more finds the end of the body, which frees the connection for the next request.
            let wanted = held.end.min(range.end) - range.start;
            let _ = reply.by_ref().take(wanted + 1).read_to_end(bytes);
            self.bytes.fetch_add(skipped + (bytes.len() - before) as u64, Relaxed);
            bytes.truncate(before + if reply.is_late() { 0 } else { wanted as usize });
        }
        if bytes.len() > before { Ok(()) } else { Err(Setback::cut_short()) }
    }
}

/// Calls `attempt` until it succeeds, fails for good, or has had its tries.
pub(super) fn with_tries<T>(mut attempt: impl FnMut() -> Result<T, Setback>) -> Result<T, Setback> {
    let (started, mut tries) = (Instant::now(), 0);
    loop {
        let (error, pause) = match attempt() {
            Err(Setback::Passing(error, asked)) => (error, asked.unwrap_or(FIRST_PAUSE * (1 << tries))),
            outcome => return outcome,
        };
        tries += 1;
        if tries == TRIES || started.elapsed().saturating_add(pause) > PATIENCE {
            let times = if tries == 1 { "once".into() } else { format!("{tries} times") };
            return Err(Setback::Final(io::Error::new(error.kind(), format!("{error} (tried {times})"))));
        }
        std::thread::sleep(pause);
    }
}

/// A client that goes by the proxy variables and trusts the system's certificates.
fn client(url: &Url) -> Result<Client, Setback> {
    let failure =
        |error: &dyn std::error::Error| Setback::Final(io::Error::other(format!("cannot set up HTTP: {error}")));
    let mut roots = rustls::RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, and Cargo.toml says why it is kept")]
    let tls = rustls::ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let tls = tls.with_safe_default_protocol_versions().map_err(|error| failure(&error))?;
    Client::builder()
        .tls_backend_preconfigured(tls.with_root_certificates(roots).with_no_client_auth())
        .https_only(url.scheme() == "https")
        .user_agent(concat!("lyndex/", env!("CARGO_PKG_VERSION")))
        // The query of a signed URL must not reach the target of a redirect.
        .referer(false)
        // Another crate in the program may have turned these on, and they would hide a compressed reply.
        .no_gzip()
        .no_brotli()
        .no_zstd()
        .no_deflate()
        .connect_timeout(SILENCE)
        .timeout(SILENCE)
        .build()
        .map_err(|error| failure(&error))
}
