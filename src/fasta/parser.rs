//! Reads a FASTA file as a stream, a record at a time, and keeps every byte that is not sequence.

use std::fmt::Display;
use std::io::{self, BufRead, Read};

use super::id;
use super::note::NoteWriter;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Whether a sequence usually holds this byte: a residue, a stop or an alignment's gap.
fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

/// Whether the first bytes of a file are a header and sequence, and not merely quoted prose.
pub(crate) fn looks_like_fasta(head: &[u8]) -> bool {
    let head = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head).trim_ascii_start();
    let lines = head.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii_end);
    let mut sequence = lines.filter(|line| !line.is_empty() && !line.starts_with(b">")).peekable();
    let is_code = |byte: &u8| is_letter(*byte) && (!byte.is_ascii_lowercase() || b"acgtunrykmswbdhv".contains(byte));
    head.starts_with(b">") && sequence.peek().is_some() && sequence.flatten().all(is_code)
}

/// After [`preamble`](FastaParser::preamble), each record is a call of [`next_id`](FastaParser::next_id),
/// reading its upper-case sequence to the end, and a call of [`note`](FastaParser::note).
pub(crate) struct FastaParser<R> {
    input: R,
    /// The most memory for the note of one record.
    most_bytes: usize,
    line: u64,
    /// The last byte taken, which tells whether a line starts here.
    previous: u8,
    records: u64,
    header: Vec<u8>,
    note: NoteWriter,
    /// The first byte of a sequence that is no letter, and its line.
    pub oddity: Option<(u8, u64)>,
}

impl<R: BufRead> FastaParser<R> {
    pub fn new(input: R, most_bytes: usize) -> FastaParser<R> {
        let note = NoteWriter::default();
        FastaParser { input, most_bytes, line: 1, previous: b'\n', records: 0, header: Vec::new(), note, oddity: None }
    }

    /// An error at the current line.
    pub fn error(&self, problem: impl Display) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, format!("line {}: {problem}", self.line))
    }

    /// What stands before the first header. The input's buffer must hold its first three bytes.
    pub fn preamble(&mut self) -> io::Result<Vec<u8>> {
        match self.input.fill_buf()? {
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'>', 0, ..] | [0, b'>', ..] => {
                return Err(self.error("the file is UTF-16; save it as ASCII or UTF-8"));
            }
            start if start.starts_with(BYTE_ORDER_MARK) => {
                self.note.gap().extend(BYTE_ORDER_MARK);
                self.input.consume(BYTE_ORDER_MARK.len());
            }
            _ => {}
        }
        while self.take_gap()? {}
        match self.peek()? {
            None => {}
            Some(b'>') if self.starts_line() => {}
            Some(b'@') => return Err(self.error("not FASTA, but perhaps FASTQ; convert it, as `seqkit fq2fa` does")),
            Some(_) => return Err(self.error("not FASTA, which starts with a '>' header; choose files with -g")),
        }
        Ok(std::mem::take(self.note.gap()))
    }

    /// Reads the next header, if there is one.
    pub fn next_id(&mut self) -> io::Result<Option<&[u8]>> {
        if self.peek()?.is_none() {
            return Ok(None);
        }
        self.input.consume(1);
        self.take_rest_of_line()?;
        self.header = std::mem::take(self.note.gap());
        Ok(Some(id::of_header(&self.header)))
    }

    /// The note of the record whose sequence has just been read.
    pub fn note(&mut self) -> Box<[u8]> {
        self.records += 1;
        std::mem::take(&mut self.note).finish(self.records - 1, &self.header)
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.input.fill_buf()?.first().copied())
    }

    fn starts_line(&self) -> bool {
        matches!(self.previous, b'\n' | b'\r')
    }

    fn check_memory(&self) -> io::Result<()> {
        if self.note.bytes() <= self.most_bytes {
            return Ok(());
        }
        let most = self.most_bytes >> 20;
        Err(self.error(format!("the record's header, line ends and letter case take over {most}M; raise --memory")))
    }

    /// Moves to the gap all that comes before the next line end.
    fn take_rest_of_line(&mut self) -> io::Result<()> {
        self.previous = 0;
        loop {
            let bytes = self.input.fill_buf()?;
            let len = memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len());
            if len == 0 {
                return Ok(());
            }
            self.note.gap().extend(&bytes[..len]);
            self.input.consume(len);
            self.check_memory()?;
        }
    }

    /// Moves a blank or a comment to the gap, if one comes next.
    fn take_gap(&mut self) -> io::Result<bool> {
        match self.peek()? {
            Some(b';' | b'#') if self.starts_line() => self.take_rest_of_line()?,
            Some(byte @ (b'\n' | b'\r' | b' ' | b'\t')) => {
                self.line += u64::from(byte == b'\r' || byte == b'\n' && self.previous != b'\r');
                self.previous = byte;
                self.note.gap().push(byte);
                self.input.consume(1);
                self.check_memory()?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

impl<R: BufRead> Read for FastaParser<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.take_gap()? {}
        match self.peek()? {
            None => return Ok(0),
            Some(b'>') if self.starts_line() => return Ok(0),
            Some(byte) if !is_letter(byte) => self.oddity = self.oddity.or(Some((byte, self.line))),
            Some(_) => {}
        }
        let bytes = self.input.fill_buf()?;
        let len = into.len().min(1 + bytes[1..].iter().take(into.len()).take_while(|&&byte| is_letter(byte)).count());
        into[..len].copy_from_slice(&bytes[..len]);
        self.input.consume(len);
        self.note.letters(&into[..len]);
        self.previous = 0;
        into[..len].make_ascii_uppercase();
        self.check_memory().map(|()| len)
    }
}
