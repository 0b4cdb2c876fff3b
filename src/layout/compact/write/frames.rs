//! Compresses closed blocks on all threads, and keeps each with its columns of the filter in a spool.

use std::ops::Range;
use std::sync::mpsc::{self, Receiver, SyncSender, TrySendError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use zstd::bulk::Compressor;
use zstd::zstd_safe::CParameter;

use crate::container::Spool;
use crate::error::{Error, Result};
use crate::layout::compact::blocks::BlockDecoder;
use crate::layout::compact::filter::Grams;
use crate::layout::compact::geometry::Geometry;

/// Higher levels take twice the time to save a fiftieth. Passing over matches of four bytes makes logs
/// smaller, and all blocks a tenth quicker to decompress.
const LEVEL: i32 = 7;
const LEAST_MATCH: u32 = 5;
/// A block gets this many bits of the filter for each gram, but no more than a third of its frame, and
/// a quarter if it is mostly noise.
const BITS_PER_GRAM: usize = 5;
const QUEUED_PER_THREAD: usize = 4;

/// A block in the spool: its frame, and then its columns.
#[derive(Clone)]
pub(super) struct Spooled {
    place: Range<u64>,
    pub columns: u8,
}

impl Spooled {
    /// Spools the frame of a block whose grams have been collected.
    pub fn new(mut frame: Vec<u8>, grams: &Grams, columns: u8, geometry: Geometry, spool: &Spool) -> Result<Spooled> {
        grams.append_columns(geometry, columns, &mut frame);
        Ok(Spooled { place: spool.push(&frame)?, columns })
    }

    /// The frame and the columns.
    pub fn read<'a>(&self, geometry: Geometry, spool: &Spool, buffer: &'a mut Vec<u8>) -> Result<(&'a [u8], &'a [u8])> {
        buffer.resize((self.place.end - self.place.start) as usize, 0);
        spool.read(self.place.start, buffer)?;
        Ok(buffer.split_at(buffer.len() - usize::from(self.columns) * geometry.column_bytes()))
    }

    /// The bytes of a block that this writer spooled.
    pub fn decode(
        &self,
        geometry: Geometry,
        spool: &Spool,
        decoder: &mut BlockDecoder,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let lost = || Error::output(std::io::Error::other("a temporary file has changed"));
        decoder.decode(self.read(geometry, spool, &mut Vec::new())?.0, out).ok_or_else(lost)
    }
}

#[derive(Clone)]
enum State {
    Waiting(Arc<[u8]>),
    Done(Spooled),
}

struct Compression {
    geometry: Geometry,
    spool: Arc<Spool>,
    /// Each closed block, and the first failure of a thread.
    blocks: Mutex<(Vec<State>, Option<Error>)>,
    queue: Mutex<Receiver<u32>>,
}

/// One thread's room for compressing.
#[derive(Default)]
struct Press {
    compressor: Option<Compressor<'static>>,
    grams: Grams,
}

impl Press {
    fn compress(&mut self, block: &[u8]) -> std::io::Result<Vec<u8>> {
        let compressor = self.compressor.take().map_or_else(|| Compressor::new(LEVEL), Ok)?;
        let compressor = self.compressor.insert(compressor);
        compressor.set_parameter(CParameter::MinMatch(LEAST_MATCH))?;
        compressor.compress(block)
    }
}

impl Compression {
    fn blocks(&self) -> MutexGuard<'_, (Vec<State>, Option<Error>)> {
        self.blocks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn compress(&self, block: u32, press: &mut Press) -> Result<()> {
        let State::Waiting(bytes) = self.blocks().0[block as usize].clone() else { return Ok(()) };
        let frame = press.compress(&bytes).map_err(Error::output)?;
        let most = frame.len() / if 2 * frame.len() > bytes.len() { 4 } else { 3 };
        let columns = most.min(press.grams.collect(&bytes) * BITS_PER_GRAM / 8) / self.geometry.column_bytes();
        let spooled = Spooled::new(frame, &press.grams, columns.clamp(1, 255) as u8, self.geometry, &self.spool)?;
        self.blocks().0[block as usize] = State::Done(spooled);
        Ok(())
    }

    /// Compresses what is queued, until the queue is closed.
    fn work(&self, press: &mut Press) {
        let next = || self.queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        while let Some(block) = next() {
            if let Err(error) = self.compress(block, press) {
                self.blocks().1.get_or_insert(error);
            }
        }
    }
}

pub(super) struct Frames {
    shared: Arc<Compression>,
    /// Dropping it ends the threads.
    queue: Option<SyncSender<u32>>,
    threads: Vec<JoinHandle<()>>,
    press: Press,
    decoder: BlockDecoder,
}

impl Frames {
    /// The caller is one of `threads`. It compresses whenever the others are behind.
    pub fn new(geometry: Geometry, spool: Arc<Spool>, threads: usize) -> Frames {
        let (sender, receiver) = mpsc::sync_channel(QUEUED_PER_THREAD * (threads - 1));
        let shared = Arc::new(Compression { geometry, spool, blocks: Mutex::default(), queue: Mutex::new(receiver) });
        // If the system refuses a thread, the others do its share.
        let spawn = |_| {
            let shared = Arc::clone(&shared);
            std::thread::Builder::new().spawn(move || shared.work(&mut Press::default())).ok()
        };
        let threads = (1..threads).map_while(spawn).collect();
        Frames { shared, queue: Some(sender), threads, press: Press::default(), decoder: BlockDecoder::default() }
    }

    /// Takes the next block.
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        let mut blocks = self.shared.blocks();
        blocks.1.take().map_or(Ok(()), Err)?;
        blocks.0.push(State::Waiting(bytes.into()));
        let block = blocks.0.len() as u32 - 1;
        drop(blocks);
        match self.queue.as_ref().map(|queue| queue.try_send(block)) {
            Some(Ok(())) => Ok(()),
            Some(Err(TrySendError::Full(_) | TrySendError::Disconnected(_))) | None => {
                self.shared.compress(block, &mut self.press)
            }
        }
    }

    /// Puts the bytes of a closed block into `out`.
    pub fn load(&mut self, block: u32, out: &mut Vec<u8>) -> Result<()> {
        let state = self.shared.blocks().0[block as usize].clone();
        match state {
            State::Waiting(bytes) => (*bytes).clone_into(out),
            State::Done(spooled) => spooled.decode(self.shared.geometry, &self.shared.spool, &mut self.decoder, out)?,
        }
        Ok(())
    }

    /// Waits for every block.
    pub fn finish(mut self) -> Result<Vec<Spooled>> {
        self.queue = None;
        self.shared.work(&mut self.press);
        for thread in std::mem::take(&mut self.threads) {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        let (blocks, failure) = std::mem::take(&mut *self.shared.blocks());
        let done = |state| match state {
            State::Done(spooled) => Some(spooled),
            State::Waiting(_) => None,
        };
        failure.map_or(Ok(()), Err)?;
        blocks
            .into_iter()
            .map(done)
            .collect::<Option<_>>()
            .ok_or_else(|| Error::invalid("the build has already failed"))
    }
}

impl Drop for Frames {
    fn drop(&mut self) {
        self.queue = None;
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}
