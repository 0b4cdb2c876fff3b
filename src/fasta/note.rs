//! The note of a record: all that its upper-case sequence does not say.
//!
//! Letter case is kept as the lengths of alternating runs, and lines as groups of equal ones, so a
//! regularly wrapped record takes a few bytes beside its header however long it is.

use super::id;
use crate::catalog::varint;

/// Only a gap this short may be repeated, which bounds what a note can make a reader write.
const MAX_REPEATED_GAP: usize = 16;

/// `count` times over: `width` letters of the sequence, and then the bytes of `gap`.
#[derive(Clone, Copy, Default)]
pub(super) struct Lines<G> {
    pub count: u64,
    pub width: u64,
    pub gap: G,
}

impl<G: AsRef<[u8]>> Lines<G> {
    fn may_repeat(&self) -> bool {
        self.width > 0 && self.gap.as_ref().len() <= MAX_REPEATED_GAP
    }
}

fn take_lines<'a>(input: &mut &'a [u8]) -> Option<Lines<&'a [u8]>> {
    Some(Lines { count: varint::take(input)?, width: varint::take(input)?, gap: varint::take_bytes(input)? })
}

#[derive(Clone, Copy)]
pub(crate) struct Note<'a> {
    /// How many records stand before this one in its file.
    pub position: u64,
    /// The header line, without its `>` and its line end.
    pub header: &'a [u8],
    cases: &'a [u8],
    lines: &'a [u8],
}

impl<'a> Note<'a> {
    /// Divides a note into its parts. [`bytes_in_file`](Note::bytes_in_file) checks them.
    pub fn decode(mut bytes: &'a [u8]) -> Option<Note<'a>> {
        let input = &mut bytes;
        let (position, header) = (varint::take(input)?, varint::take_bytes(input)?);
        Some(Note { position, header, cases: varint::take_bytes(input)?, lines: bytes })
    }

    pub fn encode(&self) -> Box<[u8]> {
        let mut bytes = Vec::new();
        varint::put(&mut bytes, self.position);
        varint::put_bytes(&mut bytes, self.header);
        varint::put_bytes(&mut bytes, self.cases);
        [&bytes, self.lines].concat().into()
    }

    pub fn at(self, position: u64) -> Note<'a> {
        Note { position, ..self }
    }

    pub fn id(&self) -> &'a [u8] {
        id::of_header(self.header)
    }

    /// The length of the record in its file, if this is a sound note for a sequence of `len` letters.
    pub fn bytes_in_file(&self, len: u64) -> Option<u64> {
        let (mut cases, mut cased) = (self.cases, 0u64);
        while !cases.is_empty() {
            cased = cased.checked_add(varint::take(&mut cases)?).filter(|&cased| cased < len)?;
        }
        let (mut input, mut letters, mut bytes) = (self.lines, 0u64, len.checked_add(1 + self.header.len() as u64)?);
        while !input.is_empty() {
            let lines =
                take_lines(&mut input).filter(|lines| lines.count == 1 || lines.count > 1 && lines.may_repeat())?;
            letters = letters.checked_add(lines.count.checked_mul(lines.width)?)?;
            bytes = bytes.checked_add(lines.count.checked_mul(lines.gap.len() as u64)?)?;
        }
        (letters == len).then_some(bytes)
    }

    /// The width and the gap of each line.
    pub(super) fn lines(&self) -> impl Iterator<Item = (u64, &'a [u8])> + use<'a> {
        let mut input = self.lines;
        let groups = std::iter::from_fn(move || take_lines(&mut input));
        groups.flat_map(|lines| (0..lines.count).map(move |_| (lines.width, lines.gap)))
    }

    /// The letter case of the sequence from `start` on.
    pub(super) fn cases(&self, start: u64) -> Cases<'a> {
        Cases { runs: self.cases, at: start, run_end: 0, is_lower: true }
    }
}

/// Gives consecutive parts of a sequence their letter case back.
pub(super) struct Cases<'a> {
    runs: &'a [u8],
    at: u64,
    run_end: u64,
    is_lower: bool,
}

impl Cases<'_> {
    pub fn restore(&mut self, mut letters: &mut [u8]) {
        while !letters.is_empty() {
            while self.run_end <= self.at {
                self.run_end = self.run_end.saturating_add(varint::take(&mut self.runs).unwrap_or(u64::MAX));
                self.is_lower ^= true;
            }
            let (run, rest) = letters.split_at_mut((self.run_end - self.at).min(letters.len() as u64) as usize);
            if self.is_lower {
                run.make_ascii_lowercase();
            }
            (self.at, letters) = (self.at + run.len() as u64, rest);
        }
    }
}

/// Collects a note from the letters and gaps that follow a header.
#[derive(Default)]
pub(super) struct NoteWriter {
    cases: Vec<u8>,
    is_lower: bool,
    run: u64,
    lines: Vec<u8>,
    /// The last group, which the open line may yet join.
    group: Lines<Vec<u8>>,
    width: u64,
    gap: Vec<u8>,
}

impl NoteWriter {
    pub fn letters(&mut self, mut letters: &[u8]) {
        if !self.gap.is_empty() {
            self.end_line();
        }
        self.width += letters.len() as u64;
        loop {
            let other_case = if self.is_lower { b'A'..=b'Z' } else { b'a'..=b'z' };
            let Some(len) = letters.iter().position(|letter| other_case.contains(letter)) else { break };
            varint::put(&mut self.cases, self.run + len as u64);
            (self.run, self.is_lower, letters) = (0, !self.is_lower, &letters[len..]);
        }
        self.run += letters.len() as u64;
    }

    /// The bytes that have come since the last letter, to be added to.
    pub fn gap(&mut self) -> &mut Vec<u8> {
        &mut self.gap
    }

    /// The memory that the note takes so far.
    pub fn bytes(&self) -> usize {
        self.cases.len() + self.lines.len() + self.group.gap.len() + self.gap.len()
    }

    fn end_line(&mut self) {
        if self.group.may_repeat() && self.group.width == self.width && self.group.gap == self.gap {
            self.group.count += 1;
        } else {
            self.end_group();
            (self.group.count, self.group.width) = (1, self.width);
            std::mem::swap(&mut self.group.gap, &mut self.gap);
        }
        self.width = 0;
        self.gap.clear();
    }

    fn end_group(&mut self) {
        if self.group.count > 0 {
            varint::put(&mut self.lines, self.group.count);
            varint::put(&mut self.lines, self.group.width);
            varint::put_bytes(&mut self.lines, &self.group.gap);
        }
    }

    pub fn finish(mut self, position: u64, header: &[u8]) -> Box<[u8]> {
        self.end_line();
        self.end_group();
        Note { position, header, cases: &self.cases, lines: &self.lines }.encode()
    }
}
