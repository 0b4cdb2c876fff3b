//! The searches of all the operands, and the one order in which their documents are reported.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};

use lyndex::grep::{PatternMatcher, Query, Search};
use lyndex::{Entry, Index, compare_names};

use super::Report;
use super::args::{Args, Binary};
use super::order::Key;
use crate::outcome::{Failure, Outcome, say, warn};
use crate::output;
use crate::place::Place;

/// ripgrep maps its operands if they are files, and no more than this.
const MOST_MAPPED: usize = 10;

pub struct Operand {
    pub place: Place,
    /// The name of the link by which the place was given, under which its documents are printed.
    link: Option<Vec<u8>>,
    pub index: Index,
    pub search: Search,
    /// Made when a printer first needs it.
    pub matcher: Option<PatternMatcher>,
}

/// The sources, and whether every place gave one. As in ripgrep, one that is missing does not stop the others.
pub fn open(args: &Args, query: &Query, places: Vec<Place>) -> Outcome<(Vec<Operand>, bool)> {
    let given = places.len();
    let (rules, mut planned, mut opened) = (args.filter.compile()?, HashMap::new(), Vec::new());
    let plan = |place: &Place| -> Outcome<(Index, Search)> {
        let index = crate::opened::index_to_search(&place.index)?;
        let search = Search::new(&index, query)?;
        if args.explain {
            say(format_args!("index: {}\n{}", output::path(&place.index), search.explain().trim_end()));
        }
        Ok((index, search))
    };
    for place in places {
        if place.inside.is_empty() {
            opened.push((plan(&place)?, false, place, None));
            continue;
        }
        let (index, whole) = match planned.entry(place.index.clone()) {
            Occupied(known) => known.into_mut(),
            Vacant(room) => room.insert(plan(&place)?),
        };
        let (link, place) = match place.followed(index) {
            Ok(target) => ((target.inside != place.inside).then_some(place.inside), target),
            Err(Failure::Message(problem)) => {
                warn(problem);
                continue;
            }
            Err(other) => return Err(other),
        };
        let is_document = index.entry(&place.inside)?.is_some_and(|entry| entry.document().is_some());
        opened.push(((index.clone(), whole.under(&place.inside)?), is_document, place, link));
    }
    // As in ripgrep, a binary document is not skipped if it is asked for by name.
    let is_complete = opened.len() == given;
    let are_documents = is_complete && given <= MOST_MAPPED && opened.iter().all(|&(_, is_document, ..)| is_document);
    let mut sources = Vec::new();
    for ((index, mut search), is_document, place, link) in opened {
        search = search.past_nul(args.binary == Binary::Named || is_document && !args.unique);
        search = search.as_if_mapped(args.mmap.unwrap_or(are_documents));
        if let Some(rules) = args.filter.compile_for(&index)?.or_else(|| rules.clone()) {
            search = search.filter_entries(rules.at(&place, &index)?);
        }
        if let Some(order) = args.order {
            search = search.sorted_by_key(|entry| order.key(entry))?;
        }
        sources.push(Operand { place, link, index, search, matcher: None });
    }
    Ok((sources, is_complete))
}

/// Reports each document, and returns whether any counted as success. Whole indexes are merged by name.
/// Places inside them are taken in turn, as ripgrep takes its operands, unless another order is asked for.
pub fn visit(args: &Args, sources: &mut [Operand], report: &mut dyn Report) -> Outcome<bool> {
    let is_merged =
        args.order.is_some() || sources.iter().all(|source| source.place.inside.is_empty() && source.link.is_none());
    let together = if is_merged { sources.len().max(1) } else { 1 };
    let next = |source: &mut Operand| -> Outcome<Option<(Option<Key>, Entry)>> {
        let key = |entry: &Entry| args.order.filter(|_| together > 1).map(|order| order.key(entry));
        Ok(source.search.next_document()?.map(|entry| (key(&entry), entry)))
    };
    let compare = |a: &(Option<Key>, Entry), b: &(Option<Key>, Entry)| -> Ordering {
        a.0.cmp(&b.0).then_with(|| compare_names(a.1.name(), b.1.name()))
    };
    let mut has_succeeded = false;
    for group in sources.chunks_mut(together) {
        let mut heads = Vec::new();
        for source in group {
            heads.extend(next(source)?.map(|head| (head, source)));
        }
        // Equal names come in the order of their indexes.
        while let Some(at) = (0..heads.len()).min_by(|&a, &b| compare(&heads[a].0, &heads[b].0)) {
            let (head, source) = &mut heads[at];
            let linked = source.link.as_ref().map(|link| source.place.renamed(head.1.name(), link));
            has_succeeded |= report.document(linked.as_deref().unwrap_or(head.1.name()), source)?;
            if has_succeeded && args.quiet && !args.has_stats() {
                return Ok(true);
            }
            match next(source)? {
                Some(following) => *head = following,
                None => drop(heads.remove(at)),
            }
        }
    }
    Ok(has_succeeded)
}
