//! Chooses documents as ripgrep's walk chooses files: by globs, files of rules, types, dots, depth and size.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use bstr::ByteSlice;
use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};
use lyndex::{Entry, Globs, Index};

use super::Args;
use crate::flags::globs_for;
use crate::outcome::{Failure, Outcome, Status, warn};
use crate::output;
use crate::place::Place;

#[derive(Clone, Copy)]
pub enum TypeChange {
    Select,
    Negate,
    Add,
    Clear,
}

#[derive(Clone, Default)]
pub struct FilterFlags {
    pub globs: Vec<String>,
    pub caseless_globs: Vec<String>,
    pub globs_ignore_case: bool,
    pub types: Vec<(TypeChange, String)>,
    pub ignore_files: Vec<PathBuf>,
    pub skips_ignore_files: bool,
    pub skips_hidden: bool,
    pub max_depth: Option<usize>,
    pub max_size: Option<u64>,
}

impl FilterFlags {
    fn types(&self) -> Outcome<Types> {
        let mut types = TypesBuilder::new();
        types.add_defaults();
        for (change, text) in &self.types {
            match change {
                TypeChange::Select => drop(types.select(text)),
                TypeChange::Negate => drop(types.negate(text)),
                TypeChange::Clear => drop(types.clear(text)),
                TypeChange::Add => types.add_def(text).map_err(|error| Failure::new(format!("--type-add: {error}")))?,
            }
        }
        types.build().map_err(|error| Failure::new(format!("{error}; --type-list shows the types, or use -g")))
    }

    fn globs(&self, keeps_negated: bool) -> Result<Override, ignore::Error> {
        let mut builder = OverrideBuilder::new(".");
        for (globs, ignores_case) in [(&self.globs, self.globs_ignore_case), (&self.caseless_globs, true)] {
            builder.case_insensitive(ignores_case)?;
            globs
                .iter()
                .filter(|glob| keeps_negated || !glob.starts_with('!'))
                .try_for_each(|glob| builder.add(glob).map(drop))?;
        }
        builder.build()
    }

    fn ignored(&self) -> Result<Gitignore, ignore::Error> {
        let mut builder = GitignoreBuilder::new(".");
        // As in ripgrep, the search goes on without a file or a rule that cannot be read.
        self.ignore_files
            .iter()
            .filter(|_| !self.skips_ignore_files)
            .filter_map(|path| builder.add(path))
            .for_each(warn);
        builder.build()
    }

    /// The rules for `index`, if its IDs give the globs another meaning.
    pub fn compile_for(&self, index: &Index) -> Outcome<Option<Arc<Rules>>> {
        let globs = globs_for(&self.globs, index)?;
        if globs == self.globs { Ok(None) } else { FilterFlags { globs, ..self.clone() }.compile() }
    }

    /// The rules, unless they admit everything.
    pub fn compile(&self) -> Outcome<Option<Arc<Rules>>> {
        let FilterFlags { skips_hidden, max_depth, max_size, .. } = *self;
        let lists = self.globs.len() + self.caseless_globs.len() + self.types.len() + self.ignore_files.len();
        if lists == 0 && !skips_hidden && max_depth.is_none() && max_size.is_none() {
            return Ok(None);
        }
        let [globs, including] = [true, false].map(|keeps_negated| self.globs(keeps_negated).map_err(Failure::new));
        let (globs, including, ignored) = (globs?, including?, self.ignored().map_err(Failure::new)?);
        let types = if self.types.is_empty() { Types::empty() } else { self.types()? };
        Ok(Some(Rules { globs, including, ignored, types, skips_hidden, max_depth, max_size }.into()))
    }
}

pub fn list_types(args: &Args) -> Outcome {
    let (types, mut out) = (args.filter.types()?, output::stdout());
    for definition in types.definitions() {
        writeln!(out, "{}: {}", definition.name(), definition.globs().join(", "))?;
    }
    out.flush()?;
    Ok(Status::of_search(!types.definitions().is_empty()))
}

pub struct Rules {
    globs: Override,
    /// Those of them that do not exclude.
    including: Override,
    ignored: Gitignore,
    types: Types,
    skips_hidden: bool,
    max_depth: Option<usize>,
    max_size: Option<u64>,
}

impl Rules {
    /// Whether a walk that has got to the directory above `name` takes it. A glob has the last word.
    fn take(&self, name: &[u8], is_directory: bool, needs_no_glob: bool) -> bool {
        let path = name.to_path_lossy();
        match self.globs.matched(&path, is_directory || needs_no_glob) {
            Match::None => {}
            verdict => return verdict.is_whitelist(),
        }
        let verdicts =
            [self.ignored.matched(&path, is_directory).map(drop), self.types.matched(&path, is_directory).map(drop)];
        let is_hidden = self.skips_hidden && name.rsplit_str("/").next().is_some_and(|last| last.starts_with(b"."));
        !verdicts.iter().any(Match::is_ignore) && (!is_hidden || verdicts.iter().any(Match::is_whitelist))
    }

    /// The test of the documents at `place`.
    pub fn at(self: Arc<Rules>, place: &Place, index: &Index) -> Outcome<impl FnMut(&Entry) -> bool + use<>> {
        let (roots, given) = (place.spare(Globs::default(), &index.paths()?), place.inside.len());
        let (is_fasta, mut latest) = (index.is_fasta(), None::<(Vec<u8>, bool)>);
        Ok(move |entry: &Entry| {
            let name = entry.name();
            let root = roots.spared(name);
            let top = if given > 0 { given } else { root };
            let depth = name[top..].split_str("/").filter(|part| !part.is_empty()).count();
            if given == name.len() {
                return true;
            } else if self.max_depth.is_some_and(|most| depth > most)
                || self.max_size.is_some_and(|most| entry.size() > most)
            {
                return false;
            } else if root == name.len() {
                let path = name.to_path_lossy();
                return !self
                    .including
                    .matched(&path, false)
                    .map(drop)
                    .or(self.types.matched(&path, false).map(drop))
                    .is_ignore();
            }
            let (above, directory) = (name.find_iter("/"), &name[..name.rfind_byte(b'/').unwrap_or(0)]);
            if latest.as_ref().is_none_or(|(known, _)| known != directory) {
                let is_taken = above.filter(|&end| end > root).all(|end| self.take(&name[..end], true, false));
                latest = Some((directory.into(), is_taken));
            }
            // A glob that includes a FASTA file includes its records.
            let is_included = |end: usize| self.globs.matched(name[..end].to_path_lossy(), true).is_whitelist();
            latest.as_ref().is_some_and(|&(_, is_taken)| is_taken)
                && self.take(name, false, is_fasta && name.find_iter("/").any(is_included))
        })
    }
}
