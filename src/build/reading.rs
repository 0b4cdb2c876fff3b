//! The options that decide how paths become entries.

use super::BuildOptions;

#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    pub follow_links: bool,
    pub decompress: bool,
    pub decompress_all: bool,
    pub gitignore: bool,
    /// A permission for one run, unlike the others, which say what the index holds.
    pub allow_empty: bool,
}

impl Reading {
    pub fn opens_archives(self) -> bool {
        self.decompress || self.decompress_all
    }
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

    /// Whether to open all that [`decompress`](Self::decompress) does, and also deb and rpm packages,
    /// cpio and 7z archives, lz4, lzma, lzip, compress and brotli files, and a zip archive after a
    /// prefix. Brotli is known by the suffix `.br`. It and 7z need the default feature `more-formats`.
    pub fn decompress_all(self, decompress_all: bool) -> Self {
        BuildOptions { reading: Reading { decompress_all, ..self.reading }, ..self }
    }

    /// Whether to leave out of directories `.git`, and what git's and ripgrep's ignore files name.
    /// Other hidden files are still taken, and so is any path that the caller gives.
    pub fn gitignore(self, gitignore: bool) -> Self {
        BuildOptions { reading: Reading { gitignore, ..self.reading }, ..self }
    }

    /// Whether an empty pipe or an archive without members may replace a copy in the index that has more,
    /// and a sync remove the last documents. By default the copy stays, with a [`Notice`](crate::Notice), since a
    /// failed backup looks the same.
    pub fn allow_empty(self, allow_empty: bool) -> Self {
        BuildOptions { reading: Reading { allow_empty, ..self.reading }, ..self }
    }
}
