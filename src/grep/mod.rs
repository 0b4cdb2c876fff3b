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

// How a search goes, by module:
//
//   query ──► literals ──► plan ──► queue ──► search ─┬─► walk ◄── findings ◄── batch ◄── examine
//   a matcher, through     which texts,  documents    │   most documents, from the selected lines of
//   syntax, list or pcre   and where     in order     │   their texts; `lookahead` keeps threads ahead
//                                                     └─► stream   those to decode, and binary ones
//
// `context` and `window` add the lines around a selected one, and `sketch` shows a walk to ripgrep's printers.
//
//   text        A distinct piece of a document. It is examined once for all the documents that have it.
//   row         The pieces of one document.
//   selected    A line that matches, or with `invert` one that does not. The `selector` decides.
//   cover       Literals of which every match holds one.
//   lead        Where in a text the cover allows a selected line: nowhere, at some offsets, or anywhere.
//   feeds       A count of line feeds. A line's number is the feeds before it, plus one.
//   route       How a document is searched: by a walk, or streamed.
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
pub(crate) use options::WorkSizes;
pub use options::{Engine, Options};
pub use query::Query;
pub use search::Search;
