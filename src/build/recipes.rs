//! The paths of an index and the options that each was read with: recording them, reading by them in a
//! sync, and warning where an update reads otherwise.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::plan::{Name, Plan};
use super::reading::Reading;
use super::{BuildOptions, Builder, NoticeKind};
use crate::catalog::Globs;
use crate::catalog::name::{self, is_under};
use crate::error::Result;
use crate::index::{IndexedPath, Recipe, Settings};

impl BuildOptions {
    pub(super) fn recipe(&self) -> Recipe {
        let Reading { follow_links, decompress, decompress_all, gitignore, .. } = self.reading;
        let decompress = if decompress_all { 2 } else { decompress.into() };
        Recipe { follow_links, decompress, gitignore, globs: self.globs.patterns().to_vec() }
    }

    fn read_by(&mut self, recipe: &Recipe) -> Result<()> {
        let Recipe { follow_links, decompress, gitignore, .. } = *recipe;
        self.reading = Reading {
            follow_links,
            decompress: decompress > 0,
            decompress_all: decompress > 1,
            gitignore,
            ..self.reading
        };
        if self.globs.patterns() != recipe.globs {
            self.globs = Globs::new(&recipe.globs)?;
        }
        Ok(())
    }
}

impl Recipe {
    /// These options and the `given` ones. Globs that are given take the place of the others.
    fn with(&self, given: &Recipe) -> Recipe {
        Recipe {
            follow_links: self.follow_links || given.follow_links,
            decompress: self.decompress.max(given.decompress),
            gitignore: self.gitignore || given.gitignore,
            globs: if given.globs.is_empty() { &self.globs } else { &given.globs }.clone(),
        }
    }
}

/// The recorded options for the input at hand, where those are not the ones that it is read with.
pub(crate) struct Recorded {
    pub recipe: Recipe,
    pub globs: Globs,
}

#[derive(Default)]
pub(super) struct Recipes {
    /// The builder's own options.
    given: Recipe,
    /// As in [`Settings`].
    general: Option<Recipe>,
    paths: BTreeMap<Name, Recipe>,
    /// Where the paths that the old index had seem to be on disk.
    places: Option<Vec<(PathBuf, Vec<u8>)>>,
    /// The differences that have been reported, each once for a build.
    reported: Vec<&'static str>,
}

impl Recipes {
    pub fn new(options: &BuildOptions) -> Recipes {
        Recipes { given: options.recipe(), general: Some(options.recipe()), ..Recipes::default() }
    }

    /// The recorded path that `name` is, or lies under.
    fn covering(&self, name: &[u8]) -> Option<(&Name, &Recipe)> {
        self.paths.range(..=Name(name.into())).next_back().filter(|(path, _)| is_under(name, &path.0))
    }

    /// Records a path in place of those under it. One that lies under another is part of that.
    fn record(&mut self, name: &[u8], recipe: Recipe) {
        if self.covering(name).is_none_or(|(path, _)| *path.0 == *name) {
            let later = self.paths.range(Name(name.into())..).map(|(path, _)| path.0.clone());
            let inner: Vec<_> = later.take_while(|path| is_under(path, name)).collect();
            inner.into_iter().for_each(|path| drop(self.paths.remove(&Name(path))));
            self.paths.insert(Name(name.into()), recipe);
        }
    }

    /// Takes over the records of an index, of which a merge takes what `globs` admit.
    pub fn merge(&mut self, settings: Settings, globs: &[String], is_first: bool) {
        let narrowed = |mut recipe: Recipe| {
            recipe.globs.extend_from_slice(globs);
            recipe
        };
        self.general = settings.recipe.map(narrowed).or(self.general.take().filter(|_| !is_first));
        settings.paths.into_iter().for_each(|path| self.record(&path.name, narrowed(path.recipe)));
    }

    /// What an index of `plan` records. A path goes with its last entry.
    pub fn settle(self, plan: &Plan) -> (Option<Recipe>, Vec<IndexedPath>) {
        let paths = self.paths.into_iter().filter(|(path, _)| plan.under(&path.0).next().is_some());
        (self.general, paths.map(|(path, recipe)| IndexedPath { name: path.0.into(), recipe }).collect())
    }

    /// The recorded path that has the file at `path`, whose name lies under none.
    fn other_name(&mut self, path: &Path) -> Option<Vec<u8>> {
        let places = self.places.get_or_insert_with(|| {
            // A name has lost any leading `/`.
            let spellings = self
                .paths
                .keys()
                .flat_map(|name| [".", "/"].map(|top| (Path::new(top).join(name::to_path(&name.0)), name)));
            spellings
                .filter_map(|(path, name)| Some((path.canonicalize().ok()?, name.0.to_vec())))
                .filter(|(path, _)| path.parent().is_some())
                .collect()
        });
        let path = path.canonicalize().ok()?;
        places.iter().find(|(place, _)| path.starts_with(place)).map(|(_, name)| name.clone())
    }
}

impl Builder {
    /// Sets the options for reading the input called `name`. `path` is one that the caller named, and is recorded.
    pub(crate) fn prepare_for(&mut self, name: &[u8], path: Option<&Path>) -> Result<()> {
        let covering = self.recipes.covering(name).map(|(_, recipe)| recipe.clone());
        if let Some(path) = path.filter(|_| covering.is_none() && !self.plan.sources.is_empty())
            && let Some(other) = self.recipes.other_name(path)
        {
            self.notice(path.as_os_str().as_encoded_bytes(), NoticeKind::OtherName(other));
        }
        let (is_new, given) = (covering.is_none(), self.recipes.given.clone());
        let recorded = covering.or_else(|| self.recipes.general.clone());
        let recipe = match &recorded {
            Some(recorded) if self.is_syncing => recorded.with(&given),
            None if self.is_syncing => {
                self.notice(name, NoticeKind::NoRecordedOptions);
                given
            }
            _ => given,
        };
        self.options.read_by(&recipe)?;
        self.recorded =
            match (recorded.filter(|recorded| !self.is_syncing && *recorded != recipe), self.recorded.take()) {
                (Some(recipe), Some(last)) if last.recipe == recipe => Some(last),
                (Some(recipe), _) => Some(Recorded { globs: Globs::new(&recipe.globs)?, recipe }),
                (None, _) => None,
            };
        // An update may read a part of a path, so its options do not replace those on record.
        if path.is_some() && (is_new || self.is_syncing) {
            self.recipes.record(name, recipe);
        }
        Ok(())
    }

    /// Reports that the recorded setting of `flag` would have treated `name` otherwise.
    pub(crate) fn note_difference(&mut self, name: &[u8], flag: &'static str) {
        if !self.recipes.reported.contains(&flag) {
            self.recipes.reported.push(flag);
            self.notice(name, NoticeKind::OtherOptions(flag));
        }
    }
}
