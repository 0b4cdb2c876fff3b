//! What becomes of each new text. An incompressible one waits to be stored. Any other is parsed if the
//! layout is known to be full, and otherwise waits in the spool until all input has been seen.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::budget::Budget;
use super::full::Drafts;
use super::plan::Home;
use super::{BuildOptions, held};
use crate::container::Spool;
use crate::error::{Error, Result};
use crate::layout::Layout;
use crate::layout::full::Forecast;

/// The texts that wait are compressed at this level, which is about as quick as reading them.
const WAITING_LEVEL: i32 = 1;

pub(super) struct Intake {
    pub spool: Arc<Spool>,
    /// Only if the layout is full.
    pub drafts: Option<Drafts>,
    /// Of the texts that wait, unless the layout was chosen by name.
    pub forecast: Option<Mutex<Forecast>>,
    least_stored: usize,
    /// How many more bytes may wait without being compressed.
    plain_left: AtomicU64,
}

/// Whether neither a byte histogram nor a quick compression finds a tenth to save.
pub(super) fn is_incompressible(bytes: &[u8]) -> bool {
    let mut counts = [0u64; 256];
    let sample = bytes.iter().step_by((bytes.len() / 4096) | 1);
    sample.for_each(|&byte| counts[usize::from(byte)] += 1);
    let (total, squares) = (counts.iter().sum::<u64>(), counts.iter().map(|count| count * count).sum::<u64>());
    // Two bytes of noise are equal one time in 256, and two of text one time in 30 or oftener.
    squares * 48 < total * total
        && zstd::bulk::compress(bytes, 1).is_ok_and(|packed| packed.len() > bytes.len() - bytes.len() / 10)
}

impl Intake {
    pub fn new(options: &BuildOptions, layout: Layout, budget: Budget, spool: Arc<Spool>) -> Intake {
        Intake {
            spool,
            drafts: (layout == Layout::Full).then(|| Drafts::new(options.scale.shape.clone(), budget)),
            forecast: (layout == Layout::Auto).then(Mutex::default),
            least_stored: if options.index_incompressible { usize::MAX } else { options.scale.least_stored },
            plain_left: options.scale.plain_waiting.into(),
        }
    }

    /// Finds a home for a text whose first `len` bytes are its own.
    pub fn take(&self, bytes: &[u8], len: usize) -> Result<Home> {
        if len >= self.least_stored && is_incompressible(bytes) {
            return Ok(Home::Incompressible(self.spool.push(bytes)?.start));
        }
        if let Some(drafts) = &self.drafts {
            return drafts.parse(bytes, len, &self.spool);
        }
        if let Some(forecast) = &self.forecast {
            let mut branch = held(forecast.lock()).branch();
            branch.add_text(bytes);
            held(forecast.lock()).absorb(branch);
        }
        if self.plain_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes.len() as u64)).is_ok() {
            return Ok(Home::Waiting { offset: self.spool.push(bytes)?.start, frame_len: None });
        }
        thread_local!(static COMPRESSOR: std::cell::RefCell<zstd::zstd_safe::CCtx<'static>> = Default::default());
        let mut frame = Vec::with_capacity(zstd::zstd_safe::compress_bound(bytes.len()));
        let compressed = COMPRESSOR.with_borrow_mut(|compressor| compressor.compress(&mut frame, bytes, WAITING_LEVEL));
        compressed.map_err(|code| Error::output(std::io::Error::other(zstd::zstd_safe::get_error_name(code))))?;
        Ok(Home::Waiting { offset: self.spool.push(&frame)?.start, frame_len: Some(frame.len() as u32) })
    }
}
