//! What a search can tell, once it has ended, of the documents that it passed over.

use std::collections::hash_map::Entry::Vacant;
use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Search;
use crate::catalog::Entry;
use crate::error::Result;
use crate::grep::examine::{Examiner, SearchContext};
use crate::grep::lookahead::{Route, route};
use crate::grep::queue::DocumentQueue;
use crate::grep::walk::searched_range;

/// A binary document can be one long line, which must fit in memory.
const LARGEST_BINARY: u64 = 256 << 20;

impl Search {
    /// How many admitted documents were not visited, and how many of their bytes ripgrep would have searched.
    pub fn passed_over(&mut self) -> Result<(u64, u64)> {
        let shared = Arc::clone(&self.shared);
        let (pieces, mut all) = (shared.index.pieces(), DocumentQueue::new(&shared.index, None, self.scope.clone()));
        all.filter = self.readers.ahead.queue.filter.take();
        self.visited.sort_unstable();
        let (mut documents, mut bytes) = (0, 0u64);
        let (mut examiner, mut stops_at_once) = (Examiner::default(), FxHashMap::default());
        while let Some((document, _)) = all.pop()? {
            if self.visited.binary_search(&document).is_ok() {
                continue;
            }
            let row = pieces.of_document(document)?;
            let route = route(&shared, row.clone())?;
            documents += 1;
            if route == Route::Binary && self.stops_at_first_nul() {
                let number = pieces.text_of(row.start)?;
                if let Vacant(room) = stops_at_once.entry(number) {
                    let nul = examiner.early_nul(&shared.index, number, pieces.text(number)?)?;
                    room.insert(nul.is_some());
                }
                if stops_at_once[&number] {
                    continue;
                }
            }
            bytes = bytes.saturating_add(match route {
                Route::Indexed => searched_range(&shared, document).map(|range| range.end - range.start)?,
                _ => self.run(document, &mut |_| ControlFlow::Continue(()))?.searched,
            });
        }
        self.readers.ahead.queue.filter = all.filter;
        Ok((documents, bytes))
    }

    /// The first document that was passed over as binary, and has a selected line when it is taken as text.
    /// Those of more than 256 MiB are not tried.
    pub fn binary_match(&self) -> Result<Option<Entry>> {
        let SearchContext { index, query, plan } = &*self.shared;
        let mut documents = Vec::new();
        for &document in &self.binary {
            documents.extend((index.pieces().document_len(document)? <= LARGEST_BINARY).then_some(document));
        }
        if documents.is_empty() {
            return Ok(None);
        }
        documents.sort_unstable();
        let mut shared = SearchContext { index: index.clone(), query: query.clone(), plan: Arc::clone(plan) };
        shared.query.options.binary_as_text = true;
        Search::start(shared.into(), Some(documents.into()), self.scope.clone()).next_document()
    }
}
