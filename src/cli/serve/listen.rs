//! Takes connections, and bounds how many there are and how long each may stall.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

use super::routes::Site;

/// Any more wait in the system's queue. This leaves room under the usual limit of 1,024 open files.
const MOST_CONNECTIONS: usize = 512;
const MOST_HEAD_BYTES: usize = 64 << 10;
/// A client has so long to send the head of each request.
const HEAD_TIME: Duration = Duration::from_secs(30);

/// Calls `on_ready` once requests will be answered at full speed, and then runs until the process ends.
pub fn serve(
    listener: std::net::TcpListener,
    site: Site,
    on_ready: impl FnOnce() -> io::Result<()>,
) -> io::Result<Infallible> {
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let (listener, site) = (TcpListener::from_std(listener)?, Arc::new(site));
        let room = Arc::new(Semaphore::new(MOST_CONNECTIONS));
        site.pool.warm_up().await;
        on_ready()?;
        tokio::spawn(Arc::clone(&site.pool).dismiss_idle_workers());
        loop {
            let permit = Arc::clone(&room).acquire_owned().await;
            match listener.accept().await {
                Ok((stream, _)) => {
                    let site = Arc::clone(&site);
                    tokio::spawn(async move { (converse(stream, &site).await, permit) });
                }
                // The client has gone already, or descriptors are scarce for now.
                Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
            }
        }
    })
}

/// When the client leaves, hyper drops the future of its request. That is what stops a search.
async fn converse(stream: TcpStream, site: &Site) {
    let _ = stream.set_nodelay(true);
    #[cfg(target_os = "linux")]
    let _ = rustix::net::sockopt::set_tcp_user_timeout(&stream, super::pool::STALL.as_millis() as u32);
    let service = service_fn(|request| async { Ok::<_, Infallible>(site.answer(request).await) });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(HEAD_TIME).max_buf_size(MOST_HEAD_BYTES);
    // A broken connection is the client's affair.
    let _ = http.serve_connection(TokioIo::new(stream), service).await;
}
