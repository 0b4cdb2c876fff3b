//! Seeded documents and regexes over a few words, so that matches are neither rare nor everywhere.
//! The tests of the program use this file too.

use fastrand::Rng;

const WORDS: [&str; 20] = [
    "a",
    "b",
    "ab",
    "foo",
    "Foo",
    "FOO",
    "bar",
    "foobar",
    "kelvin",
    "\u{212a}elvin",
    "é",
    "É",
    "straße",
    "1",
    "2024",
    " ",
    " ",
    "_",
    "-",
    ".",
];

/// With `--crlf`, ripgrep's searcher can find an empty match inside a line's end, so it is no oracle
/// for such a pattern.
pub fn may_match_empty(pattern: &str) -> bool {
    regex_syntax::ParserBuilder::new().utf8(false).build().parse(pattern).unwrap().properties().minimum_len() == Some(0)
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn line(rng: &mut Rng) -> String {
    let most = pick(rng, &[2, 6, 6, 6, 6, 6, 60]);
    (0..rng.usize(..most)).map(|_| pick(rng, &WORDS).repeat(if rng.u8(..40) == 0 { 25 } else { 1 })).collect()
}

/// Saves `text` in one of the ways that people do.
fn saved(rng: &mut Rng, text: &str) -> Vec<u8> {
    let utf16 = format!("\u{feff}{text}");
    match rng.u8(..16) {
        0 => utf16.into_bytes(),
        1 => utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => utf16.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => text.chars().map(|letter| u8::try_from(letter).unwrap_or(b'?')).collect(),
        4 => {
            let mut bytes = Vec::from(text);
            bytes.insert(rng.usize(..=text.len()), 0);
            bytes
        }
        // This much noise is stored, and not parsed.
        5 => text
            .lines()
            .take(20)
            .flat_map(|line| (0..60).map(|_| rng.u8(14..128)).chain(line.bytes()).chain([b'\n']).collect::<Vec<_>>())
            .collect(),
        _ => text.into(),
    }
}

/// Versions of a few files, with their names, in document order.
pub fn documents(rng: &mut Rng, count: usize) -> Vec<(Vec<u8>, Vec<u8>)> {
    let (mut lines, mut documents) = (Vec::<String>::new(), Vec::<(Vec<u8>, Vec<u8>)>::new());
    for number in 0..count {
        if rng.u8(..4) == 0 {
            lines.truncate(rng.usize(..3));
        }
        for _ in 0..rng.usize(..if lines.len() < 5 { 30 } else { 4 }) {
            let (at, earlier) = (rng.usize(..=lines.len()), rng.usize(..=lines.len()));
            let block = match rng.u8(..4) {
                0 => lines[earlier..].iter().take(rng.usize(1..3)).cloned().collect(),
                _ => vec![line(rng)],
            };
            let copies = if rng.u8(..20) == 0 { 22 } else { 1 };
            lines.splice(at..at, block.iter().cycle().take(copies * block.len()).cloned());
        }
        let end = pick(rng, &["\n", "\n", "\n", "\r\n"]);
        let text = lines.join(end) + pick(rng, &[end, end, ""]);
        let bytes = match documents.get(rng.usize(..=4 * number)) {
            Some((_, earlier)) => earlier.clone(),
            None => saved(rng, &text),
        };
        documents
            .push((format!("d/v{}/{number:03}.{}", number * 3 / count, pick(rng, &["py", "rs", "txt"])).into(), bytes));
    }
    documents
}

pub fn word(rng: &mut Rng) -> &'static str {
    pick(rng, &WORDS)
}

pub fn regex(rng: &mut Rng, depth: u32) -> String {
    const ATOMS: [&str; 14] = [
        ".",
        r"\w",
        r"\d",
        r"\s",
        r"\W",
        "[ab]",
        "[^a]",
        "[a-fé]",
        r"\p{Lu}",
        "^",
        "$",
        r"\b",
        r"(?-u:\xe9)",
        "[0-9]{4}",
    ];
    let mut part = || match rng.u8(..if depth == 0 { 8 } else { 12 }) {
        0..6 => word(rng).replace('.', r"\."),
        6..8 => pick(rng, &ATOMS).into(),
        8 => format!("({}|{})", regex(rng, depth - 1), regex(rng, depth - 1)),
        9 => format!("(?i:{})", regex(rng, depth - 1)),
        _ => format!("(?:{}){}", regex(rng, depth - 1), pick(rng, &["?", "*", "+", "{2}", "{1,3}", "{2,}", "+?"])),
    };
    [part(), part(), part()][..pick(rng, &[1, 1, 2, 2, 3])].concat()
}
