//! What an index records of how it was built, so that a change can build it the same way.

use super::Index;
use crate::catalog::name::{self, compare_names};
use crate::catalog::{Globs, varint};
use crate::container::{Kind, Region};
use crate::error::Result;
use crate::layout::Layout;

/// The number of each in the file.
const LAYOUTS: [Layout; 3] = [Layout::Auto, Layout::Full, Layout::Compact];

/// The options that decide which entries a path gives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Recipe {
    pub follow_links: bool,
    /// How many times the program's `-z` is given, up to two.
    pub decompress: u8,
    pub gitignore: bool,
    pub globs: Vec<String>,
}

impl Recipe {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(self.decompress << 2 | u8::from(self.gitignore) << 1 | u8::from(self.follow_links));
        varint::put(out, self.globs.len() as u64);
        self.globs.iter().for_each(|glob| varint::put_bytes(out, glob.as_bytes()));
    }

    fn decode(input: &mut &[u8]) -> Option<Recipe> {
        let bits = *input.split_off_first().filter(|&&bits| bits < 12)?;
        let count = varint::take(input)?;
        let globs = (0..count).map(|_| Some(str::from_utf8(varint::take_bytes(input)?).ok()?.to_owned()));
        Some(Recipe {
            follow_links: bits & 1 != 0,
            gitignore: bits & 2 != 0,
            decompress: bits >> 2,
            globs: globs.collect::<Option<_>>()?,
        })
    }
}

/// A path that was indexed, from [`Index::paths`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexedPath {
    pub(crate) name: Vec<u8>,
    pub(crate) recipe: Recipe,
}

impl IndexedPath {
    /// Its name in the index, which is empty for `.` and `/`.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// The options that it was read with, as arguments of the program.
    pub fn flags(&self) -> Vec<String> {
        let Recipe { follow_links, decompress, gitignore, ref globs } = self.recipe;
        let switches =
            [(follow_links, "-L"), (decompress == 1, "-z"), (decompress == 2, "-zz"), (gitignore, "--gitignore")];
        let switches = switches.into_iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag.to_owned());
        switches.chain(globs.iter().map(|glob| format!("--glob={glob}"))).collect()
    }
}

/// An index of format 1 has the default.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    /// The layout that was asked for.
    pub layout: Layout,
    pub index_incompressible: bool,
    /// The options of the first build, which hold for whatever lies under none of `paths`.
    pub recipe: Option<Recipe>,
    /// In name order. None lies under another.
    pub paths: Vec<IndexedPath>,
}

impl Settings {
    pub fn region(&self) -> Region {
        let (layout, mut data) =
            (LAYOUTS.iter().position(|&layout| layout == self.layout).unwrap_or_default(), Vec::new());
        self.recipe.iter().for_each(|recipe| recipe.encode(&mut data));
        for path in &self.paths {
            varint::put_bytes(&mut data, &path.name);
            path.recipe.encode(&mut data);
        }
        Region::new(&[layout as u64, self.index_incompressible.into(), self.recipe.is_some().into()], data)
    }

    pub fn open(region: &Region) -> Result<Settings> {
        let settings = Settings::decode(region.scalars(), &region.all_bytes()?);
        let settings = settings.ok_or_else(|| region.malformed("it holds no valid settings"))?;
        region.expect_same(&settings.region()).map(|()| settings)
    }

    fn decode(scalars: [u64; 4], mut input: &[u8]) -> Option<Settings> {
        let [layout @ 0..=2, index_incompressible @ 0..=1, has_recipe @ 0..=1, 0] = scalars else { return None };
        let recipe = if has_recipe == 1 { Some(Recipe::decode(&mut input)?) } else { None };
        let mut paths: Vec<IndexedPath> = Vec::new();
        while !input.is_empty() {
            let name = varint::take_bytes(&mut input).filter(|name| name.is_empty() || name::is_valid(name))?;
            if paths
                .last()
                .is_some_and(|last| compare_names(&last.name, name).is_ge() || name::is_under(name, &last.name))
            {
                return None;
            }
            paths.push(IndexedPath { name: name.to_vec(), recipe: Recipe::decode(&mut input)? });
        }
        Some(Settings {
            layout: LAYOUTS[layout as usize],
            index_incompressible: index_incompressible == 1,
            recipe,
            paths,
        })
    }
}

impl Index {
    pub(crate) fn settings(&self) -> Result<Settings> {
        match self.container().version() {
            1 => Ok(Settings::default()),
            _ => Settings::open(&self.container().section(Kind::Settings, 0)?),
        }
    }

    pub(super) fn verify_settings(&self) -> Result<()> {
        let Settings { layout, index_incompressible, recipe, paths } = self.settings()?;
        let mut recipes = recipe.iter().chain(paths.iter().map(|path| &path.recipe));
        let mut is_sound = [Layout::Auto, self.layout()].contains(&layout)
            && (!index_incompressible || layout == Layout::Full)
            && recipes.all(|recipe| recipe.globs.is_empty() || Globs::new(&recipe.globs).is_ok());
        for path in &paths {
            is_sound &= self.entries_under(&path.name)?.next().is_some();
        }
        if is_sound {
            Ok(())
        } else {
            Err(self.container().section(Kind::Settings, 0)?.malformed("it disagrees with the index"))
        }
    }
}
