//! The documents that a search has yet to visit, with a view of those that come next.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use crate::catalog::{Cursor, Entry};
use crate::error::Result;
use crate::index::Index;

pub(super) type Filter = Box<dyn FnMut(&Entry) -> bool + Send>;

pub(super) struct DocumentQueue {
    index: Index,
    candidates: Box<dyn Iterator<Item = u32> + Send>,
    pub filter: Option<Filter>,
    /// Admitted documents, with their entries if the filter needed those.
    ahead: VecDeque<(u32, Option<Entry>)>,
    cursor: Cursor,
    pub is_ascending: bool,
}

impl DocumentQueue {
    /// A queue of the documents in `scope`: those of `listed`, which is sorted, or else all.
    pub fn new(index: &Index, listed: Option<Arc<[u32]>>, scope: Range<u32>) -> DocumentQueue {
        let candidates: Box<dyn Iterator<Item = u32> + Send> = match listed {
            Some(listed) => {
                let place = |end| listed.partition_point(|&document| document < end);
                Box::new((place(scope.start)..place(scope.end)).map(move |at| listed[at]))
            }
            None => Box::new(scope),
        };
        let (index, ahead, cursor) = (index.clone(), VecDeque::new(), Cursor::default());
        DocumentQueue { index, candidates, filter: None, ahead, cursor, is_ascending: true }
    }

    /// Puts the remaining documents in order of `key`. Equal ones keep their order.
    pub fn sort_by_key<K: Ord>(&mut self, mut key: impl FnMut(&Entry) -> K) -> Result<()> {
        let mut keyed = Vec::new();
        while let Some((document, entry)) = self.pop()? {
            keyed.push((key(&entry.map_or_else(|| self.entry(document), Ok)?), document));
        }
        keyed.sort_by(|a, b| a.0.cmp(&b.0));
        self.ahead.extend(keyed.into_iter().map(|(_, document)| (document, None)));
        self.is_ascending = false;
        Ok(())
    }

    /// The document that comes after `skipped` others.
    pub fn peek(&mut self, skipped: usize) -> Result<Option<u32>> {
        while self.ahead.len() <= skipped {
            let Some(document) = self.candidates.next() else { return Ok(None) };
            let Some(filter) = &mut self.filter else {
                self.ahead.push_back((document, None));
                continue;
            };
            let entry = self.index.document_list()?.get(document.into(), &mut self.cursor)?;
            if filter(entry) {
                self.ahead.push_back((document, Some(entry.clone())));
            }
        }
        Ok(Some(self.ahead[skipped].0))
    }

    pub fn pop(&mut self) -> Result<Option<(u32, Option<Entry>)>> {
        self.peek(0)?;
        Ok(self.ahead.pop_front())
    }

    pub fn entry(&mut self, document: u32) -> Result<Entry> {
        self.index.document_list()?.get(document.into(), &mut self.cursor).cloned()
    }
}
