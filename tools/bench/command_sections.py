"""Sections that time whole commands, as a user at a shell meets them: extraction, start-up and grep."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from corpora import REPETITIVE, TREE
from harness import Harness
from process import Command, Sink, digest, log, one_core, output, run, staged
from report import MB, Table
from systems import Codesearch, Lyndex, is_stale

RARE_LITERAL = "get_random_secret_key"
SEARCHES = (
    [RARE_LITERAL],
    ["-i", "csrf_token"],
    [r"def get_\w+_display"],
    ["self"],
    ["[0-9]{4}-[0-9]{2}-[0-9]{2}"],
)


def extract(harness: Harness) -> None:
    table = Table("Extracting the whole text on one core", "ms")
    for corpus in harness.corpora(*REPETITIVE):
        commands: dict[str, Command] = {}
        for lyndex in harness.systems([Lyndex()]):
            commands[lyndex.name] = [lyndex.binary, "cat", harness.index(lyndex, corpus), corpus.name]
        if harness.has_tool("zstd", "zstd"):
            commands["zstd"] = ["zstd", "-d", "--long=31", "-c", zstd_file(harness, corpus)]
        log(f"timing extraction of {corpus.name}")
        outputs = {"text": digest(["cat", corpus])} | {name: digest(c) for name, c in commands.items()}
        harness.report.expect_equal(f"extraction of {corpus.name}", outputs)
        with one_core():
            table.add({"corpus": corpus.name}, milliseconds(harness, commands, rounds=7))
    harness.report.publish(table)


def startup(harness: Harness) -> None:
    table = Table(f"Start-up: `lyndex count {RARE_LITERAL}`, warm", "ms")
    for lyndex in harness.systems([Lyndex()]):
        for corpus in harness.corpora(TREE):
            query: Command = [lyndex.binary, "count", RARE_LITERAL, harness.index(lyndex, corpus)]
            commands: dict[str, Command] = {lyndex.name: query, "--version": [lyndex.binary, "--version"]}
            run(query)
            table.add({"corpus": corpus.name}, milliseconds(harness, commands, rounds=101))
    harness.report.publish(table)


def cold(harness: Harness) -> None:
    table = Table(f"Read from disk by a cold `lyndex count {RARE_LITERAL}`", "MB")
    for lyndex in harness.systems([Lyndex()]):
        for corpus in harness.corpora(TREE):
            index = harness.index(lyndex, corpus)
            if not harness.is_installed("fincore"):
                continue
            evict(index)
            if resident_bytes(index):
                harness.report.skip("cold", f"{index} stays in memory: put --data on a disk")
                continue
            run([lyndex.binary, "count", RARE_LITERAL, index])
            read, whole = resident_bytes(index), index.stat().st_size
            table.add({"corpus": corpus.name}, {lyndex.name: [read / MB], "whole index": [whole / MB]})
    harness.report.publish(table)


def grep(harness: Harness) -> None:
    table = Table(f"Searching {TREE} on all cores, warm", "ms")
    os.environ.pop("RIPGREP_CONFIG_PATH", None)
    for corpus in harness.corpora(TREE):
        for search in SEARCHES:
            commands = _grep_commands(harness, corpus, search)
            if not commands:
                break
            label = f"`{' '.join(search)}`"
            log(f"timing grep {label}")
            # This untimed pass also warms the page cache. Sorting costs ripgrep its threads, so only the
            # check asks for it.
            checks = {n: [*c, "--sort", "path"] if n == "ripgrep" else c for n, c in commands.items()}
            outputs = {name: digest(command, harness.data) for name, command in checks.items()}
            lines = next(iter(outputs.values())).lines
            outputs.pop(Codesearch.name, None)  # It prints absolute paths, and leaves some files out.
            harness.report.expect_equal(f"grep {label}", outputs)
            table.add({"search": label, "lines": lines}, milliseconds(harness, commands, rounds=7, sink=len))
    harness.report.publish(table)


def _grep_commands(harness: Harness, corpus: Path, search: list[str]) -> dict[str, Command]:
    commands: dict[str, Command] = {}
    for lyndex in harness.systems([Lyndex()]):
        commands[lyndex.name] = [lyndex.binary, "grep", *search, harness.index(lyndex, corpus)]
    if harness.has_tool("ripgrep", "rg"):
        commands["ripgrep"] = ["rg", "-uu", *search, corpus.name]
    for codesearch in harness.systems([Codesearch()]):
        codesearch.select(harness.index(codesearch, corpus))
        commands[codesearch.name] = ["csearch", *search]
    return commands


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
