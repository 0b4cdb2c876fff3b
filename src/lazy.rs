//! A value that is opened on first use. A failure is not kept, so each use reports it.

use std::sync::OnceLock;

use crate::error::Result;

pub(crate) struct Lazy<T>(OnceLock<Box<T>>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Lazy(OnceLock::new())
    }
}

impl<T> Lazy<T> {
    #[inline]
    pub fn get(&self, open: impl FnOnce() -> Result<T>) -> Result<&T> {
        match self.0.get() {
            Some(value) => Ok(value),
            None => open().map(|value| &**self.0.get_or_init(|| Box::new(value))),
        }
    }
}
