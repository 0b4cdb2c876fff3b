"""What all sections share: the chosen systems and corpora, cached indexes, and interleaved repetition."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import corpora
from process import BenchError, Cost, log, staged
from report import Report
from systems import Lyndex, System, is_stale, require

T = TypeVar("T")
S = TypeVar("S", bound=System)


@dataclass
class Harness:
    data: Path
    covid: Path | None
    corpus_names: list[str]
    system_names: list[str]
    runs: int | None
    report: Report = field(default_factory=Report)
    _usable: dict[str, bool] = field(default_factory=dict)
    _built: set[Path] = field(default_factory=set)

    @property
    def cache(self) -> Path:
        return self.data / "cache"

    def corpora(self, *names: str) -> Iterator[Path]:
        """Yield those of the named corpora that were chosen and can be had."""
        for name in names:
            if name in self.corpus_names and self._attempt(name, corpora.fetch, name, self.data, self.covid):
                yield self.data / name

    def systems(self, candidates: Iterable[S]) -> list[S]:
        """Return those of the candidates that were chosen and can run."""
        chosen = (system for system in candidates if system.name in self.system_names)
        return [system for system in chosen if self._attempt(system.name, system.prepare, self.cache)]

    def has_tool(self, name: str, program: str) -> bool:
        """Whether a baseline that needs no index was chosen and is installed."""
        return name in self.system_names and self.is_installed(program)

    def is_installed(self, program: str) -> bool:
        return self._attempt(program, require, program)

    def build(self, system: System, corpus: Path) -> Cost:
        """Build an index anew and keep it in the cache."""
        index = self._index_path(system, corpus)
        log(f"building {corpus.name} with {system.name}")
        with staged(index) as path:
            cost = system.build(corpus, path)
        self._built.add(index)
        return cost

    def index(self, system: System, corpus: Path) -> Path:
        """Return an index of the corpus. A peer's may come from an earlier run; Lyndex's never does."""
        index = self._index_path(system, corpus)
        if index not in self._built and (isinstance(system, Lyndex) or is_stale(index, corpus)):
            self.build(system, corpus)
        return index

    def interleave(
        self, contenders: Mapping[str, Callable[[], T]], rounds: int = 3, patience: float = 2.0
    ) -> dict[str, list[T]]:
        """Run the contenders in turn, round after round, so that a drift in machine speed hits all alike.

        One that has used up `patience` seconds sits out the remaining rounds, unless `--runs` was given.
        """
        samples: dict[str, list[T]] = {name: [] for name in contenders}
        spent = dict.fromkeys(contenders, 0.0)
        for _ in range(self.runs or rounds):
            for name, contender in contenders.items():
                if self.runs or spent[name] < patience:
                    start = time.perf_counter()
                    samples[name].append(contender())
                    spent[name] += time.perf_counter() - start
        return samples

    def _index_path(self, system: System, corpus: Path) -> Path:
        return self.cache / (corpus.name + system.suffix)

    def _attempt(self, what: str, action: Callable[..., object], *arguments: object) -> bool:
        """Try a prerequisite once in a run, and report it if it fails."""
        if what not in self._usable:
            try:
                action(*arguments)
            except BenchError as error:
                self.report.skip(what, error)
                self._usable[what] = False
            else:
                self._usable[what] = True
        return self._usable[what]
