//! The way round a server that gives no plain ranges: all of the file, into a nameless temporary one.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::atomic::Ordering::Relaxed;

use reqwest::StatusCode;
use reqwest::blocking::Response;

use super::pace::Paced;
use super::reply::{Setback, Validators, encoding};
use super::server::{Server, with_tries};
use crate::escape::escape_name;

/// So many bytes tell what a file is.
const START_BYTES: u64 = 64;

/// How long a file that starts with these bytes may be, or none if it is not what is wanted. A download ends
/// there, so that neither a wrong URL nor a reply that expands without end fills the disk.
pub(crate) type Bound = fn(&[u8]) -> Option<u64>;

/// The file and its version, which must be `expected` if that is given.
pub(super) fn whole(
    server: &Server,
    bound: Bound,
    expected: Option<&Validators>,
) -> Result<(Validators, File), Setback> {
    with_tries(|| {
        let reply = server.get(None, None)?;
        if reply.status() != StatusCode::OK {
            return Err(Setback::of_status(&reply));
        }
        let (mut version, is_counted) = (Validators::of(&reply, 0), reply.content_length().is_some());
        let (mut body, mut file) = (decoded(reply)?, tempfile::tempfile().map_err(no_room)?);
        let mut bytes = Vec::new();
        body.by_ref().take(START_BYTES).read_to_end(&mut bytes).map_err(|_| Setback::cut_short())?;
        let stated = bound(&bytes);
        // One byte more shows a file that is too long.
        let mut rest = body.take(stated.map_or(0, |len| len.saturating_sub(START_BYTES - 1)));
        while !bytes.is_empty() {
            file.write_all(&bytes).map_err(no_room)?;
            version.len += bytes.len() as u64;
            server.bytes.fetch_add(bytes.len() as u64, Relaxed);
            bytes.clear();
            rest.by_ref().take(1 << 18).read_to_end(&mut bytes).map_err(|_| Setback::cut_short())?;
        }
        // A reply that states no length ends wherever the connection does.
        if !is_counted && stated.is_some_and(|len| version.len < len && len < u64::MAX) {
            return Err(Setback::cut_short());
        }
        expected.iter().try_for_each(|expected| expected.expect_same(&version))?;
        Ok((version, file))
    })
}

fn no_room(error: io::Error) -> Setback {
    let problem = format!("the server gives no ranges, and a temporary copy fails: {error}; set TMPDIR");
    Setback::Final(io::Error::new(error.kind(), problem))
}

fn decoded(reply: Response) -> Result<Box<dyn Read>, Setback> {
    let (encoding, reply) = (encoding(&reply), Paced::new(reply));
    Ok(match encoding.as_deref() {
        None => Box::new(reply),
        Some("gzip" | "x-gzip") => Box::new(flate2::read::MultiGzDecoder::new(reply)),
        Some("deflate") => Box::new(flate2::read::ZlibDecoder::new(reply)),
        Some("zstd") => Box::new(zstd::Decoder::new(reply).map_err(Setback::Final)?),
        #[cfg(feature = "more-formats")]
        Some("br") => Box::new(brotli_decompressor::Decompressor::new(reply, 1 << 16)),
        Some(other) => {
            let other = escape_name(other.as_bytes());
            let problem = format!("the server compresses it as '{other}'; have it sent as it is");
            return Err(Setback::Final(io::Error::other(problem)));
        }
    })
}
