//! The options that decide how paths become entries.

use super::BuildOptions;

#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    pub follow_links: bool,
    pub decompress: bool,
}

impl BuildOptions {
    /// Whether to index what symbolic links point to. By default the links themselves are recorded.
    pub fn follow_links(self, follow_links: bool) -> Self {
        BuildOptions { reading: Reading { follow_links, ..self.reading }, ..self }
    }

    /// Whether to index what gzip, zstd, xz and bzip2 files hold, under their own names, and the
    /// members of tar and zip archives, as `ARCHIVE/MEMBER`. Formats are recognised by content.
    pub fn decompress(self, decompress: bool) -> Self {
        BuildOptions { reading: Reading { decompress, ..self.reading }, ..self }
    }
}
