//! Seeded collections of the shapes that are hard for a Lyndon grammar.

use fastrand::Rng;

/// Names and contents, in document order.
pub type Documents = Vec<(Vec<u8>, Vec<u8>)>;

pub fn named(contents: impl IntoIterator<Item = Vec<u8>>) -> Documents {
    contents.into_iter().enumerate().map(|(at, bytes)| (format!("d{at:05}").into_bytes(), bytes)).collect()
}

pub fn random(rng: &mut Rng, alphabet: &[u8], len: usize) -> Vec<u8> {
    (0..len).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

pub fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

pub fn fibonacci(len: usize) -> Vec<u8> {
    let (mut shorter, mut longer) = (b"a".to_vec(), b"ab".to_vec());
    while longer.len() < len {
        (shorter, longer) = (longer.clone(), [longer, shorter].concat());
    }
    longer[..len].to_vec()
}

pub fn thue_morse(len: usize) -> Vec<u8> {
    (0..len).map(|at| b'a' + (at.count_ones() % 2) as u8).collect()
}

/// Lines that only ever grow in the tuned order too, which makes the tree as tall as they are many.
pub fn counter(lines: usize) -> Vec<u8> {
    let digit = |line: usize, place: u32| b"zqjxkvbywg"[line / 10usize.pow(place) % 10];
    (0..lines).flat_map(|line| [b'\n', digit(line, 3), digit(line, 2), digit(line, 1), digit(line, 0)]).collect()
}

/// Runs of a few short words, and runs of those runs.
pub fn runs(rng: &mut Rng, alphabet: &[u8], len: usize) -> Vec<u8> {
    let mut words: Vec<Vec<u8>> = (1..4).map(|len| random(rng, alphabet, len)).collect();
    let mut text = Vec::new();
    while text.len() < len {
        let most = [2, 8, 40][rng.usize(..3)];
        text.extend(words[rng.usize(..words.len())].repeat(rng.usize(1..=most)));
        if rng.u8(..6) == 0 {
            words.push(text[text.len() - rng.usize(1..=text.len().min(30))..].to_vec());
        }
    }
    text
}

pub fn mutated(rng: &mut Rng, text: &[u8]) -> Vec<u8> {
    let mut copy = text.to_vec();
    for _ in 0..rng.usize(..4).min(text.len()) {
        let (at, from) = (rng.usize(..=copy.len()), rng.usize(..text.len()));
        let patch = &text[from..text.len().min(from + rng.usize(..4))];
        copy.splice(at..copy.len().min(at + rng.usize(..4)), patch.iter().copied());
    }
    copy
}

/// A text of some shape, of about `len` bytes.
pub fn any_text(rng: &mut Rng, len: usize) -> Vec<u8> {
    let alphabet: &[u8] = [&b"ab"[..], b"abc", b"a\nb ", b"ACGT", b"\0\xff\n"][rng.usize(..5)];
    match rng.u8(..9) {
        0 => fibonacci(len),
        1 => thue_morse(len),
        2 => noise(rng, len),
        3 => counter(len / 5),
        4 => random(rng, alphabet, len),
        5 => {
            let period = rng.usize(1..12);
            random(rng, alphabet, period).into_iter().cycle().take(len).collect()
        }
        _ => runs(rng, alphabet, len),
    }
}

/// A few texts of up to about `most` bytes, with mutated and exact copies and empty documents.
pub fn any_collection(rng: &mut Rng, most: usize) -> Documents {
    let mut contents: Vec<Vec<u8>> = Vec::new();
    for _ in 0..rng.usize(1..8) {
        let (len, earlier) = (rng.usize(..most), contents.get(rng.usize(..=contents.len())));
        contents.push(match (earlier, rng.u8(..8)) {
            (Some(earlier), 0..6) => mutated(rng, earlier),
            (Some(_), 6) => Vec::new(),
            _ => any_text(rng, len),
        });
    }
    named(contents)
}

/// A pattern that occurs in `documents`, or nearly does.
pub fn any_pattern(rng: &mut Rng, documents: &Documents) -> Vec<u8> {
    let text = &documents[rng.usize(..documents.len())].1;
    let (start, most) = (rng.usize(..=text.len()), [4, 20, 100, 700][rng.usize(..4)]);
    let found = &text[start..text.len().min(start + rng.usize(1..most))];
    let pattern = if rng.u8(..5) == 0 { mutated(rng, found) } else { found.to_vec() };
    if pattern.is_empty() { noise(rng, 1) } else { pattern }
}
