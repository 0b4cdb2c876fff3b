//! Chooses the layout of a build that was not given one.
//!
//! The choice follows from the set of texts and the budget alone, so a change to an index chooses as a
//! fresh build would.

use std::collections::HashSet;

use super::plan::{Home, Plan};
use super::source::TextSource;
use crate::error::Result;
use crate::layout::Layout;
use crate::layout::full::Forecast;

/// The full layout is chosen if it is at most the text divided by this.
const TEXT_PER_FULL_BYTE: u64 = 4;

impl Plan {
    /// The layout that the merged indexes were given by name, unless they disagree.
    pub fn named_layout(&self) -> Result<Layout> {
        let mut named = self.sources.iter().map(|index| Ok(index.settings()?.layout)).collect::<Result<Vec<_>>>()?;
        named.retain(|&layout| layout != Layout::Auto);
        named.dedup();
        Ok(if let [only] = named[..] { only } else { Layout::Auto })
    }

    /// `forecast` has every text that waits in the spool. A segment may have `most_rules`.
    pub fn choose_layout(
        &self,
        weights: &[u32],
        mut forecast: Forecast,
        source: &mut TextSource,
        most_rules: u32,
    ) -> Result<Layout> {
        let is_waiting = |text: u32| matches!(self.texts[text as usize].1, Home::Waiting { .. });
        let (live, dead): (Vec<u32>, Vec<u32>) =
            (0..weights.len() as u32).partition(|&text| weights[text as usize] > 0);
        let is_stale = dead.into_iter().any(is_waiting);
        if is_stale {
            forecast = Forecast::default();
        }
        let len = |text: u32| u64::from(self.texts[text as usize].0.len);
        let room =
            live.iter().map(|&text| len(text) * u64::from(weights[text as usize])).sum::<u64>() / TEXT_PER_FULL_BYTE;
        let (mut stored_bytes, mut stored) = (0, HashSet::new());
        // A forecast can fall a little as it grows, so only one far past the bounds is final.
        let passes = |forecast: &Forecast, stored_bytes: u64, slack: u64| {
            let bound = |most: u64| most + most / slack;
            stored_bytes + forecast.bytes() > bound(room) || forecast.rules() > bound(most_rules.into())
        };
        for text in live {
            if passes(&forecast, stored_bytes, 4) {
                break;
            } else if self.is_stored(text)? {
                // Only texts from several places can be equal.
                let is_new = self.sources.is_empty() || stored.insert((blake3::hash(source.read(text)?), len(text)));
                stored_bytes += len(text) * u64::from(is_new);
            } else if is_stale || !is_waiting(text) {
                forecast.add_text(source.read(text)?);
            }
        }
        Ok(if passes(&forecast, stored_bytes, u64::MAX) { Layout::Compact } else { Layout::Full })
    }
}
