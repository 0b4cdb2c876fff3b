//! A file on a web server, read by range requests.
//!
//! The first request learns the file's [version](Validators), and every later reply must agree with it.
//! The ranges of one fetch are [joined](spans::join) and sent side by side:
//!
//! ```text
//!   wanted     ▪▪ ▪   ▪▪▪              ▪ ▪                ▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪
//!   requests   ├─────────┤             ├─┤                ├──────┤├──────┤
//! ```
//!
//! So a fetch costs one round trip for each 16 requests. A server that gives no plain ranges has the
//! whole file [downloaded](download) once.

mod download;
mod pace;
mod reply;
mod server;
mod spans;
mod stream;

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock, PoisonError};

use self::download::Bound;
use self::reply::{Setback, Validators};
use self::server::Server;
pub(crate) use self::stream::RemoteReader;
use crate::container::{Fetch, Transfer, read_at};
use crate::error::{Error, Result};
use crate::location::without_secrets;

/// The first request takes so much. That is the header, the shape and the settings, or all of a tiny file.
const FIRST_BYTES: u64 = 16 << 10;
const SIDE_BY_SIDE: usize = 16;

pub(crate) struct Remote {
    /// The URL without its secrets.
    pub name: PathBuf,
    server: Server,
    version: Validators,
    first_bytes: Vec<u8>,
    bound: Bound,
    /// All of the file, once the server has failed to give a range.
    copy: OnceLock<File>,
    downloading: Mutex<()>,
}

impl Remote {
    pub fn open(url: &Path, bound: Bound) -> Result<Remote> {
        let (name, copy) = (without_secrets(url).into_owned(), OnceLock::new());
        let connect = || {
            let (server, mut version) = (Server::new(url)?, None);
            let (version, first_bytes) = match server.range(0..FIRST_BYTES, &mut version) {
                Ok(bytes) => (version.unwrap_or_default(), bytes),
                Err(Setback::NoRanges) => {
                    let (version, file) = download::whole(&server, bound, None)?;
                    copy.get_or_init(|| file);
                    (version, Vec::new())
                }
                Err(setback) => return Err(setback),
            };
            Ok((server, version, first_bytes))
        };
        let (server, version, first_bytes) = aside(connect).map_err(|setback| setback.into_error(&name))?;
        Ok(Remote { name, server, version, first_bytes, bound, copy, downloading: Mutex::default() })
    }

    /// The bytes of each span.
    fn request(&self, spans: &[Range<u64>]) -> Result<Vec<Vec<u8>>, Setback> {
        let mut replies = vec![Vec::new(); spans.len()];
        let (left, failure) = (Mutex::new(spans.iter().zip(&mut replies)), OnceLock::new());
        let work = || {
            let next = || left.lock().unwrap_or_else(PoisonError::into_inner).next();
            while let Some((span, reply)) = next().filter(|_| failure.get().is_none()) {
                match self.server.range(span.clone(), &mut Some(self.version.clone())) {
                    Ok(bytes) => *reply = bytes,
                    Err(setback) => drop(failure.set(setback)),
                }
            }
        };
        std::thread::scope(|scope| {
            // A thread that cannot start leaves its share to the others.
            let spawn = |_| std::thread::Builder::new().stack_size(512 << 10).spawn_scoped(scope, work).ok();
            if (0..SIDE_BY_SIDE.min(spans.len())).map_while(spawn).count() == 0 {
                work();
            }
        });
        failure.into_inner().map_or(Ok(replies), Err)
    }

    fn download(&self) -> Result<&File, Setback> {
        let _turn = self.downloading.lock();
        if let Some(file) = self.copy.get() {
            return Ok(file);
        }
        let (_, file) = aside(|| download::whole(&self.server, self.bound, Some(&self.version)))?;
        Ok(self.copy.get_or_init(|| file))
    }

    fn fetch_ranges(&self, parts: &mut [(u64, &mut [u8])]) -> Result<(), Setback> {
        let wanted = parts.iter().map(|(offset, bytes)| *offset..offset + bytes.len() as u64);
        let spans = spans::join(wanted.filter(|range| range.end > self.first_bytes.len() as u64), SIDE_BY_SIDE);
        let replies = self.request(&spans)?;
        for (offset, bytes) in parts {
            match self.first_bytes.get(*offset as usize..).and_then(|rest| rest.get(..bytes.len())) {
                Some(known) => bytes.copy_from_slice(known),
                None => spans::copy_out(&spans, &replies, *offset, bytes).ok_or(Setback::Changed)?,
            }
        }
        Ok(())
    }
}

impl Fetch for Remote {
    fn len(&self) -> u64 {
        self.version.len
    }

    fn grain(&self) -> usize {
        2048
    }

    fn fetch(&self, parts: &mut [(u64, &mut [u8])]) -> Result<()> {
        crate::stop::check()?;
        if parts.is_empty() {
            return aside(|| self.server.expect(&self.version)).map_err(|setback| setback.into_error(&self.name));
        }
        let file = match self.copy.get() {
            Some(file) => Ok(file),
            None => match self.fetch_ranges(parts) {
                Ok(()) => return Ok(()),
                Err(Setback::NoRanges) => self.download(),
                Err(setback) => Err(setback),
            },
        };
        let file = file.map_err(|setback| setback.into_error(&self.name))?;
        let read = parts.iter_mut().try_for_each(|(offset, bytes)| read_at(file, *offset, bytes));
        read.map_err(|error| Error::io(&self.name, error).during("reading its temporary copy"))
    }

    fn transfer(&self) -> Option<Transfer> {
        let (requests, bytes) = (self.server.requests.load(Relaxed), self.server.bytes.load(Relaxed));
        Some(Transfer { requests, bytes, is_downloaded: self.copy.get().is_some() })
    }
}

/// Runs `work` on a thread of its own, since the HTTP client must not be called within a caller's async runtime.
fn aside<T: Send>(work: impl FnOnce() -> Result<T, Setback> + Send) -> Result<T, Setback> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, work).map_err(Setback::Final)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
