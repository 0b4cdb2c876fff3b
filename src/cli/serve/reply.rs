//! The server's replies, and the headers that keep users' text from running as anything.

use std::io;

use http_body_util::channel::Channel;
use http_body_util::{Either, Full};
use hyper::body::Bytes;
use hyper::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, HeaderName, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::{Value, json};

pub const JSON: &str = "application/json";

/// The page may load its own files and call its own API, and no string can become markup in it.
pub const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";
const OTHER_POLICY: &str = "default-src 'none'; frame-ancestors 'none'; sandbox";

/// Its body is whole, or comes from a worker as the client takes it.
pub type Reply = Response<Either<Full<Bytes>, Channel<Bytes, io::Error>>>;

pub fn of(status: u16, kind: &'static str, body: impl Into<Bytes>) -> Reply {
    let mut reply = Response::new(Either::Left(Full::new(body.into())));
    *reply.status_mut() = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    reply.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(kind));
    reply
}

pub fn json(status: u16, value: &Value) -> Reply {
    of(status, JSON, format!("{value}\n"))
}

pub fn error(status: u16, message: &str) -> Reply {
    json(status, &json!({"error": message}))
}

pub fn with_headers(mut reply: Reply, headers: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> Reply {
    for (name, value) in headers {
        match (HeaderName::try_from(name.as_ref()), HeaderValue::try_from(value)) {
            (Ok(name), Ok(value)) => drop(reply.headers_mut().insert(name, value)),
            _ => return error(400, "the request has characters that a header cannot hold"),
        }
    }
    reply
}

/// Adds what every reply has.
pub fn sealed(mut reply: Reply) -> Reply {
    let headers = reply.headers_mut();
    headers.entry(CONTENT_SECURITY_POLICY).or_insert(HeaderValue::from_static(OTHER_POLICY));
    for (name, value) in [
        ("x-content-type-options", "nosniff"),
        ("cross-origin-resource-policy", "same-origin"),
        ("referrer-policy", "no-referrer"),
        ("cache-control", "no-store"),
    ] {
        headers.insert(name, HeaderValue::from_static(value));
    }
    reply
}
