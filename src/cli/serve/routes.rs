//! Sends each request to the page's files or to a worker.

use std::sync::Arc;

use hyper::body::Incoming;
use hyper::header::{ALLOW, CONTENT_SECURITY_POLICY, IF_RANGE, RANGE};
use hyper::http::request::Parts;
use hyper::{Method, Request};

use super::guard::Guard;
use super::pool::Pool;
use super::reply::{self, Reply};
use super::wire::Job;

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// The page: each file's path, type and contents.
const FILES: [(&str, &str, &str); 11] = [
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/page/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/page/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/page/api.js", SCRIPT, include_str!("page/api.js")),
    ("/page/browse.js", SCRIPT, include_str!("page/browse.js")),
    ("/page/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/page/keys.js", SCRIPT, include_str!("page/keys.js")),
    ("/page/main.js", SCRIPT, include_str!("page/main.js")),
    ("/page/results.js", SCRIPT, include_str!("page/results.js")),
    ("/page/state.js", SCRIPT, include_str!("page/state.js")),
    ("/page/strip.js", SCRIPT, include_str!("page/strip.js")),
];

pub struct Site {
    pub guard: Guard,
    pub pool: Arc<Pool>,
}

impl Site {
    pub async fn answer(&self, request: Request<Incoming>) -> Reply {
        reply::sealed(self.route(request.into_parts().0).await)
    }

    async fn route(&self, request: Parts) -> Reply {
        let path = request.uri.path();
        if let Some(reply) = self.guard.turn_away(&request) {
            return reply;
        } else if ![Method::GET, Method::HEAD].contains(&request.method) {
            return reply::with_headers(reply::error(405, "this server only reads"), [(ALLOW, "GET, HEAD".into())]);
        } else if let Some(&(_, kind, contents)) = FILES.iter().find(|(file, ..)| *file == path) {
            return reply::with_headers(
                reply::of(200, kind, contents),
                [(CONTENT_SECURITY_POLICY, reply::PAGE_POLICY.into())],
            );
        } else if !path.starts_with("/api/") && !path.starts_with("/raw/") {
            return reply::error(404, "nothing is at this path; the page is at /");
        }
        let header = |name| request.headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).into());
        let job = Job {
            path: path.into(),
            query: request.uri.query().unwrap_or_default().into(),
            range: header(RANGE),
            if_range: header(IF_RANGE),
            wants_body: request.method == Method::GET,
        };
        self.pool.answer(job).await
    }
}
