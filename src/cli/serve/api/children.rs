//! What lies directly in a directory. An index need not have entries for directories, so names alone can imply one.

use bstr::ByteSlice;
use lyndex::{Entry, EntryKind, Index, Result};

use super::shelf::Served;

pub struct Child {
    /// The whole name.
    pub name: Vec<u8>,
    /// The number of its index.
    pub index: usize,
    /// None for a directory that is only implied.
    pub entry: Option<Entry>,
    /// Whether anything lies under it.
    pub is_parent: bool,
}

impl Child {
    pub fn last_part(&self) -> &[u8] {
        self.name.rsplit_str("/").next().unwrap_or_default()
    }

    pub fn is_directory(&self) -> bool {
        self.entry.as_ref().is_none_or(|entry| entry.kind() == EntryKind::Directory)
    }
}

/// The first `most` children of `directory` that come after the name `after`, in order. A directory that several
/// indexes have comes once, and all documents of the last name are there.
pub fn children(indexes: &[Served], directory: &[u8], after: Option<&[u8]>, most: usize) -> Result<Vec<Child>> {
    let mut all = Vec::new();
    for served in indexes {
        all.extend(of_index(&served.index, served.number, directory, after, most)?);
    }
    all.sort_by(|a, b| a.name.cmp(&b.name));
    all.dedup_by(|next, kept| {
        let is_same = next.name == kept.name && next.is_directory() && kept.is_directory();
        kept.is_parent |= is_same && next.is_parent;
        is_same
    });
    if let Some(last) = most.checked_sub(1).and_then(|last| all.get(last)).map(|child| child.name.clone()) {
        all.retain(|child| child.name <= last);
    }
    Ok(all)
}

fn of_index(index: &Index, number: usize, directory: &[u8], after: Option<&[u8]>, most: usize) -> Result<Vec<Child>> {
    let (mut entries, mut found) = (index.entries_under(directory)?, Vec::<Child>::new());
    after.into_iter().try_for_each(|after| entries.skip_past(after))?;
    let start = directory.len() + usize::from(!directory.is_empty());
    while let Some(entry) = entries.next().transpose()? {
        let Some(rest) = entry.name().get(start..) else { continue };
        let name = entry.name()[..start + rest.find_byte(b'/').unwrap_or(rest.len())].to_vec();
        let is_below = name.len() < entry.name().len();
        if is_below {
            entries.skip_past(&name)?;
        }
        let is_full = found.len() == most;
        match found.last_mut() {
            Some(last) if last.name == name => last.is_parent = true,
            _ if is_full => break,
            _ => found.push(Child { name, index: number, entry: (!is_below).then_some(entry), is_parent: is_below }),
        }
    }
    Ok(found)
}
