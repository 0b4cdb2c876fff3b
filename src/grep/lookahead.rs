//! Gives what was found in a text, and has the texts that will be wanted next examined meanwhile.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::examine::SearchContext;
use super::findings::Findings;
use super::queue::DocumentQueue;
use crate::error::Result;
use crate::layout::Found;

/// A batch looks no further ahead than so many documents.
const LOOKAHEAD: usize = 1 << 15;

/// How a document is searched.
#[derive(PartialEq, Eq)]
pub(super) enum Route {
    Indexed,
    Binary,
    Decoded,
}

pub(super) fn route(shared: &SearchContext, row: Range<u32>) -> Result<Route> {
    let (pieces, mut route) = (shared.index.pieces(), Route::Indexed);
    for piece in row.clone() {
        let text = pieces.text(pieces.text_of(piece)?)?;
        if shared.query.decoding.changes(text, piece == row.start) {
            return Ok(Route::Decoded);
        }
        if shared.query.is_binary(text) {
            route = Route::Binary;
        }
    }
    Ok(route)
}

/// The findings, and the queue from which they are filled ahead of need.
pub(super) struct Forerunner {
    pub shared: Arc<SearchContext>,
    pub queue: DocumentQueue,
    pub findings: Findings,
}

impl Forerunner {
    /// What the first of the pieces `wanted` holds. The others are wanted after it.
    pub fn found(&mut self, wanted: Range<u32>) -> Result<Arc<Found>> {
        let needed = self.shared.index.pieces().text_of(wanted.start)?;
        if let Some(found) = self.findings.get(needed) {
            return Ok(Arc::clone(found));
        }
        self.findings.finish(needed)?;
        if self.findings.get(needed).is_none() {
            self.start_batch(wanted.clone())?;
            self.findings.finish(needed)?;
        }
        let found = self.findings.get(needed).cloned().ok_or_else(|| self.shared.index.pieces().disagree())?;
        if self.findings.can_work_ahead(&self.shared, self.findings.batch) {
            self.start_batch(wanted)?;
        }
        Ok(found)
    }

    /// Starts on the unknown texts of `wanted` and of the documents in the queue.
    fn start_batch(&mut self, mut wanted: Range<u32>) -> Result<()> {
        let (shared, pieces) = (&*self.shared, self.shared.index.pieces());
        self.findings.make_room(shared, if self.queue.is_ascending { wanted.start } else { 0 })?;
        let (mut batch, mut chosen, mut work, mut skipped) = (Vec::new(), FxHashSet::default(), 0, 0);
        while work < self.findings.batch && skipped < LOOKAHEAD {
            if let Some(piece) = wanted.next() {
                let text = pieces.text_of(piece)?;
                if self.findings.get(text).is_none() && chosen.insert(text) {
                    let more = shared.work(text, pieces.text(text)?);
                    work += more;
                    batch.push((text, more));
                }
                continue;
            }
            let Some(document) = self.queue.peek(skipped)? else { break };
            let row = pieces.of_document(document)?;
            skipped += 1;
            if row.len() == 1 && self.findings.get(pieces.text_of(row.start)?).is_some() {
                continue;
            }
            wanted = match route(shared, row.clone())? {
                Route::Indexed => row,
                Route::Binary => row.start..row.start + 1,
                Route::Decoded => 0..0,
            };
        }
        self.findings.start(&self.shared, &batch, work);
        Ok(())
    }
}
