//! The kinds of section, with their numbers in the file and their names in messages.

macro_rules! kinds {
    ($($variant:ident = $number:literal $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u16)]
        pub(crate) enum Kind { $($variant = $number,)* }

        impl Kind {
            pub fn from_number(number: u16) -> Option<Kind> {
                match number { $($number => Some(Kind::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Kind::$variant => $name,)* }
            }
        }
    };
}

kinds! {
    Shape = 1 "shape",
    Documents = 2 "documents",
    OtherEntries = 3 "other-entries",
    Notes = 4 "notes",
    DocumentPieces = 5 "document-pieces",
    PieceTexts = 6 "piece-texts",
    PieceStarts = 7 "piece-starts",
    PieceDocuments = 8 "piece-documents",
    Texts = 9 "texts",
    TextUseStarts = 10 "text-use-starts",
    TextUses = 11 "text-uses",
    SegmentTexts = 12 "segment-texts",
    Seams = 13 "seams",
    Utf16Documents = 14 "utf16-documents",
    StoredSpans = 15 "stored-spans",
    Stored = 16 "stored",
    Settings = 17 "settings",
    Symbols = 32 "symbols",
    Ends = 33 "ends",
    Depths = 34 "depths",
    RuleStarts = 35 "rule-starts",
    Lengths = 36 "lengths",
    ShortStrings = 37 "short-strings",
    Jumps = 38 "jumps",
    Newlines = 39 "newlines",
    NewlineMarks = 40 "newline-marks",
    Roots = 41 "roots",
    OverlapRoots = 42 "overlap-roots",
    RootMarks = 43 "root-marks",
    RootStarts = 44 "root-starts",
    Owners = 45 "owners",
    Counts = 46 "counts",
    Uses = 47 "uses",
    Points = 48 "points",
    Grid = 49 "grid",
    RightForks = 50 "right-forks",
    LeftForks = 51 "left-forks",
    RightTrie = 52 "right-trie",
    LeftTrie = 53 "left-trie",
    PointCounts = 54 "point-counts",
    LinkStarts = 55 "link-starts",
    Links = 56 "links",
    Extents = 64 "extents",
    Blocks = 65 "blocks",
    Filter = 66 "filter",
    Geometry = 67 "geometry",
    FilterColumns = 68 "filter-columns",
    BlockStarts = 69 "block-starts",
    ExtentStarts = 70 "extent-starts",
    TextLines = 71 "text-lines",
}

impl Kind {
    /// The numbers of the kinds that each full segment has, in the order in which they are written.
    pub const OF_SEGMENT: std::ops::RangeInclusive<u16> = Kind::Symbols as u16..=Kind::Links as u16;
    /// Those of them that format 1 lacks. They are empty in a segment that was copied from it.
    pub const SHORTCUTS: [Kind; 3] = [Kind::PointCounts, Kind::LinkStarts, Kind::Links];

    /// Whether it is a kind of the compact layout.
    pub fn is_compact(self) -> bool {
        (Kind::Extents as u16..=Kind::TextLines as u16).contains(&(self as u16))
    }

    /// Whether each segment of the full layout has a section of this kind.
    pub fn in_segment(self) -> bool {
        Kind::OF_SEGMENT.contains(&(self as u16))
    }

    /// How messages name one section.
    pub fn label(self, part: u32) -> String {
        if self.in_segment() {
            format!("section {} of segment {part}", self.name())
        } else {
            format!("section {}", self.name())
        }
    }
}
