//! The server's end of one worker. Dropping it kills the process.

use std::io;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStdin, ChildStdout, Command};

use super::wire::{Instruction, Signal};

pub struct Process {
    child: Child,
    orders: ChildStdin,
    reports: BufReader<ChildStdout>,
    /// What has come of the next report.
    line: Vec<u8>,
}

impl Process {
    /// Runs `program` with this one's arguments, as a worker.
    pub fn start(program: &Path) -> io::Result<Process> {
        let mut command = Command::new(program);
        #[cfg(unix)]
        command.arg0("lyndex");
        command.args(["serve", "--worker"]).args(std::env::args_os().skip(2)).kill_on_drop(true);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (orders, reports) = child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Process { child, orders, reports: BufReader::new(reports), line: Vec::new() })
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// If the worker is dead, the next report shows that.
    pub async fn send(&mut self, order: &Instruction) {
        let _ = self.orders.write_all(order.encode().as_bytes()).await;
    }

    /// None if the worker has died. Nothing is lost if this is cancelled.
    pub async fn report(&mut self) -> Option<Signal> {
        self.reports.read_until(b'\n', &mut self.line).await.ok()?;
        Signal::decode(&std::mem::take(&mut self.line))
    }

    /// The next bytes of a body.
    pub async fn read(&mut self, len: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; len];
        self.reports.read_exact(&mut bytes).await.map(|_| bytes)
    }

    /// What a worker that has died said last.
    pub async fn last_words(mut self) -> String {
        let (mut words, mut status) = (Vec::new(), None);
        let listen = async {
            let _ = self.child.stderr.take()?.take(4096).read_to_end(&mut words).await;
            status = self.child.wait().await.ok();
            Some(())
        };
        let _ = tokio::time::timeout(Duration::from_secs(1), listen).await;
        match String::from_utf8_lossy(&words).trim().trim_start_matches("lyndex: ") {
            "" => format!("a worker has ended{}", status.map_or(String::new(), |status| format!(" with {status}"))),
            words => words.into(),
        }
    }
}
