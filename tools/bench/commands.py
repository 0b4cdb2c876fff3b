"""Timing whole commands, as a user at a shell meets them."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from harness import Harness
from process import Command, Sink, log, output, run, staged
from systems import is_stale

RARE_LITERAL = "get_random_secret_key"
SEARCHES = (
    [RARE_LITERAL],
    ["-i", "csrf_token"],
    [r"def get_\w+_display"],
    ["self"],
    ["[0-9]{4}-[0-9]{2}-[0-9]{2}"],
)


def milliseconds(
    harness: Harness, commands: Mapping[str, Command], rounds: int, sink: Sink | None = None
) -> dict[str, list[float]]:
    timers = {name: partial(run, command, harness.data, sink) for name, command in commands.items()}
    return {name: [s * 1e3 for s in runs] for name, runs in harness.interleave(timers, rounds).items()}


def zstd_file(harness: Harness, corpus: Path) -> Path:
    compressed = harness.cache / f"{corpus.name}.zst"
    if is_stale(compressed, corpus):
        log(f"compressing {corpus.name} with zstd")
        with staged(compressed) as path:
            run(["zstd", "-19", "--long=31", corpus, "-o", path])
    return compressed


def evict(path: Path) -> None:
    with path.open("rb") as file:
        os.fsync(file)  # Dirty pages cannot be dropped.
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def resident_bytes(path: Path) -> int:
    return int(output(["fincore", "--bytes", "--noheadings", "--output", "RES", path]))
