//! Refuses an input that nests too deeply or grows too much.

use std::cell::{Cell, OnceCell};
use std::io::{self, Read};

use super::fault::{refused, repeat, unsupported};
use crate::limits::{EXPANSION_ALLOWANCE, EXPANSION_RATIO, LAYERS};

/// The bytes read from one input, and those that all its layers have given.
#[derive(Default)]
pub(super) struct Meter {
    read: Cell<u64>,
    expanded: Cell<u64>,
    refusal: OnceCell<io::Error>,
}

impl Meter {
    /// Fails from the moment that a limit is passed, so that no layer carries on.
    pub fn check(&self) -> io::Result<()> {
        self.refusal.get().map_or(Ok(()), |refusal| Err(repeat(refusal)))
    }

    pub fn check_layers(&self, layers: u32) -> io::Result<()> {
        if layers > LAYERS {
            self.refusal.get_or_init(|| {
                unsupported(format!("it nests compression and archives past the limit of {LAYERS} layers"))
            });
        }
        self.check()
    }

    fn check_expansion(&self) -> io::Result<()> {
        if self.expanded.get().saturating_sub(EXPANSION_ALLOWANCE) / EXPANSION_RATIO > self.read.get() {
            self.refusal.get_or_init(|| {
                let limit = format!("{} GiB plus {EXPANSION_RATIO} times its size", EXPANSION_ALLOWANCE >> 30);
                refused(format!("it expands past the limit of {limit}"), "if you trust it, unpack it first")
            });
        }
        self.check()
    }

    /// Counts all of an input of `len` bytes as read, once, however often it will be.
    pub fn credit(&self, len: u64) {
        self.read.set(self.read.get().max(len));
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
