//! Keeps the credentials and the query of a URL out of every message, even if the URL was given in the wrong place.

use std::sync::LazyLock;

/// What to leave out of a message: `user:password@` and `?query` of each argument that looks like a URL.
static SECRETS: LazyLock<Vec<String>> = LazyLock::new(|| {
    std::env::args_os().skip(1).flat_map(|argument| secrets_of(&argument.to_string_lossy())).collect()
});

fn secrets_of(argument: &str) -> Vec<String> {
    // The value of a flag may follow its name.
    let value =
        argument.split_once('=').filter(|(flag, _)| flag.starts_with("--")).map_or(argument, |(_, value)| value);
    let is_scheme = |scheme: &str| ["http", "https"].iter().any(|known| scheme.eq_ignore_ascii_case(known));
    let Some((_, rest)) = value.trim().split_once(":/").filter(|(scheme, _)| is_scheme(scheme)) else {
        return Vec::new();
    };
    let rest = rest.trim_start_matches('/');
    let public =
        lyndex::without_secrets(format!("http://{rest}").as_ref()).to_string_lossy().replacen("http://", "", 1);
    let ends = rest.split_once(&public).map_or([rest, ""], |(user, query)| [user, query]);
    // A lone `?` is no secret, and may be part of a regex.
    ends.into_iter().filter(|secret| secret.len() > 1).map(String::from).collect()
}

pub fn hide(message: String) -> String {
    SECRETS.iter().fold(message, |message, secret| message.replace(secret, ""))
}

/// Ends the program as clap would.
pub fn exit_with(error: clap::Error) -> ! {
    if error.use_stderr() && !SECRETS.is_empty() {
        crate::fatal::exit(&hide(error.to_string()));
    }
    error.exit()
}
