"""Running other programs, and measuring their time and memory."""

import hashlib
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]
Sink = Callable[[bytes], object]


class BenchError(Exception):
    """A failure whose message is all that the user needs to see."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int


@dataclass(frozen=True)
class Digest:
    sha256: str
    lines: int


def log(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(command: Command, cwd: Path | None = None, sink: Sink | None = None) -> float:
    """Return the wall-clock seconds of a command. Its output is piped to `sink`, or else to /dev/null."""
    stdout = subprocess.PIPE if sink else subprocess.DEVNULL
    with tempfile.TemporaryFile() as stderr:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        except OSError as error:
            raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
        with child:
            while sink and child.stdout and (chunk := os.read(child.stdout.fileno(), 1 << 16)):
                sink(chunk)
        seconds = time.perf_counter() - start
        if child.returncode != 0:
            stderr.seek(0)
            reason = stderr.read()[-2000:].decode(errors="replace")
            line = shlex.join(map(str, command))
            raise BenchError(f"`{line}` exited with status {child.returncode}\n{reason}".rstrip())
    return seconds


def output(command: Command) -> str:
    captured = bytearray()
    run(command, sink=captured.extend)
    return captured.decode(errors="replace")


def digest(command: Command, cwd: Path | None = None) -> Digest:
    """Summarize a command's output without holding it in memory."""
    sha256 = hashlib.sha256()
    lines = 0

    def absorb(chunk: bytes) -> None:
        nonlocal lines
        sha256.update(chunk)
        lines += chunk.count(b"\n")

    run(command, cwd, absorb)
    return Digest(sha256.hexdigest(), lines)


def cost(command: Command, cwd: Path) -> Cost:
    """Measure time and peak resident memory.

    Linux starts a child's peak at that of its parent, so the parent is the small GNU time, not Python.
    """
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        seconds = run(["time", "-f", "%M", "-o", kibibytes.name, *command], cwd)
        return Cost(seconds, int(kibibytes.read()) * 1024)


@contextmanager
def one_core() -> Iterator[None]:
    """Confine the commands started inside the block to a single core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a path in a fresh directory, and move it to `target` on success: no cache is half written."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".partial-") as scratch:
        path = Path(scratch, target.name)
        yield path
        if not path.exists():
            raise BenchError(f"the step that should write {target.name} left no such file")
        path.replace(target)
