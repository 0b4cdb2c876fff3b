//! Outputs that are written to where they are, and not replaced: `-`, pipes, devices and open descriptors.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::flags::is_dash;
use crate::outcome::{Failure, Outcome};

/// More than a system follows in one path.
const MOST_LINKS: usize = 64;

/// The stream that `output` stands for, or none for an ordinary file. A terminal is refused.
pub fn open(output: &Path) -> Outcome<Option<Box<dyn Write + Send>>> {
    let descriptor = descriptor(output);
    // Opening it again would start at another offset, or fail for a socket or another user's pipe.
    if is_dash(output) || descriptor.as_deref() == Some(Path::new("1")) {
        if io::stdout().is_terminal() {
            return Err(Failure::new("standard output is a terminal; redirect it, or give -o a file"));
        }
        return Ok(Some(Box::new(io::stdout())));
    }
    if descriptor.is_none() && !is_pipe(output) {
        return Ok(None);
    }
    let failure = |error| Failure::at(output, format!("{error} while opening it; give -o a file, or - and a pipe"));
    let file = File::options().append(true).open(output).map_err(failure)?;
    if file.is_terminal() {
        return Err(Failure::at(output, "this is a terminal; give -o a file"));
    }
    Ok(Some(Box::new(file)))
}

/// Whether `path` leads to a pipe, or to a device that acts like one.
pub fn is_pipe(path: &Path) -> bool {
    #[cfg(unix)]
    let is_stream = |kind: fs::FileType| {
        use std::os::unix::fs::FileTypeExt;
        kind.is_fifo() || kind.is_char_device()
    };
    #[cfg(not(unix))]
    let is_stream = |kind: fs::FileType| !kind.is_file() && !kind.is_dir();
    fs::metadata(path).is_ok_and(|metadata| is_stream(metadata.file_type()))
}

/// The number of this process's descriptor that `path` leads to, as `/dev/stdout` does to 1.
fn descriptor(path: &Path) -> Option<PathBuf> {
    let descriptors = Handle::from_path("/dev/fd").or_else(|_| Handle::from_path("/proc/self/fd")).ok()?;
    let is_listed =
        |parent: &Path| parent.is_dir() && Handle::from_path(parent).is_ok_and(|parent| parent == descriptors);
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let mut links = std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS);
    links.find(|link| link.parent().is_some_and(is_listed))?.file_name().map(PathBuf::from)
}
