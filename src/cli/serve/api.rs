//! The answers of the JSON API and of `/raw`, as a worker makes them. `docs/serve.md` lists their fields.

mod children;
mod fold;
mod grep;
mod info;
mod lines;
mod list;
mod order;
mod raw;
mod scope;
mod shelf;
mod strings;
mod text;
mod versions;

use std::io::Write;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use lyndex::ErrorKind;
use serde_json::{Map, Value, json};

pub use self::shelf::Shelf;
use super::params::{Invalid, Params};
use super::wire::{Cut, Job, ReplyHead};
use crate::outcome::Outcome;

/// Set when the server wants a job to stop.
pub type Stop = Arc<OnceLock<Cut>>;

type Object = Map<String, Value>;

pub struct Answer {
    status: u16,
    headers: Vec<(&'static str, String)>,
    pub body: Body,
}

pub enum Body {
    Held(Vec<u8>),
    /// Too long to hold.
    Streamed(raw::DocumentRange),
}

impl Answer {
    fn json(status: u16, value: &Value) -> Answer {
        Answer { status, headers: Vec::new(), body: Body::Held(format!("{value}\n").into()) }
    }

    pub fn head(&self) -> ReplyHead {
        let headers = self.headers.iter().map(|(name, value)| (name.to_string(), value.clone())).collect();
        let len = match &self.body {
            Body::Held(bytes) => bytes.len() as u64,
            Body::Streamed(part) => part.len(),
        };
        ReplyHead { status: self.status, headers, len }
    }
}

impl Body {
    pub fn write_to(self, out: &mut impl Write) -> Outcome<()> {
        match self {
            Body::Held(bytes) => Ok(out.write_all(&bytes)?),
            Body::Streamed(part) => Ok(part.write_to(out)?),
        }
    }
}

/// Why a request has no answer.
enum Refusal {
    /// With a status.
    Because(u16, String),
    Library(lyndex::Error),
}

type Asked<T = Object> = Result<T, Refusal>;

impl Refusal {
    fn invalid(message: impl Into<String>) -> Refusal {
        Refusal::Because(400, message.into())
    }

    fn unknown(name: &[u8]) -> Refusal {
        Refusal::Because(404, format!("nothing is named '{}'", lyndex::escape_name(name)))
    }
}

impl From<Invalid> for Refusal {
    fn from(Invalid(message): Invalid) -> Refusal {
        Refusal::invalid(message)
    }
}

impl From<lyndex::Error> for Refusal {
    fn from(error: lyndex::Error) -> Refusal {
        Refusal::Library(error)
    }
}

/// One request.
struct Call<'a> {
    shelf: &'a Shelf,
    params: Params,
    stop: Stop,
}

impl Call<'_> {
    /// Fails if the job is to stop, for loops in which the library does not ask.
    fn check(&self) -> lyndex::Result<()> {
        if self.stop.get().is_some() { Err(ErrorKind::Stopped.into()) } else { Ok(()) }
    }

    /// Why `outcome` is cut short, if it is. Any other failure stays one.
    fn cut(&self, outcome: lyndex::Result<Option<Cut>>) -> lyndex::Result<Option<Cut>> {
        match outcome {
            Err(error) if matches!(error.kind(), ErrorKind::Stopped) => Ok(self.stop.get().copied()),
            outcome => outcome,
        }
    }
}

fn object<const N: usize>(fields: [(&str, Value); N]) -> Object {
    fields.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

/// Some `items` under `key`, where the next start, and why they are not all.
fn page(key: &str, items: Vec<Object>, next: Option<impl Into<Value>>, cut: Option<Cut>) -> Object {
    object([(key, items.into()), ("next", next.into()), ("cut_short", cut.map(Cut::name).into())])
}

/// The status and body for a job that was stopped before it had anything. A search has then found nothing so far.
pub fn without_results(path: &str, cut: Cut) -> (u16, Value) {
    let empty = |key| (200, page(key, Vec::new(), None::<u64>, Some(cut)).into());
    match path {
        "/api/grep" => empty("lines"),
        "/api/locate" => empty("occurrences"),
        "/api/count" => (200, json!({"count": null, "cut_short": cut.name()})),
        _ => (503, cut.error()),
    }
}

pub fn answer(shelf: &mut Shelf, job: &Job, stop: Stop) -> Answer {
    let (started, told) = (Instant::now(), Arc::clone(&stop));
    let work = || {
        shelf.refresh()?;
        let call = Call { shelf, params: Params::of(&job.query), stop: Arc::clone(&stop) };
        let answer = route(&call, job, started);
        // The blocks of another index pass their checksums, so this comes after the work and before its errors.
        shelf.check_unchanged()?;
        answer
    };
    let (status, message) = match lyndex::stoppable(move || told.get().is_some(), work) {
        Ok(answer) => return answer,
        Err(Refusal::Because(status, message)) => (status, message),
        Err(Refusal::Library(error)) => match error.kind() {
            ErrorKind::Stopped => {
                let (status, body) = without_results(&job.path, stop.get().copied().unwrap_or(Cut::Time));
                return Answer::json(status, &body);
            }
            ErrorKind::Regex(_) | ErrorKind::EmptyPattern | ErrorKind::InvalidArgument(_) | ErrorKind::Limit { .. } => {
                // The advice of the library is for the program's flags.
                (400, error.to_string().split("; -U ").next().unwrap_or_default().into())
            }
            kind => {
                // The file may be mended by the next request.
                shelf.close();
                (if matches!(kind, ErrorKind::Changed { .. }) { 503 } else { 500 }, error.to_string())
            }
        },
    };
    Answer::json(status, &json!({"error": message}))
}

fn route(call: &Call, job: &Job, started: Instant) -> Asked<Answer> {
    if let Some(name) = job.path.strip_prefix("/raw/") {
        return raw::answer(call, name, job);
    }
    let mut object = match &job.path[..] {
        "/api/grep" => grep::answer(call),
        "/api/count" => strings::count(call),
        "/api/locate" => strings::locate(call),
        "/api/list" => list::answer(call),
        "/api/lines" => lines::answer(call),
        "/api/info" => info::answer(call),
        _ => Err(Refusal::Because(404, "the API has grep, count, locate, list, lines and info".into())),
    }?;
    object.insert("milliseconds".into(), (started.elapsed().as_micros() as f64 / 1000.0).into());
    Ok(Answer::json(200, &object.into()))
}
