//! Which documents a search is of: the parameters `under` and `path`.

use bstr::ByteSlice;
use lyndex::{Globs, Index};

use super::{Asked, Call, Refusal};

#[derive(Clone)]
pub struct Scope {
    pub under: Vec<u8>,
    /// Strings in lower case, and whether a name must have each or must lack it.
    words: Vec<(Vec<u8>, bool)>,
    globs: Globs,
}

impl Scope {
    pub fn of(call: &Call) -> Asked<Scope> {
        let (mut words, mut globs) = (Vec::new(), Vec::new());
        for given in call.params.text("path")?.split_whitespace() {
            let (sign, word) = given.split_at(usize::from(given.starts_with('!')));
            if word.contains(['*', '?', '{']) {
                // Names start with a version, which whoever types a path seldom means.
                let is_tied =
                    word.starts_with(['/']) || word.starts_with("**") || !word.trim_end_matches('/').contains('/');
                globs.push(format!("{sign}{}{word}", if is_tied { "" } else { "**/" }));
            } else if !word.is_empty() {
                words.push((word.as_bytes().to_lowercase(), sign.is_empty()));
            }
        }
        Ok(Scope { under: directory(call)?, words, globs: Globs::new(globs)? })
    }

    /// This scope, for the names of `index`.
    pub fn for_index(&self, index: &Index) -> Scope {
        Scope { globs: self.globs.clone().inherited(index.is_fasta()), ..self.clone() }
    }

    pub fn is_everything(&self) -> bool {
        self.under.is_empty() && self.words.is_empty() && self.globs.is_empty()
    }

    pub fn admits(&self, name: &[u8]) -> bool {
        let has_words = || {
            let name = [b"/", &name.to_lowercase()[..]].concat();
            self.words.iter().all(|(word, is_wanted)| name.contains_str(word) == *is_wanted)
        };
        lyndex::is_under(name, &self.under) && (self.words.is_empty() || has_words()) && self.globs.admits(name)
    }
}

/// The name that `under` gives, which some index must have.
pub fn directory(call: &Call) -> Asked<Vec<u8>> {
    let name = call.params.bytes("under").unwrap_or_default().trim_with(|letter| letter == '/');
    for served in call.indexes()? {
        let first = served.index.entries_under(name)?.next().transpose()?;
        if name.is_empty() || first.is_some_and(|entry| lyndex::is_under(entry.name(), name)) {
            return Ok(name.into());
        }
    }
    Err(Refusal::unknown(name))
}
