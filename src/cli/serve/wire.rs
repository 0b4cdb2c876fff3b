//! What the server and a worker tell each other: a line of JSON for each message.
//!
//! ```text
//!   server   Job ─────────────────── Stop ──────────────────── Job ──
//!   worker        ─── Slow ───────────────── Head, body ──────────────
//! ```
//!
//! `Slow` and `Stop` may be missing. Each job gets one head, and a `Stop` that comes too late is forgotten.

use serde_json::{Value, json};

/// The one type under which users' text goes out.
pub const TEXT: &str = "text/plain; charset=utf-8";

pub struct Job {
    pub path: String,
    pub query: String,
    pub range: Option<String>,
    pub if_range: Option<String>,
    pub wants_body: bool,
}

/// Why a reply is cut short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    /// The page is full.
    Results,
    Time,
    Memory,
    /// Newer requests needed its place.
    Busy,
}

impl Cut {
    const NAMES: [(Cut, &str); 4] =
        [(Cut::Results, "results"), (Cut::Time, "time"), (Cut::Memory, "memory"), (Cut::Busy, "busy")];

    pub fn name(self) -> &'static str {
        Cut::NAMES[self as usize].1
    }

    /// The body of a reply that has nothing else to give.
    pub fn error(self) -> Value {
        let message = match self {
            Cut::Memory => "this needs more memory than the server allows",
            Cut::Busy => "the server is busy; try again",
            Cut::Time | Cut::Results => "this takes longer than the server allows",
        };
        json!({"error": message, "cut_short": self.name()})
    }
}

/// From the server.
pub enum Instruction {
    Job(Job),
    Stop(Cut),
}

impl Instruction {
    pub fn encode(&self) -> String {
        let value = match self {
            Instruction::Job(job) => json!([job.path, job.query, job.range, job.if_range, job.wants_body]),
            Instruction::Stop(cut) => cut.name().into(),
        };
        format!("{value}\n")
    }

    pub fn decode(line: &str) -> Option<Instruction> {
        if let Ok(name) = serde_json::from_str::<&str>(line) {
            return Cut::NAMES.iter().find(|(_, known)| *known == name).map(|&(cut, _)| Instruction::Stop(cut));
        }
        let (path, query, range, if_range, wants_body) = serde_json::from_str(line).ok()?;
        Some(Instruction::Job(Job { path, query, range, if_range, wants_body }))
    }
}

/// The start of a reply. Its `len` bytes follow if the job wants them.
pub struct ReplyHead {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub len: u64,
}

/// From a worker.
pub enum Signal {
    /// The job has used more of the processor than a quick one does.
    Slow,
    Head(ReplyHead),
}

impl Signal {
    pub fn encode(&self) -> String {
        let value = match self {
            Signal::Slow => Value::Null,
            Signal::Head(head) => json!([head.status, head.headers, head.len]),
        };
        format!("{value}\n")
    }

    pub fn decode(line: &[u8]) -> Option<Signal> {
        let head: Option<_> = serde_json::from_slice(line).ok()?;
        Some(head.map_or(Signal::Slow, |(status, headers, len)| Signal::Head(ReplyHead { status, headers, len })))
    }
}
