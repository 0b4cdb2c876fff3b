//! Opens an index, or for the verbs that take either, an index or a pack.

use std::path::Path;

use lyndex::{ErrorKind, Index, Layout, Pack, Result};

use crate::outcome::warn;
use crate::output;

/// A smaller index is fetched in a few requests, whatever its layout.
const ADVISED_BYTES: u64 = 4 << 20;

/// Opens an index, and says so if its server made that a download.
pub fn index(path: &Path) -> Result<Index> {
    let index = Index::open(path)?;
    if let Some(transfer) = index.transfer().filter(|transfer| transfer.is_downloaded && transfer.bytes > 1 << 20) {
        let (path, size) = (output::path(path), output::size(transfer.bytes));
        warn(format_args!("{path}: the server gives no plain ranges, so all {size} were fetched; keep a copy instead"));
    }
    Ok(index)
}

/// As [`index`], with advice if searching it will take many requests.
pub fn index_to_search(path: &Path) -> Result<Index> {
    let index = index(path)?;
    if index.transfer().is_some_and(|transfer| !transfer.is_downloaded)
        && index.layout() == Layout::Full
        && index.info()?.index_bytes > ADVISED_BYTES
    {
        let remedy = "`lyndex merge --layout compact` makes one that is quick there";
        warn(format_args!("{}: a full index is slow to search on a web server; {remedy}", output::path(path)));
    }
    Ok(index)
}

pub enum Opened {
    Index(Index),
    Pack(Box<Pack<'static>>),
}

impl Opened {
    pub fn new(path: &Path) -> Result<Opened> {
        match index(path) {
            Err(error) if matches!(error.kind(), ErrorKind::Packed { .. }) => {
                Ok(Opened::Pack(Box::new(Pack::open(path)?)))
            }
            index => index.map(Opened::Index),
        }
    }
}
