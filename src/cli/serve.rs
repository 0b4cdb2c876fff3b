//! `lyndex serve`: a page and a JSON API over some indexes.
//!
//! ```text
//!   browser ─► listen ─► guard ─► routes ─► pool ═══ pipes (wire) ═══► worker ─► api ─► the indexes
//!                                   └─► page                           a process for each request at work
//! ```
//!
//! The server itself never touches an index. A regex cannot be interrupted within a line, and a mapped file that is
//! cut short kills its reader. A worker can be given a limit on memory, be killed, or die, at the cost of one request.

mod api;
mod guard;
mod listen;
mod params;
mod pool;
mod process;
mod reply;
mod routes;
mod wire;
mod worker;

use std::io::Write;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use self::guard::Guard;
use self::pool::Pool;
use self::routes::Site;
use crate::flags::{ThreadFlags, parse_size};
use crate::outcome::{Failure, Outcome};
use crate::{opened, output};

const TOKEN_VARIABLE: &str = "LYNDEX_TOKEN";
const LEAST_MEMORY: u64 = 128 << 20;

/// Search and browse indexes in a web browser, or through a JSON API
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lyndex serve releases.ldx
  LYNDEX_TOKEN=$(openssl rand -hex 16) lyndex serve 2025.ldx 2026.ldx --listen 0.0.0.0:8080")]
pub struct Args {
    /// The indexes to serve, as one collection
    #[arg(value_name = "INDEX", required = true)]
    served: Vec<PathBuf>,
    /// Where to listen, as HOST:PORT or a port on loopback; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7878", value_parser = parse_address)]
    listen: SocketAddr,
    /// Admit only requests that have this token [default: $LYNDEX_TOKEN, which other users cannot see]
    #[arg(long)]
    token: Option<String>,
    /// Listen beyond loopback with no token, so that whoever reaches the port reads every document
    #[arg(long, conflicts_with = "token")]
    no_token: bool,
    /// Answer to this host name too, as behind a reverse proxy
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Cut a request short after so many seconds
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    timeout: Duration,
    /// Cut a request short if it needs more memory than SIZE, beside the mapped indexes
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size)]
    memory: u64,
    #[command(flatten)]
    threads: ThreadFlags,
    /// Be one of the server's workers
    #[arg(long, hide = true)]
    worker: bool,
}

fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    let on_loopback = text.parse::<u16>().ok().map(|port| SocketAddr::from(([127, 0, 0, 1], port)));
    on_loopback
        .or_else(|| text.to_socket_addrs().ok()?.next())
        .ok_or("give an address such as 127.0.0.1:8080, or a port")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds from 0.001 to 86400")
}

impl Args {
    fn token(&self) -> Outcome<Option<Vec<u8>>> {
        let from_variable = || std::env::var_os(TOKEN_VARIABLE).map(|token| token.into_encoded_bytes());
        match self.token.clone().map(String::into_bytes).or_else(from_variable).filter(|_| !self.no_token) {
            Some(token) if token.trim_ascii().is_empty() => {
                Err(Failure::new("the token is empty; give one that is hard to guess"))
            }
            None if !self.no_token && !self.listen.ip().to_canonical().is_loopback() => Err(Failure::new(format!(
                "others could read every document at {}; set {TOKEN_VARIABLE} or --token, or waive that with --no-token",
                self.listen
            ))),
            token => Ok(token),
        }
    }
}

pub fn run(args: Args) -> Outcome {
    if args.worker {
        return worker::run(&args);
    }
    if args.memory < LEAST_MEMORY {
        return Err(Failure::new(format!("--memory must be at least {}M", LEAST_MEMORY >> 20)));
    }
    let token = args.token()?;
    args.served.iter().try_for_each(|path| opened::index_to_search(path).map(drop))?;
    let refusal =
        |error| Failure::new(format!("cannot listen on {}: {error}; choose another with --listen", args.listen));
    let listener = TcpListener::bind(args.listen).map_err(refusal)?;
    let address = listener.local_addr().map_err(refusal)?;
    let guard = Guard::new(address, token.as_deref(), &args.allow_host);
    let pool = Pool::new(args.threads.count(), args.timeout)
        .map_err(|error| Failure::new(format!("cannot start: {error}")))?;
    let announce = || {
        let mut out = output::stdout();
        writeln!(out, "http://{address}/{}", if token.is_some() { "?token=YOUR-TOKEN" } else { "" })?;
        out.flush()
    };
    let served = listen::serve(listener, Site { guard, pool: pool.into() }, announce);
    served.map(|never| match never {}).map_err(|error| Failure::new(format!("cannot start: {error}")))
}
