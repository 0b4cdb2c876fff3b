//! What an index records of how it was built, so that a change can build it the same way.

use crate::container::Region;
use crate::error::Result;
use crate::layout::Layout;

/// The number of each in the file.
const LAYOUTS: [Layout; 3] = [Layout::Auto, Layout::Full, Layout::Compact];

/// An index of format 1 has the default.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    /// The layout that was asked for.
    pub layout: Layout,
}

impl Settings {
    pub fn region(&self) -> Region {
        let layout = LAYOUTS.iter().position(|&layout| layout == self.layout).unwrap_or_default();
        Region::new(&[layout as u64], Vec::new())
    }

    pub fn open(region: &Region) -> Result<Settings> {
        match (region.scalars(), region.len()) {
            ([layout @ 0..=2, 0, 0, 0], 0) => Ok(Settings { layout: LAYOUTS[layout as usize] }),
            _ => Err(region.malformed("it holds no valid settings")),
        }
    }
}
