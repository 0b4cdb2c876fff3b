//! `/api/list`: what lies directly in a directory.

use super::children::{Child, children};
use super::{Asked, Call, Cut, Object, Refusal, object, page, scope};
use crate::output::{from_hex, hex, insert_bytes};

const DEFAULT_ENTRIES: u64 = 1000;
const MOST_ENTRIES: u64 = 5000;

pub fn answer(call: &Call) -> Asked {
    let (directory, indexes) = (scope::directory(call)?, call.indexes()?);
    let limit = call.params.number("limit", 1..=MOST_ENTRIES)?.unwrap_or(DEFAULT_ENTRIES) as usize;
    let after = from_hex(call.params.bytes("after").unwrap_or_default())
        .ok_or_else(|| Refusal::invalid("after must be the `next` of an earlier reply"))?;
    let found = children(indexes, &directory, Some(&after[..]).filter(|name| !name.is_empty()), limit)?;
    let mut next = found.last().filter(|_| found.len() >= limit).map(|last| &last.name[..]);
    if next.is_some() && children(indexes, &directory, next, 1)?.is_empty() {
        next = None;
    }
    Ok(page("entries", found.iter().map(entry).collect(), next.map(hex), next.map(|_| Cut::Results)))
}

fn entry(child: &Child) -> Object {
    let mut fields = child.entry.as_ref().map(crate::ls::object).unwrap_or_else(|| {
        let mut implied = Object::new();
        insert_bytes(&mut implied, "name", &child.name);
        implied.insert("kind".into(), "directory".into());
        implied
    });
    fields.extend(object([("index", child.index.into()), ("has_children", child.is_parent.into())]));
    fields
}
