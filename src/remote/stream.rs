//! A remote file from start to end, as a pack is read.

use std::io::{self, Cursor, Read};

use super::Remote;
use crate::container::Fetch;

/// Each fetch takes as much as all before it, within these bounds. The names of a pack then cost little.
const FETCHED_BYTES: (u64, u64) = (16 << 10, 8 << 20);

pub(crate) struct RemoteReader {
    remote: Remote,
    fetched: u64,
    unread: Cursor<Vec<u8>>,
}

impl RemoteReader {
    pub fn new(remote: Remote) -> RemoteReader {
        RemoteReader { remote, fetched: 0, unread: Cursor::default() }
    }
}

impl Read for RemoteReader {
    /// A failure carries the library's own error.
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let left = self.remote.len() - self.fetched;
        if self.unread.position() == self.unread.get_ref().len() as u64 && left > 0 {
            let mut bytes = vec![0; left.min(self.fetched.clamp(FETCHED_BYTES.0, FETCHED_BYTES.1)) as usize];
            self.remote.fetch(&mut [(self.fetched, &mut bytes)]).map_err(io::Error::other)?;
            self.fetched += bytes.len() as u64;
            self.unread = Cursor::new(bytes);
        }
        self.unread.read(out)
    }
}
