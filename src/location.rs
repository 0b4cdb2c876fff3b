//! Tells a URL from a path, and keeps a URL's secrets out of messages.

use std::borrow::Cow;
use std::path::Path;

/// Whether `path` is read from a web server: it starts with `http://` or `https://`, and there is no
/// directory here that is named like its start.
pub fn is_url(path: &Path) -> bool {
    has_scheme(path) && !path.components().take(2).collect::<std::path::PathBuf>().exists()
}

fn has_scheme(path: &Path) -> bool {
    let text = path.as_os_str().as_encoded_bytes();
    let starts_with =
        |start: &&str| text.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start.as_bytes()));
    ["http://", "https://"].iter().any(starts_with)
}

/// `path` as messages give it. What starts like a URL loses its user, password, query and fragment.
///
/// ```
/// use std::path::Path;
///
/// let signed = Path::new("https://ann:secret@example.org/logs.ldx?signature=f00d");
/// assert_eq!(lyndex::without_secrets(signed), Path::new("https://example.org/logs.ldx"));
/// ```
pub fn without_secrets(path: &Path) -> Cow<'_, Path> {
    let text = path.to_string_lossy();
    let Some((scheme, rest)) = text.split_once("://").filter(|_| has_scheme(path)) else { return path.into() };
    let authority = &rest[..rest.find(['/', '?', '#']).unwrap_or(rest.len())];
    let host = authority.rsplit('@').next().unwrap_or_default();
    // What cannot be a port is the start of a password that holds one of those three characters.
    let is_port = |port: &str| port.ends_with(']') || port.parse::<u16>().is_ok();
    let has_bad_port = host.rsplit_once(':').is_some_and(|(_, port)| !is_port(port));
    let start = if has_bad_port { rest } else { authority }.rfind('@').map_or(0, |at| at + 1);
    let public = rest[start..].split(['?', '#']).next().unwrap_or_default();
    Cow::Owned(format!("{scheme}://{public}").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_keeps_its_host_and_path_alone() {
        for (given, shown) in [
            ("http://host:80/a.ldx", "http://host:80/a.ldx"),
            ("HTTPS://u:p@ss@host/a.ldx#part", "HTTPS://host/a.ldx"),
            ("http://token@[::1]/@scope/a.ldx?to=a@b", "http://[::1]/@scope/a.ldx"),
            ("http://u:pa/ss?w@host/a.ldx?key", "http://host/a.ldx"),
            ("http://host?key", "http://host"),
            ("notes/u:p@host?.ldx", "notes/u:p@host?.ldx"),
        ] {
            assert_eq!(without_secrets(given.as_ref()).to_str(), Some(shown));
        }
    }
}
