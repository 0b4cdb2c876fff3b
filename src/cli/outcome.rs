//! How a verb ends: its exit status, or the failure to report.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use lyndex::ErrorKind;

pub type Outcome<T = Status> = Result<T, Failure>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    NoMatch = 1,
    /// Something went wrong and has been reported, and the rest of the work was done.
    Incomplete = 2,
}

impl Status {
    pub fn of_search(has_matched: bool) -> Status {
        if has_matched { Status::Success } else { Status::NoMatch }
    }
}

pub enum Failure {
    Message(String),
    /// Whoever read the output has had enough.
    ClosedPipe,
}

impl Failure {
    pub fn new(message: impl Display) -> Failure {
        Failure::Message(message.to_string())
    }

    pub fn at(path: &Path, cause: impl Display) -> Failure {
        Failure::new(format!("{}: {cause}", crate::output::path(path)))
    }

    pub fn reading(path: &Path, cause: io::Error) -> Failure {
        let is_denied = cause.kind() == io::ErrorKind::PermissionDenied;
        let rest =
            if is_denied { " while reading it; check your access to it and to the directories above it" } else { "" };
        Failure::at(path, format_args!("{cause}{rest}"))
    }
}

/// A bare I/O error comes from standard output. Any other is given its path with [`Failure::at`].
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        lyndex::Error::from(ErrorKind::Output(error)).into()
    }
}

impl From<lyndex::Error> for Failure {
    fn from(error: lyndex::Error) -> Failure {
        match error.kind() {
            ErrorKind::Output(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::new(error),
        }
    }
}

/// Writes a line to standard error, where a failure has nowhere to be reported.
pub fn say(message: impl Display) {
    let _ = io::stderr().write_all(crate::secrets::hide(format!("{message}\n")).as_bytes());
}

/// Writes a warning or an error, under the program's name.
pub fn warn(message: impl Display) {
    say(format_args!("lyndex: {message}"));
}

pub fn exit_code(outcome: Outcome) -> ExitCode {
    #[cfg(unix)]
    crate::watch::exit_if_changed();
    ExitCode::from(match outcome {
        Ok(status) => status,
        Err(Failure::ClosedPipe) => Status::Success,
        Err(Failure::Message(message)) => {
            warn(message);
            Status::Incomplete
        }
    } as u8)
}
