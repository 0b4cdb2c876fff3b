"""Sections that compare indexes as data structures: building, size, count and locate."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import patterns
from corpora import REPETITIVE, UNREPETITIVE
from harness import Harness
from process import log
from report import MB, Table
from systems import Codesearch, Lyndex, MoveR, RIndex, Sdsl, SelfIndex, System

LYNDEX, R_INDEX, SDSL = Lyndex(), RIndex(), Sdsl()
SELF_INDEXES = (LYNDEX, R_INDEX, MoveR(), SDSL)
INDEXES = (*SELF_INDEXES, Codesearch())
SIZE_TITLE, COUNT_TITLE, LOCATE_TITLE = "Index size", "Count", "Locate"


def build(harness: Harness) -> None:
    _builds(harness, "Build", REPETITIVE, SELF_INDEXES)


def size(harness: Harness) -> None:
    _sizes(harness, SIZE_TITLE, REPETITIVE, SELF_INDEXES)


def count(harness: Harness) -> None:
    _queries(harness, COUNT_TITLE, REPETITIVE, SELF_INDEXES, "count", patterns.LENGTHS)


def batch(harness: Harness) -> None:
    """All the patterns of a set in one call. The peers have no such call, and count them in turn."""
    _queries(harness, "Count in a batch", REPETITIVE, (LYNDEX, MoveR()), "batch", patterns.LENGTHS[:2])


def ties(harness: Harness) -> None:
    """Queries among many lines that differ only at one end."""
    table = Table("Count among lines that share their start or end", "µs a pattern")
    for lyndex in harness.systems([LYNDEX]):
        for end in ("start", "end"):
            timers = {}
            for shared in (200, 300, 3000):
                corpus, file = patterns.tied_lines(harness.cache, shared, share_start=end == "start")
                timers[f"{shared} bytes"] = partial(
                    lyndex.query, "count", harness.index(lyndex, corpus), file
                )
            answers = harness.interleave(timers, rounds=7).items()
            totals = {name: runs[0].occurrences for name, runs in answers}
            harness.report.expect_equal(
                f"lines that share their {end}", {"wanted": patterns.TIED_QUERIES, **totals}
            )
            times = {name: [a.seconds / patterns.TIED_QUERIES * 1e6 for a in runs] for name, runs in answers}
            table.add({"shared": end}, times)
    harness.report.publish(table)


def locate(harness: Harness) -> None:
    _queries(harness, LOCATE_TITLE, REPETITIVE, SELF_INDEXES, "locate", patterns.LENGTHS)


def unrepetitive(harness: Harness) -> None:
    """Where a grammar index loses: text with little repetition."""
    systems = (LYNDEX, R_INDEX, SDSL)
    _builds(harness, "Little repetition: build", UNREPETITIVE, systems)
    _sizes(harness, "Little repetition: index size", UNREPETITIVE, systems)
    _queries(harness, "Little repetition: count", UNREPETITIVE, systems, "count", (16, 64))


def _builds(harness: Harness, title: str, names: Sequence[str], candidates: Sequence[System]) -> None:
    times, peaks = Table(f"{title} time", "s"), Table(f"{title} peak memory", "MB")
    for corpus in harness.corpora(*names):
        systems = harness.systems(candidates)
        if LYNDEX in systems:
            systems.insert(systems.index(LYNDEX) + 1, Lyndex(threads=2))
        for file in files(corpus):
            file.read_bytes()  # Otherwise the first contender alone would pay for a cold page cache.
        builds = {system.name: partial(harness.build, system, corpus) for system in systems}
        costs = harness.interleave(builds, patience=8.0).items()
        times.add({"corpus": corpus.name}, {name: [c.seconds for c in runs] for name, runs in costs})
        peaks.add({"corpus": corpus.name}, {name: [c.peak_bytes / MB for c in runs] for name, runs in costs})
    harness.report.publish(times)
    harness.report.publish(peaks)


def _sizes(harness: Harness, title: str, names: Sequence[str], candidates: Sequence[System]) -> None:
    table = Table(title, "MB")
    for corpus in harness.corpora(*names):
        systems = harness.systems(candidates)
        sizes = {system.name: [harness.index(system, corpus).stat().st_size / MB] for system in systems}
        text = sum(file.stat().st_size for file in files(corpus))
        table.add({"corpus": corpus.name}, {"text": [text / MB], **sizes})
    harness.report.publish(table)


def _queries(
    harness: Harness,
    title: str,
    names: Sequence[str],
    candidates: Sequence[SelfIndex],
    verb: str,
    lengths: Sequence[int],
) -> None:
    table = Table(title, "µs a pattern")
    for corpus in harness.corpora(*names):
        systems = harness.systems(system for system in candidates if verb in system.verbs)
        indexes = {system: harness.index(system, corpus) for system in systems}
        if not indexes:
            continue
        for length in lengths:
            what = f"{verb} of {length} bytes in {corpus.name}"
            log(f"timing {what}")
            file = patterns.pattern_file(corpus, length)
            timers = {system.name: partial(system.query, verb, indexes[system], file) for system in systems}
            for index in indexes.values():
                index.read_bytes()  # The peers load theirs before their clocks start.
            answers = harness.interleave(timers, rounds=7, patience=4.0).items()
            totals = {
                f"{name} run {number}": answer.occurrences
                for name, runs in answers
                for number, answer in enumerate(runs, 1)
            }
            harness.report.expect_equal(what, totals)
            table.add(
                {"corpus": corpus.name, "bytes": length, "occurrences": next(iter(totals.values()))},
                {name: [a.seconds / patterns.PER_FILE * 1e6 for a in runs] for name, runs in answers},
            )
    harness.report.publish(table)


def files(corpus: Path) -> Iterable[Path]:
    return filter(Path.is_file, corpus.rglob("*")) if corpus.is_dir() else [corpus]
