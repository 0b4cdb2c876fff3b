//! Gives up on a reply that drips. A limit on silence alone starts again with each byte.

use std::io::{self, Read};
use std::time::{Duration, Instant};

/// A reply has so long, and then so much more for each byte that it brings.
const START: Duration = Duration::from_secs(15);
const PER_BYTE: Duration = Duration::from_millis(1);

pub(super) struct Paced<R> {
    body: R,
    due: Instant,
}

impl<R> Paced<R> {
    pub fn new(body: R) -> Paced<R> {
        Paced { body, due: Instant::now() + START }
    }

    pub fn is_late(&self) -> bool {
        Instant::now() > self.due
    }
}

impl<R: Read> Read for Paced<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.is_late() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.body.read(out).inspect(|&len| self.due += PER_BYTE * len as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_earn_time_and_a_late_reply_gives_no_more() {
        let mut reply = Paced::new(io::repeat(0));
        let due = reply.due;
        reply.read_exact(&mut [0; 2000]).unwrap();
        assert_eq!(reply.due - due, Duration::from_secs(2));
        reply.due = due - START - PER_BYTE;
        assert!(reply.read(&mut [0]).is_err());
    }
}
