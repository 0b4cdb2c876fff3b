//! `/api/count` and `/api/locate`: the occurrences of a string of bytes, overlapping ones included.

use std::collections::HashMap;

use lyndex::{Entry, Result};

use super::scope::Scope;
use super::shelf::Served;
use super::{Asked, Call, Cut, Object, Refusal, object, page};
use crate::output::insert_bytes;

const DEFAULT_OCCURRENCES: u64 = 100;
const MOST_OCCURRENCES: u64 = 5000;

fn pattern<'a>(call: &'a Call) -> Asked<&'a [u8]> {
    call.params.bytes("q").filter(|bytes| !bytes.is_empty()).ok_or_else(|| Refusal::invalid("give a string as q"))
}

pub fn count(call: &Call) -> Asked {
    let (pattern, scope, mut total) = (pattern(call)?, Scope::of(call)?, 0u64);
    for Served { index, .. } in call.indexes()? {
        if scope.is_everything() {
            total = total.saturating_add(index.count(pattern)?);
            continue;
        }
        let (scope, mut counts) = (scope.for_index(index), HashMap::<u64, u64>::new());
        for found in index.locate(pattern)? {
            *counts.entry(call.check().and(found)?.document).or_default() += 1;
        }
        // Names are quickest to read in order.
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable();
        for (document, count) in counts {
            total += if scope.admits(index.document(document)?.name()) { count } else { 0 };
        }
    }
    Ok(object([("count", total.into()), ("cut_short", ().into())]))
}

/// The occurrences come index by index, and `after` is how many to pass over.
pub fn locate(call: &Call) -> Asked {
    let (pattern, scope, indexes) = (pattern(call)?, Scope::of(call)?, call.indexes()?);
    let limit = call.params.number("limit", 1..=MOST_OCCURRENCES)?.unwrap_or(DEFAULT_OCCURRENCES) as usize;
    let after = call.params.number("after", 0..=u64::MAX >> 1)?.unwrap_or(0);
    let (mut to_pass, mut occurrences) = (after, Vec::new());
    let mut fill = || -> Result<Option<Cut>> {
        for Served { index, number, .. } in indexes {
            let (scope, mut current) = (scope.for_index(index), None::<(Entry, bool)>);
            for found in index.locate_sorted(pattern)? {
                let found = found?;
                let (entry, is_admitted) =
                    match current.take().filter(|(entry, _)| entry.document() == Some(found.document)) {
                        Some(known) => current.insert(known),
                        None => current.insert(
                            index.document(found.document).map(|entry| (entry.clone(), scope.admits(entry.name())))?,
                        ),
                    };
                if !*is_admitted || to_pass > 0 {
                    to_pass -= u64::from(*is_admitted);
                } else if occurrences.len() == limit {
                    return Ok(Some(Cut::Results));
                } else {
                    let mut fields = Object::new();
                    insert_bytes(&mut fields, "name", entry.name());
                    fields.extend(object([("index", (*number).into()), ("offset", found.offset.into())]));
                    occurrences.push(fields);
                }
            }
        }
        Ok(None)
    };
    let cut = call.cut(fill())?;
    let next = (cut.is_some() && !occurrences.is_empty()).then(|| (after + occurrences.len() as u64).to_string());
    Ok(page("occurrences", occurrences, next, cut))
}
