//! An index or a pack, for the verbs that take either.

use std::path::Path;

use lyndex::{ErrorKind, Index, Pack, Result};

pub enum Opened {
    Index(Index),
    Pack(Box<Pack<'static>>),
}

impl Opened {
    pub fn new(path: &Path) -> Result<Opened> {
        match Index::open(path) {
            Err(error) if matches!(error.kind(), ErrorKind::Packed { .. }) => {
                Ok(Opened::Pack(Box::new(Pack::open(path)?)))
            }
            index => index.map(Opened::Index),
        }
    }
}
