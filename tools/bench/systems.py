"""How to drive Lyndex and each peer index: build it, and time a file of patterns on it."""

import os
import re
import shutil
import tempfile
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from process import BenchError, Command, Cost, cost, log, output, run, staged

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Answer:
    """The outcome of a whole pattern file, as timed by the program itself after loading its index."""

    occurrences: int
    seconds: float


class System(ABC):
    name: str
    suffix: str
    programs: tuple[str, ...] = ()

    def prepare(self, cache: Path) -> None:
        """Make the system ready to run, or raise a BenchError that says what is missing."""
        require(*self.programs)

    @abstractmethod
    def build(self, corpus: Path, index: Path) -> Cost:
        """Write `index`, whose directory is free for temporary files."""


class SelfIndex(System):
    """A system that answers count and locate queries."""

    verbs: tuple[str, ...] = ("count", "batch", "locate")

    @abstractmethod
    def query(self, verb: str, index: Path, patterns: Path) -> Answer: ...


class Lyndex(SelfIndex):
    name = "lyndex"
    suffix = ".ldx"

    def __init__(self, threads: int = 1, layout: str = "full") -> None:
        """Zero threads stands for one on each core."""
        self.threads = threads
        self.layout = layout
        if layout != "full":
            self.suffix = f".{layout}.ldx"
        if threads > 1:
            self.name = f"lyndex -j{threads}"
        self.workspace = HERE.parents[1]
        release = Path(os.environ.get("CARGO_TARGET_DIR", self.workspace / "target")).resolve() / "release"
        self.binary = release / "lyndex"
        self.timer = release / "query-timer"

    def compile(self) -> None:
        log("compiling lyndex")
        run(
            [
                "cargo",
                "build",
                "--release",
                "-p",
                "lyndex",
                "-p",
                "query-timer",
                "--manifest-path",
                self.workspace / "Cargo.toml",
            ]
        )

    def build(self, corpus: Path, index: Path) -> Cost:
        # A relative path keeps the document names, and so the index, the same in any data directory.
        flags = ["-j", str(self.threads), "--layout", self.layout]
        return cost([self.binary, "build", *flags, corpus.name, "-o", index], corpus.parent)

    def query(self, verb: str, index: Path, patterns: Path) -> Answer:
        return _timer_answer([self.timer, verb, index, patterns])


class RIndex(SelfIndex):
    name = "r-index"
    suffix = ".ri"
    programs = ("ri-build", "ri-count", "ri-locate")

    def build(self, corpus: Path, index: Path) -> Cost:
        return cost(["ri-build", "-divsufsort", "-o", index.with_suffix(""), corpus], index.parent)

    def query(self, verb: str, index: Path, patterns: Path) -> Answer:
        text = output([f"ri-{verb}", index, patterns])
        return Answer(int(_field(r"occ_t = (\d+)", text)), int(_field(r"Total time : (\d+)", text)) / 1e3)


class MoveR(SelfIndex):
    name = "move-r"
    suffix = ".move-r"
    programs = ("move-r-build", "move-r-count", "move-r-locate")

    def build(self, corpus: Path, index: Path) -> Cost:
        # The in-memory suffix array is the fastest of its construction modes.
        return cost(
            ["move-r-build", "-c", "sa", "-p", "1", "-o", index.with_suffix(""), corpus], index.parent
        )

    def query(self, verb: str, index: Path, patterns: Path) -> Answer:
        verb = verb.replace("batch", "count")
        # Its standard output rounds the time; the measurement file has nanoseconds.
        with tempfile.NamedTemporaryFile("r") as measurements:
            run([f"move-r-{verb}", "-m", measurements.name, index.stem, index, patterns])
            text = measurements.read()
        nanoseconds = int(_field(rf"time_{verb}=(\d+)", text))
        return Answer(int(_field(r"num_occurrences=(\d+)", text)), nanoseconds / 1e9)


class Sdsl(SelfIndex):
    name = "sdsl"
    suffix = ".fm"
    verbs = ("count",)  # Locating through a sampled suffix array takes minutes on these workloads.
    binary: Path

    def prepare(self, cache: Path) -> None:
        source = HERE / "fm_index.cpp"
        self.binary = cache / "fm-index"
        if is_stale(self.binary, source):
            log("compiling the SDSL baseline (needs g++, libsdsl-dev and libdivsufsort-dev)")
            flags = ["-std=c++17", "-O3", "-DNDEBUG", "-march=native"]
            with staged(self.binary) as path:
                run(["g++", *flags, source, "-o", path, "-lsdsl", "-ldivsufsort", "-ldivsufsort64"])

    def build(self, corpus: Path, index: Path) -> Cost:
        return cost([self.binary, "build", corpus, index], index.parent)

    def query(self, verb: str, index: Path, patterns: Path) -> Answer:
        return _timer_answer([self.binary, verb, index, patterns])


class Codesearch(System):
    name = "codesearch"
    suffix = ".csearch"
    programs = ("cindex", "csearch")

    def build(self, corpus: Path, index: Path) -> Cost:
        self.select(index)
        return cost(["cindex", "-reset", corpus], index.parent)

    def select(self, index: Path) -> None:
        """Point later cindex and csearch commands at `index`."""
        os.environ["CSEARCHINDEX"] = str(index)


class Compressor(System):
    """gzip or zstd at its default level, on one core. A directory goes through tar."""

    def __init__(self, name: str, suffix: str) -> None:
        self.name, self.suffix, self.programs = name, suffix, (name, "tar")

    def build(self, corpus: Path, index: Path) -> Cost:
        script = 'tar c "$1" | "$0" > "$2"' if corpus.is_dir() else '"$0" -c "$1" > "$2"'
        return cost(["bash", "-o", "pipefail", "-c", script, self.name, corpus.name, index], corpus.parent)


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        raise BenchError(f"{', '.join(missing)} not on PATH")


def is_stale(product: Path, source: Path) -> bool:
    return not product.exists() or product.stat().st_mtime < source.stat().st_mtime


def _timer_answer(command: Command) -> Answer:
    occurrences, seconds = _field(r"^(\d+ \S+)$", output(command)).split()
    return Answer(int(occurrences), float(seconds))


def _field(pattern: str, text: str) -> str:
    if not (match := re.search(pattern, text)):
        raise BenchError(f"expected `{pattern}` in this output:\n{text[-2000:]}")
    return match[1]
