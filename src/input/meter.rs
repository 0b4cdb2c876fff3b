//! Refuses an input that nests too deeply or grows too much, and words the errors of all formats.

use std::cell::{Cell, OnceCell};
use std::io::{self, Read, Seek, SeekFrom};

use crate::escape::escape_name;
use crate::limits::{EXPANSION_ALLOWANCE, EXPANSION_RATIO, LAYERS};

/// An error that already says what the user needs, and that the layers above pass on as it is.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Explained(String);

pub(super) fn explained(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, Explained(message.into()))
}

/// Words the failure of a reader of `format`, unless it came from further down.
pub(super) fn damaged(format: &str, cause: io::Error) -> io::Error {
    let is_explained = cause.get_ref().is_some_and(|inner| inner.is::<Explained>());
    if is_explained || cause.raw_os_error().is_some() || cause.kind() == io::ErrorKind::Interrupted {
        return cause;
    }
    // A library's message may quote the damaged bytes.
    let cause: String = escape_name(cause.to_string().as_bytes()).chars().take(120).collect();
    explained(format!("the {format} is truncated or damaged ({cause}); use another copy"))
}

/// The bytes read from one input, and those that all its layers have given.
#[derive(Default)]
pub(super) struct Meter {
    read: Cell<u64>,
    expanded: Cell<u64>,
    refusal: OnceCell<String>,
}

impl Meter {
    /// Fails from the moment that a limit is passed, so that no layer carries on.
    pub fn check(&self) -> io::Result<()> {
        self.refusal.get().map_or(Ok(()), |refusal| Err(explained(refusal)))
    }

    pub fn check_layers(&self, layers: u32) -> io::Result<()> {
        if layers > LAYERS {
            self.refusal.get_or_init(|| {
                format!("it nests compression and archives past the limit of {LAYERS} layers; unpack it first")
            });
        }
        self.check()
    }

    fn check_expansion(&self) -> io::Result<()> {
        if self.expanded.get().saturating_sub(EXPANSION_ALLOWANCE) / EXPANSION_RATIO > self.read.get() {
            self.refusal.get_or_init(|| {
                let limit = format!("{} GiB plus {EXPANSION_RATIO} times its size", EXPANSION_ALLOWANCE >> 30);
                format!("it expands past the limit of {limit}; if you trust it, unpack it first")
            });
        }
        self.check()
    }

    /// Counts what `reader` gives as the input itself.
    pub fn input<R>(&self, reader: R) -> Metered<'_, R> {
        Metered { reader, meter: self, total: &self.read }
    }

    /// Counts what `reader` gives as made from the input.
    pub fn expansion<R>(&self, reader: R) -> Metered<'_, R> {
        Metered { reader, meter: self, total: &self.expanded }
    }
}

pub(super) struct Metered<'a, R> {
    reader: R,
    meter: &'a Meter,
    total: &'a Cell<u64>,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = loop {
            match self.reader.read(into) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                len => break len?,
            }
        };
        self.total.set(self.total.get() + len as u64);
        self.meter.check_expansion().map(|()| len)
    }
}

impl<R: Seek> Seek for Metered<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to)
    }
}
