//! What to do about an error of the operating system.

use std::io::{self, ErrorKind};

/// The usual remedy. An error that does not come from the system carries its own.
pub(super) fn of(error: &io::Error) -> Option<&'static str> {
    let _code = error.raw_os_error()?;
    #[cfg(unix)]
    if [libc::EMFILE, libc::ENFILE].contains(&_code) {
        return Some("allow more open files with `ulimit -n`");
    }
    Some(match error.kind() {
        ErrorKind::PermissionDenied => "check your access to it and to the directories above it",
        ErrorKind::ReadOnlyFilesystem => "write to another file system",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "free some space, or write to another file system",
        ErrorKind::FileTooLarge => "raise `ulimit -f`, or use a file system that allows larger files",
        ErrorKind::InvalidFilename => "use a shorter path, or a file system that allows the name",
        ErrorKind::OutOfMemory => "allow more memory, or more address space with `ulimit -v`",
        ErrorKind::StaleNetworkFileHandle => "it was replaced or removed on the server, so try again",
        _ => return None,
    })
}

/// Whether the file system, or the system itself, lacks the call that failed.
pub(crate) fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    if error.raw_os_error().is_some_and(|code| [libc::ENOTSUP, libc::ENOLCK, libc::ENOTTY].contains(&code)) {
        return true;
    }
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
}

/// Whether a mode or a time was refused because it cannot be kept there. FAT and SMB deny
/// permission for that.
pub(crate) fn is_not_kept(error: &io::Error) -> bool {
    is_unsupported(error) || error.kind() == ErrorKind::PermissionDenied
}
