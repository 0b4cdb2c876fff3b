//! Opens the container of an index, from a file or from a URL.

use std::path::Path;

use crate::container::Container;
use crate::error::Result;
use crate::location::is_url;

const URL_CACHE_BYTES: usize = 64 << 20;

pub(super) fn mapped(path: &Path) -> Result<Container> {
    if is_url(path) { open_url(path, URL_CACHE_BYTES) } else { Container::open(path) }
}

pub(super) fn by_reads(path: &Path, cache_bytes: usize) -> Result<Container> {
    if is_url(path) { open_url(path, cache_bytes) } else { Container::open_by_reads(path, cache_bytes) }
}

#[cfg(feature = "remote")]
fn open_url(url: &Path, cache_bytes: usize) -> Result<Container> {
    let remote = crate::remote::Remote::open(url, crate::container::stated_len)?;
    let name = remote.name.clone();
    Container::fetching(Box::new(remote), &name, cache_bytes)
}

#[cfg(not(feature = "remote"))]
fn open_url(url: &Path, _: usize) -> Result<Container> {
    Err(crate::error::Error::no_urls(url))
}
