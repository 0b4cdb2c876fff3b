//! The parameters in the query of a request.

use std::ops::RangeInclusive;

use percent_encoding::percent_decode_str;

/// What is wrong with a parameter, for the client to read.
pub struct Invalid(pub String);

pub struct Params(Vec<(Vec<u8>, Vec<u8>)>);

impl Params {
    pub fn of(query: &str) -> Params {
        let decoded = |text: &str| percent_decode_str(&text.replace('+', " ")).collect();
        let pairs = query.split('&').map(|pair| pair.split_once('=').unwrap_or((pair, "")));
        Params(pairs.map(|(name, value)| (decoded(name), decoded(value))).collect())
    }

    /// The last value of this name. A name or a string may have any bytes.
    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.0.iter().rfind(|(given, _)| given == name.as_bytes()).map(|(_, value)| &value[..])
    }

    /// The value, or the empty string.
    pub fn text(&self, name: &str) -> Result<&str, Invalid> {
        str::from_utf8(self.bytes(name).unwrap_or_default()).map_err(|_| Invalid(format!("{name} must be UTF-8")))
    }

    pub fn switch(&self, name: &str) -> Result<bool, Invalid> {
        match self.bytes(name) {
            None | Some(b"0" | b"false") => Ok(false),
            Some(b"" | b"1" | b"true") => Ok(true),
            Some(_) => Err(Invalid(format!("{name} must be 0 or 1"))),
        }
    }

    pub fn number(&self, name: &str, allowed: RangeInclusive<u64>) -> Result<Option<u64>, Invalid> {
        let invalid = || Invalid(format!("{name} must be a number from {} to {}", allowed.start(), allowed.end()));
        let parse = |text| str::from_utf8(text).ok()?.parse().ok().filter(|number| allowed.contains(number));
        self.bytes(name).map(|text| parse(text).ok_or_else(invalid)).transpose()
    }
}
