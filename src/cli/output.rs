//! Standard output, and how names and sizes are shown.

use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::path::Path;
use std::sync::LazyLock;

use serde_json::{Map, Value};

pub type Stdout = BufWriter<Watchful>;

/// Standard output that takes nothing more once an index has changed in place.
pub struct Watchful(StdoutLock<'static>);

impl Write for Watchful {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(unix)]
        crate::watch::before_output();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());

/// Buffered standard output. The caller flushes it, to learn of a failure.
pub fn stdout() -> Stdout {
    BufWriter::with_capacity(1 << 16, Watchful(io::stdout().lock()))
}

/// A name for standard output: escaped on a terminal, and otherwise exact.
pub fn shown(name: &[u8]) -> Cow<'_, [u8]> {
    if *IS_TERMINAL { lyndex::escape_name(name).into_bytes().into() } else { name.into() }
}

/// A path or a URL for a message.
pub fn path(path: &Path) -> String {
    lyndex::escape_name(lyndex::without_secrets(path).as_os_str().as_encoded_bytes())
}

/// Puts `bytes` under `key`. If they are not UTF-8, they are escaped there and exact under `KEY_hex`.
pub fn insert_bytes(object: &mut Map<String, Value>, key: &str, bytes: &[u8]) {
    let text = str::from_utf8(bytes);
    object.insert(key.into(), text.map_or_else(|_| lyndex::escape_name(bytes), String::from).into());
    if text.is_err() {
        object.insert(format!("{key}_hex"), hex(bytes).into());
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Spaces may stand between the pairs.
pub fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let pairs = text.split(u8::is_ascii_whitespace).flat_map(|word| word.chunks(2));
    pairs.map(|pair| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8)).collect()
}

/// JSON in which even the control characters that JSON allows are escaped.
pub fn json(object: Map<String, Value>) -> String {
    without_controls(Value::Object(object).to_string())
}

/// Escapes the control characters that JSON allows in a string.
pub fn without_controls(text: String) -> String {
    if !text.contains(char::is_control) {
        return text;
    }
    let escape = |letter: char| if letter.is_control() { format!("\\u{:04x}", letter as u32) } else { letter.into() };
    text.chars().map(escape).collect()
}

/// A size in decimal units, such as `12.3 MB`.
pub fn size(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|&(scale, _)| bytes as f64 >= scale) {
        Some((scale, unit)) => format!("{:.1} {unit}", bytes as f64 / scale),
        None => counted(bytes, "byte"),
    }
}

/// `1 document`, `2 documents`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
