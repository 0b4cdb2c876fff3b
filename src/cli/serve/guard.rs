//! Decides who is answered.

use std::net::{IpAddr, SocketAddr};

use hyper::header::{AUTHORIZATION, COOKIE, HOST, HeaderValue, LOCATION, SET_COOKIE, WWW_AUTHENTICATE};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;

use super::params::Params;
use super::reply::{self, Reply};

pub struct Guard {
    /// The names that are answered to beside loopback's, unless any is. A foreign name that leads to loopback
    /// would let a page of that site read the documents.
    hosts: Option<Vec<String>>,
    /// The token's hash, whose comparison takes constant time. It is also what the cookie holds.
    token: Option<blake3::Hash>,
    /// A browser shares cookies among ports, so the name has the port.
    cookie: String,
}

impl Guard {
    pub fn new(address: SocketAddr, token: Option<&[u8]>, hosts: &[String]) -> Guard {
        let is_checked = address.ip().to_canonical().is_loopback() || !hosts.is_empty();
        let name = |host: &String| host.parse::<Authority>().map_or_else(|_| host.clone(), |host| host.host().into());
        Guard {
            hosts: is_checked.then(|| hosts.iter().map(name).collect()),
            token: token.map(|token| blake3::hash(token.trim_ascii())),
            cookie: format!("lyndex-{}", address.port()),
        }
    }

    /// The reply to a request that does not get through as it is.
    pub fn turn_away(&self, request: &Parts) -> Option<Reply> {
        let header = |name| request.headers.get(name).map(HeaderValue::as_bytes);
        if !self.is_addressed(request) {
            return Some(reply::error(403, "this server does not answer to that Host; --allow-host adds a name"));
        }
        // Another site may link here. It may not search, since the time alone would tell it something.
        let is_link = request.uri.path() == "/" || header("sec-fetch-dest") == Some(b"document");
        if matches!(header("sec-fetch-site"), Some(b"cross-site" | b"same-site")) && !is_link {
            return Some(reply::error(403, "other sites may only link to this one"));
        }
        let token = self.token?;
        // A token that is pasted into an address has its plus signs as they are.
        let query = request.uri.query().unwrap_or_default();
        let is_in = |query: &str| Params::of(query).bytes("token").map(blake3::hash) == Some(token);
        if is_in(query) || is_in(&query.replace('+', "%2B")) {
            return (request.uri.path() == "/").then(|| self.sign_in(request, token));
        }
        let bearer = header(AUTHORIZATION.as_str()).and_then(|value| value.split_at_checked(7));
        let bearer = bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"bearer "));
        if bearer.is_some_and(|(_, given)| blake3::hash(given.trim_ascii()) == token) || self.has_cookie(request, token)
        {
            return None;
        }
        let mut refusal = reply::error(401, "give the token: open /?token=TOKEN, or send Authorization: Bearer TOKEN");
        refusal.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        Some(refusal)
    }

    fn is_addressed(&self, request: &Parts) -> bool {
        let Some(others) = &self.hosts else { return true };
        let is_ours = |authority: Authority| {
            let (name, address) = (authority.host(), authority.host().trim_matches(['[', ']']).parse::<IpAddr>());
            let is_named =
                others.iter().map(String::as_str).chain(["localhost"]).any(|ours| name.eq_ignore_ascii_case(ours));
            !authority.as_str().contains('@')
                && (is_named || address.is_ok_and(|address| address.to_canonical().is_loopback()))
        };
        let mut headers = request.headers.get_all(HOST).iter().map(|host| Authority::try_from(host.as_bytes()));
        request.headers.contains_key(HOST)
            && headers.all(|host| host.is_ok_and(is_ours))
            && request.uri.authority().cloned().is_none_or(is_ours)
    }

    fn has_cookie(&self, request: &Parts, token: blake3::Hash) -> bool {
        let lines = request.headers.get_all(COOKIE).iter().map(HeaderValue::as_bytes);
        let cookies = lines.flat_map(|line| line.split(|&byte| byte == b';'));
        let mut values =
            cookies.filter_map(|cookie| cookie.trim_ascii().strip_prefix(self.cookie.as_bytes())?.strip_prefix(b"="));
        values.any(|value| blake3::Hash::from_hex(value).is_ok_and(|value| value == token))
    }

    /// Trades the token in the address for a cookie, so that no link which is copied from there has it.
    fn sign_in(&self, request: &Parts, token: blake3::Hash) -> Reply {
        let pairs = request.uri.query().unwrap_or_default().split('&');
        let rest = Vec::from_iter(pairs.filter(|pair| Params::of(pair).bytes("token").is_none())).join("&");
        let location = if rest.is_empty() { "./".into() } else { format!("./?{rest}") };
        let cookie = format!("{}={token}; HttpOnly; SameSite=Lax", self.cookie);
        reply::with_headers(
            reply::of(303, super::wire::TEXT, ""),
            [(LOCATION.as_str(), location), (SET_COOKIE.as_str(), cookie)],
        )
    }
}
