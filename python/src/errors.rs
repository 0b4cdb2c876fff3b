//! The exception for each kind of failure.

use std::io;

use lyndex::ErrorKind;
use pyo3::PyErr;
use pyo3::exceptions::{PyFileExistsError, PyKeyError, PyOSError, PyValueError};

pyo3::import_exception!(lyndex._errors, ChangedError);
pyo3::import_exception!(lyndex._errors, DamagedError);
pyo3::import_exception!(lyndex._errors, FormatError);
pyo3::import_exception!(lyndex._errors, InputWarning);

pub fn raised(error: lyndex::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Io { path, source, .. } => match source.raw_os_error() {
            // Given the number, Python picks the subclass, and it puts the file's name after the message.
            Some(number) => {
                let cause = message.find(&source.to_string()).map_or(&message[..], |start| &message[start..]);
                let cause = cause.replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, path.clone().into_os_string()))
            }
            None => io::Error::new(source.kind(), message).into(),
        },
        ErrorKind::Input { source, .. } | ErrorKind::Output(source) => io::Error::new(source.kind(), message).into(),
        ErrorKind::Damaged { .. } | ErrorKind::DamagedPack { .. } => DamagedError::new_err(message),
        ErrorKind::Changed { .. } => ChangedError::new_err(message),
        ErrorKind::NotAnIndex { .. }
        | ErrorKind::Packed { .. }
        | ErrorKind::NewerFormat { .. }
        | ErrorKind::Unsupported { .. } => FormatError::new_err(message),
        ErrorKind::WouldOverwrite { .. } => PyFileExistsError::new_err(message),
        ErrorKind::UnknownName { name, .. } => PyKeyError::new_err(name.clone()),
        _ => PyValueError::new_err(message),
    }
}
