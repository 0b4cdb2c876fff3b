//! Puts a request to the API of `lyndex serve`. Its lines are the target, `Range` and `If-Range`.
#![no_main]

use std::sync::{LazyLock, Mutex};

use libfuzzer_sys::fuzz_target;
use lyndex::Layout;
use lyndex_fuzz::cli::serve::api::{self, Shelf, Stop};
use lyndex_fuzz::cli::serve::wire::Job;

static SHELF: LazyLock<Mutex<Shelf>> = LazyLock::new(|| {
    let paths =
        [Layout::Full, Layout::Compact].map(|layout| lyndex_fuzz::versions_in("request-files".as_ref(), layout));
    Mutex::new(Shelf::new(&paths, 1))
});

fuzz_target!(|input: &str| {
    let mut lines = input.split('\n').map(String::from);
    let target = lines.next().unwrap_or_default();
    let (path, query) = target.split_once('?').unwrap_or((&target, ""));
    let job =
        Job { path: path.into(), query: query.into(), range: lines.next(), if_range: lines.next(), wants_body: true };
    let (answer, mut body) = (api::answer(&mut SHELF.lock().unwrap(), &job, Stop::default()), Vec::new());
    let head = answer.head();
    assert!(answer.body.write_to(&mut body).is_ok());
    assert!(head.status < 500 && head.len == body.len() as u64, "{}: {}", head.status, body.escape_ascii());
});
