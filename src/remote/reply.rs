//! What the head of a reply says, and what can go wrong with one.

use std::error::Error as _;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use reqwest::StatusCode;
use reqwest::blocking::Response;
use reqwest::header::{CONTENT_ENCODING, CONTENT_RANGE, ETAG, HeaderName, LAST_MODIFIED, RETRY_AFTER};

use crate::error::{Error, ErrorKind};
use crate::escape::escape_name;

pub(super) enum Setback {
    /// Another try may succeed, after the pause that the server asks for, if it does.
    Passing(io::Error, Option<Duration>),
    Final(io::Error),
    /// The file is not the one that was opened.
    Changed,
    /// The server sent the whole file, or a compressed form of it.
    NoRanges,
}

impl Setback {
    pub fn of_status(reply: &Response) -> Setback {
        let (kind, remedy) = match reply.status().as_u16() {
            401 | 403 => (io::ErrorKind::PermissionDenied, "; check the credentials, or whether the link has expired"),
            404 | 410 => (io::ErrorKind::NotFound, "; check the URL"),
            407 => (io::ErrorKind::PermissionDenied, "; check the credentials in the proxy variable"),
            _ => (io::ErrorKind::Other, ""),
        };
        let error = io::Error::new(kind, format!("the server answers {}{remedy}", reply.status()));
        match reply.status().as_u16() {
            408 | 429 | 500 | 502..=504 => {
                let seconds = header(reply, RETRY_AFTER).and_then(|text| text.parse().ok());
                Setback::Passing(error, seconds.map(Duration::from_secs))
            }
            _ => Setback::Final(error),
        }
    }

    /// A request that got no reply. Only the innermost cause is told, since the others may name the URL.
    pub fn of_request(error: reqwest::Error) -> Setback {
        let error = error.without_url();
        let causes = std::iter::successors(error.source(), |&cause| cause.source());
        let cause = escape_name(causes.last().map_or_else(|| error.to_string(), ToString::to_string).as_bytes());
        if error.is_timeout() {
            Setback::Passing(io::Error::new(io::ErrorKind::TimedOut, "the server does not answer"), None)
        } else if error.is_redirect() || error.is_builder() {
            Setback::Final(io::Error::other("its redirects go round, or lead from https to something else"))
        } else if cause.contains("certificate") {
            Setback::Final(io::Error::other(format!("{cause}; SSL_CERT_FILE can name the certificates to trust")))
        } else {
            Setback::Passing(io::Error::other(format!("cannot reach the server: {cause}")), None)
        }
    }

    pub fn cut_short() -> Setback {
        Setback::Passing(
            io::Error::new(io::ErrorKind::ConnectionAborted, "the server's reply is cut short or too slow"),
            None,
        )
    }

    pub fn into_error(self, name: &Path) -> Error {
        match self {
            Setback::Passing(error, _) | Setback::Final(error) => Error::io(name, error),
            Setback::Changed | Setback::NoRanges => ErrorKind::Changed { path: name.to_owned() }.into(),
        }
    }
}

fn header(reply: &Response, name: HeaderName) -> Option<&str> {
    reply.headers().get(name)?.to_str().ok().map(str::trim)
}

/// How the body is compressed, in lower case, if it is.
pub(super) fn encoding(reply: &Response) -> Option<String> {
    header(reply, CONTENT_ENCODING).map(str::to_ascii_lowercase).filter(|name| !matches!(&name[..], "" | "identity"))
}

/// The bytes that a partial reply holds, and the length of the file.
pub(super) fn content_range(reply: &Response) -> Result<(Range<u64>, u64), Setback> {
    let parse = || {
        let (range, len) = header(reply, CONTENT_RANGE)?.strip_prefix("bytes ")?.split_once('/')?;
        let (first, last) = range.split_once('-')?;
        let [first, last, len] = [first, last, len].map(|number| number.parse::<u64>().ok());
        (first? <= last? && last? < len? && len? < 1 << 62).then_some((first?..last?.checked_add(1)?, len?))
    };
    parse()
        .filter(|_| reply.status() == StatusCode::PARTIAL_CONTENT && encoding(reply).is_none())
        .ok_or(Setback::NoRanges)
}

/// What tells one file at a URL from the next. The blocks of another index pass their checksums too.
#[derive(Clone, Default)]
pub(super) struct Validators {
    pub len: u64,
    tag: Option<String>,
    modified: Option<String>,
}

impl Validators {
    pub fn of(reply: &Response, len: u64) -> Validators {
        let [tag, modified] = [ETAG, LAST_MODIFIED].map(|name| header(reply, name).map(String::from));
        Validators { len, tag, modified }
    }

    /// The ETag, if `If-Match` may have it. A weak one never matches there.
    pub fn strong_tag(&self) -> Option<&str> {
        self.tag.as_deref().filter(|tag| tag.starts_with('"'))
    }

    /// Compares the lengths, and the ETags or else the times.
    pub fn expect_same(&self, other: &Validators) -> Result<(), Setback> {
        /// A server that compresses a reply makes the tag weak, or adds to its end.
        fn core(tag: &str) -> &str {
            let tag = tag.trim_start_matches("W/").trim_matches('"');
            ["-gzip", "-br", "-zstd"].iter().find_map(|end| tag.strip_suffix(end)).unwrap_or(tag)
        }
        let is_same = match (self.tag.as_ref().zip(other.tag.as_ref()), &self.modified, &other.modified) {
            (Some((old, new)), ..) => core(old) == core(new),
            (None, Some(old), Some(new)) => old == new,
            _ => true,
        };
        if is_same && self.len == other.len { Ok(()) } else { Err(Setback::Changed) }
    }
}
