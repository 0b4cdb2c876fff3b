//! Finds the lines that match regular expressions, as ripgrep does in the original files.
//!
//! A [`Query`] is compiled once from patterns and [`Options`]. A [`Search`] runs it on one index,
//! and gives the documents in order and the [`Line`]s of each.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use lyndex::grep::{Options, Query, Search};
//!
//! # let directory = tempfile::tempdir()?;
//! # let path = directory.path().join("releases.ldx");
//! # let mut builder = lyndex::Builder::create(&path, lyndex::BuildOptions::default())?;
//! # builder.add_bytes("1.0/config.py", "DEBUG = True\n")?;
//! # builder.add_bytes("1.1/config.py", "DEBUG = True\nTRACE = False\n")?;
//! # builder.finish()?;
//! let index = lyndex::Index::open(&path)?;
//! let query = Query::new([r"\w+ = false"], Options::default().ignore_case(true))?;
//! let mut search = Search::new(&index, &query)?;
//! let mut found = Vec::new();
//! while let Some(entry) = search.next_document()? {
//!     search.lines(|line| {
//!         let name = lyndex::escape_name(entry.name());
//!         found.push(format!("{name}:{}:{}", line.number(), line.content().escape_ascii()));
//!         ControlFlow::Continue(())
//!     })?;
//! }
//! assert_eq!(found, ["1.1/config.py:2:TRACE = False"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `query` compiles the patterns, through `syntax`, `list` or `pcre`, into a `matcher`. `literals` and `plan`
// decide where to look. `examine` finds the selected lines of one text, which `findings` keeps for every
// document that has that text. `lookahead` has a `batch` of those examined ahead of need. `search` visits the
// documents: `walk` puts together the lines of most, and `stream` reads the others whole. `sketch` shows the
// lines of a walk to ripgrep's printers.
mod batch;
mod context;
mod decoding;
mod examine;
mod findings;
mod line;
mod list;
mod literals;
mod lookahead;
mod matcher;
mod options;
#[cfg(feature = "pcre2")]
mod pcre;
mod plan;
mod query;
mod queue;
mod search;
mod selector;
mod sketch;
mod stream;
mod syntax;
mod walk;
mod window;

pub use line::{Ending, Line};
pub use matcher::{Groups, PatternMatcher};
#[cfg(test)]
pub(crate) use options::Tuning;
pub use options::{Engine, Options};
pub use query::Query;
pub use search::Search;
