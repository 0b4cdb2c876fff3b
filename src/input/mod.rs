//! Turns paths and streams into entries for a [`Builder`](crate::Builder).
//!
//! | Step | Modules |
//! |---|---|
//! | Find the files and open them | `walk`, `ignored`, `disk`, `file`, `split`, `stream` |
//! | Take the layers off each one | `unpack`, `sniff`, `recognise`, `decode`, `members` |
//! | Read one format | `tar`, `zip`, `cpio`, `deb`, `rpm`, `sevenz`, `records`, with `time` |
//! | Hold bytes, and bound them | `lookahead`, `source`, `checked`, `meter` |
//! | Say what went wrong, and decide what is kept | `fault`, `flawed` |

mod checked;
mod cpio;
mod deb;
mod decode;
mod disk;
mod fault;
mod file;
mod flawed;
mod ignored;
mod lookahead;
mod members;
mod meter;
mod recognise;
mod records;
mod rpm;
#[cfg(feature = "more-formats")]
mod sevenz;
mod sniff;
mod source;
mod split;
mod stream;
mod tar;
mod time;
mod unpack;
mod walk;
mod zip;
