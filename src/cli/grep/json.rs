//! Prints ripgrep's JSON Lines: `begin`, `match`, `context` and `end` for each document, then `summary`.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use lyndex::grep::{Line, Search};
use serde_json::{Value, json};

use super::style::Style;
use super::{Report, for_each_line};
use crate::outcome::Outcome;
use crate::output::{IS_TERMINAL, Stdout, without_controls};

#[derive(Default)]
struct Stats {
    elapsed: Duration,
    searches: u64,
    bytes_searched: u64,
    bytes_printed: u64,
    matched_lines: u64,
    matches: u64,
}

pub struct Json<'a> {
    style: &'a Style,
    is_quiet: bool,
    start: Instant,
    total: Stats,
    message: Vec<u8>,
}

/// Appends ripgrep's object for some bytes: as text if they are UTF-8, and otherwise in Base64.
fn put_data(bytes: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    match str::from_utf8(bytes) {
        Ok(text) => {
            out.extend_from_slice(br#"{"text":"#);
            serde_json::to_writer(&mut *out, text)?;
        }
        Err(_) => {
            out.extend_from_slice(br#"{"bytes":""#);
            out.extend(bytes.chunks(3).flat_map(base64));
            out.push(b'"');
        }
    }
    out.write_all(b"}")
}

/// As [`put_data`], but a terminal gets no control character at all.
pub fn put_inert_data(bytes: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    let mut data = Vec::new();
    put_data(bytes, &mut data)?;
    let data = String::from_utf8_lossy(&data).into_owned();
    out.write_all(if *IS_TERMINAL { without_controls(data) } else { data }.as_bytes())
}

fn base64(group: &[u8]) -> [u8; 4] {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let bits = group.iter().zip([16, 8, 0]).fold(0, |bits, (&byte, shift)| bits | usize::from(byte) << shift);
    std::array::from_fn(|at| if at <= group.len() { DIGITS[bits >> (18 - 6 * at) & 63] } else { b'=' })
}

fn duration(time: Duration) -> Value {
    json!({"secs": time.as_secs(), "nanos": time.subsec_nanos(), "human": format!("{:.6}s", time.as_secs_f64())})
}

impl Stats {
    fn to_json(&self) -> Value {
        json!({
            "elapsed": duration(self.elapsed),
            "searches": self.searches,
            "searches_with_match": self.searches,
            "bytes_searched": self.bytes_searched,
            "bytes_printed": self.bytes_printed,
            "matched_lines": self.matched_lines,
            "matches": self.matches,
        })
    }

    fn add(&mut self, other: &Stats) {
        self.elapsed += other.elapsed;
        self.searches += other.searches;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.matches += other.matches;
    }
}

impl Json<'_> {
    pub fn new(style: &Style, is_quiet: bool) -> Json<'_> {
        Json { style, is_quiet, start: Instant::now(), total: Stats::default(), message: Vec::new() }
    }

    fn open(&mut self, kind: &str, path: &[u8]) -> io::Result<()> {
        write!(self.message, r#"{{"type":"{kind}","data":{{"path":"#)?;
        self.message.write_all(path)
    }

    /// Prints the message so far, and returns how many bytes that took.
    fn send(&mut self, out: &mut Stdout) -> io::Result<u64> {
        let message = if self.is_quiet { &[][..] } else { &self.message };
        let sent = out.write_all(message).map(|()| message.len() as u64);
        self.message.clear();
        sent
    }

    fn line(&mut self, path: &[u8], line: &Line, stats: &mut Stats, out: &mut Stdout) -> io::Result<()> {
        let is_selected = !line.is_context();
        self.open(if is_selected { "match" } else { "context" }, path)?;
        self.message.extend_from_slice(br#","lines":"#);
        put_data(line.bytes(), &mut self.message)?;
        let number = Value::from(self.style.line_numbers.then_some(line.number()));
        write!(self.message, r#","line_number":{number},"absolute_offset":{},"submatches":["#, line.offset())?;
        for (at, range) in line.matches().enumerate() {
            self.message.extend_from_slice(&br#",{"match":"#[usize::from(at == 0)..]);
            put_data(&line.bytes()[range.clone()], &mut self.message)?;
            write!(self.message, r#","start":{},"end":{}}}"#, range.start, range.end)?;
            stats.matches += u64::from(is_selected);
            stats.bytes_printed += self.send(out)?;
        }
        self.message.extend_from_slice(b"]}}\n");
        stats.matched_lines += u64::from(is_selected);
        stats.bytes_printed += self.send(out)?;
        Ok(())
    }
}

impl Report for Json<'_> {
    fn document(&mut self, name: &[u8], search: &mut Search, out: &mut Stdout) -> Outcome<bool> {
        let (start, mut path, mut stats) = (Instant::now(), Vec::new(), Stats { searches: 1, ..Stats::default() });
        put_inert_data(name, &mut path)?;
        self.open("begin", &path)?;
        self.message.extend_from_slice(b"}}\n");
        let ending = for_each_line(search, |line| self.line(&path, line, &mut stats, out))?;
        (stats.elapsed, stats.bytes_searched) = (start.elapsed(), ending.searched);
        self.open("end", &path)?;
        writeln!(
            self.message,
            r#","binary_offset":{},"stats":{}}}}}"#,
            Value::from(ending.binary_offset),
            stats.to_json()
        )?;
        self.send(out)?;
        self.total.add(&stats);
        Ok(true)
    }

    fn finish(&mut self, out: &mut Stdout) -> io::Result<()> {
        let data = json!({"elapsed_total": duration(self.start.elapsed()), "stats": self.total.to_json()});
        let mut summary = json!({"type": "summary", "data": data});
        // Unlike its other messages, ripgrep's summary has its keys in order.
        summary.sort_all_objects();
        writeln!(out, "{summary}")
    }
}
