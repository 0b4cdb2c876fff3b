//! Notices when another program changes an index in place while a verb reads it.
//!
//! A mapped index gives no sign of that but SIGBUS past its new end: the blocks of another index
//! pass their checksums. So the indexes on the command line are looked at before output is written,
//! when the verb ends, and on that signal. `Index::check_unchanged` makes the same test, but needs an open index and
//! allocates, which a signal handler must not.

use std::fs::{self, File, Metadata};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::ArgMatches;
use memmap2::{MmapOptions, MmapRaw};

use crate::place::Place;
use crate::{fatal, output};

/// The arguments that hold indexes, in any verb.
const ARGUMENTS: [&str; 3] = ["index", "indexes", "operands"];
/// More indexes than this are looked at only when the verb ends.
const MOST_BEFORE_OUTPUT: usize = 16;

static WATCHED: OnceLock<Vec<Watched>> = OnceLock::new();

struct Watched {
    path: PathBuf,
    before: Metadata,
    /// What to say if it changes. A signal handler is no place to put that together.
    message: String,
    /// This keeps the file's number from going to a new file, and unlike a descriptor is not scarce.
    _hold: Option<MmapRaw>,
}

impl Watched {
    fn new(path: &Path) -> Option<Watched> {
        // Opening a FIFO would block.
        let file = path.is_file().then(|| File::open(path).ok()).flatten()?;
        let problem = "changed in place while it was being read; run this again, and replace an index only by renaming";
        Some(Watched {
            path: path.to_owned(),
            before: file.metadata().ok()?,
            message: format!("lyndex: {}: {problem}\n", output::path(path)),
            _hold: MmapOptions::new().len(1).map_raw_read_only(&file).ok(),
        })
    }

    fn has_changed(&self) -> bool {
        use std::os::unix::fs::MetadataExt;
        let (identity, state) = (|of: &Metadata| (of.dev(), of.ino()), |of: &Metadata| (of.len(), of.modified().ok()));
        fs::metadata(&self.path)
            .is_ok_and(|now| identity(&now) == identity(&self.before) && state(&now) != state(&self.before))
    }
}

/// Starts to watch the indexes among a verb's arguments.
pub fn start(verb: &ArgMatches) {
    let values = |id| verb.try_get_raw(id).ok().flatten().into_iter().flatten();
    let is_given = |id| values(id).next().is_some();
    let has_pattern = is_given("operands") && !["file", "regexp", "files"].into_iter().any(is_given);
    let paths = ARGUMENTS.into_iter().flat_map(values).skip(has_pattern.into());
    // Finding the place in a URL takes a request, and nothing there is mapped.
    let paths = paths.filter(|path| !lyndex::is_url(path.as_ref()));
    WATCHED.get_or_init(|| paths.filter_map(|path| Watched::new(&Place::of(path.as_ref()).index)).collect());

    extern "C" fn on_fault(_: libc::c_int) {
        exit_if_changed();
        fatal::exit("lyndex: an index was cut short or its disk failed while it was being read; run this again\n")
    }
    fatal::on_signal(libc::SIGBUS, on_fault);
    // Bytes that change after they were checked can break any invariant.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        exit_if_changed();
        usual(panic);
    }));
}

/// Ends the program with a message and status 2 if an index has changed since the start.
pub fn exit_if_changed() {
    if let Some(changed) = WATCHED.get().into_iter().flatten().find(|watched| watched.has_changed()) {
        fatal::exit(&changed.message);
    }
}

/// As [`exit_if_changed`], if that is quick enough to do before each write.
pub fn before_output() {
    if WATCHED.get().is_some_and(|watched| watched.len() <= MOST_BEFORE_OUTPUT) {
        exit_if_changed();
    }
}
