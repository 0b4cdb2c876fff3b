//! The documents that a search has yet to visit, with a view of those that come next.

use std::collections::VecDeque;

use crate::catalog::{Cursor, Entry};
use crate::error::Result;
use crate::index::Index;

pub(super) type Filter = Box<dyn FnMut(&[u8]) -> bool + Send>;

pub(super) struct Queue {
    index: Index,
    candidates: Box<dyn Iterator<Item = u32> + Send>,
    pub filter: Option<Filter>,
    /// Admitted documents, with their entries if the filter needed those.
    ahead: VecDeque<(u32, Option<Entry>)>,
    cursor: Cursor,
}

impl Queue {
    /// A queue of `documents`, or else of all.
    pub fn new(index: &Index, documents: Option<Vec<u32>>) -> Queue {
        let candidates: Box<dyn Iterator<Item = u32> + Send> = match documents {
            Some(documents) => Box::new(documents.into_iter()),
            None => Box::new(0..index.pieces().document_count()),
        };
        Queue { index: index.clone(), candidates, filter: None, ahead: VecDeque::new(), cursor: Cursor::default() }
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
            if filter(entry.name()) {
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
