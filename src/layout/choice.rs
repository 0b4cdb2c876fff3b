//! The public name of each layout.

/// How an index holds its text. Every query gives the same answers in both layouts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Full if that is predicted to fit one segment and to take at most a quarter of the text, and
    /// otherwise compact. It is a choice for a build, and never the layout of a file.
    #[default]
    Auto,
    /// A Lyndon grammar with its search structures. It answers in microseconds, and takes about two
    /// bytes for each byte that is not a repeat.
    Full,
    /// Long repeats kept once, and the rest in compressed blocks behind a filter. It answers in
    /// milliseconds, and is about as small as a compressed archive.
    Compact,
}

impl std::fmt::Display for Layout {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Layout::Auto => "auto",
            Layout::Full => "full",
            Layout::Compact => "compact",
        })
    }
}
