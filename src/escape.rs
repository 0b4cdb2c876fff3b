//! Names and paths as text that is safe to show.

use std::path::Path;

/// A name as text that is safe to show on a terminal. Control characters, backslashes and bytes
/// that are not UTF-8 become escapes such as `\n`, `\\` and `\xff`, so no two names look alike.
pub fn escape_name(name: &[u8]) -> String {
    let mut text = String::with_capacity(name.len());
    for chunk in name.utf8_chunks() {
        for letter in chunk.valid().chars() {
            if letter.is_control() || letter == '\\' {
                text.extend(letter.encode_utf8(&mut [0; 4]).as_bytes().escape_ascii().map(char::from));
            } else {
                text.push(letter);
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}

/// A path without control characters, which a terminal would obey, and a URL without its secrets.
pub(crate) fn shown(path: &Path) -> String {
    let escape = |letter: char| {
        if letter.is_control() { escape_name(letter.to_string().as_bytes()) } else { letter.into() }
    };
    crate::location::without_secrets(path).to_string_lossy().chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_hide_control_bytes_and_keep_letters() {
        assert_eq!(escape_name(b"a\n\t\x1b\\\xff\xc3\xa9\xc2\x9b'"), r"a\n\t\x1b\\\xffé\xc2\x9b'");
    }
}
