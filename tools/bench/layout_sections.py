"""Sections on whole commands in both layouts, beside compressors, and searchers of compressed files.

In their tables `lyndex` is the compact layout, and every program may use all cores.
"""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from commands import RARE_LITERAL, SEARCHES, evict, milliseconds, resident_bytes, zstd_file
from corpora import KERNELS, REPETITIVE, TREE, UNIQUE
from harness import Harness
from index_sections import files
from process import Command, Cost, digest, log, one_core, run
from report import MB, Table
from systems import Codesearch, Compressor, Lyndex, System

COMPACT, FULL = Lyndex(threads=0, layout="compact"), Lyndex(threads=0)
GZIP, ZSTD = Compressor("gzip", ".gz"), Compressor("zstd", ".3.zst")
CODESEARCH = Codesearch()
RARE_IN_KERNELS = "ext4_mb_discard_preallocations_should_retry"
KERNEL_SEARCHES = (
    [RARE_IN_KERNELS],
    ["tcp_rcv_established"],
    ["-i", "tcp_rcv_established"],
    [r"static \w+ ext4_\w+_inode\("],
    ["-c", "spin_lock"],
    ["[0-9]{4}-[0-9]{2}-[0-9]{2}"],
)
# For each text: what its rare strings look like, a common word, and a regex with no literal.
UNIQUE_SEARCHES = {
    "access.log": (rb"id=(\w+)", "invoices", r"\s[0-9]{7}\s"),
    "events.json": (rb'"id": "([^"]+)', "purchase", "[a-f]{14}"),
    "base64": (rb"\n(\w{16})", "ab", "[0-9]{8}"),
    "Packages": (rb"SHA256: (\w+)", "python3", r"[A-Z]{4}\s[0-9]{4}"),
}


def _layouts(corpus: Path) -> dict[str, Lyndex]:
    """The full layout of the kernels takes minutes and 5 GB of memory, and is left out."""
    return {"lyndex": COMPACT} if corpus.name == KERNELS else {"lyndex": COMPACT, "full": FULL}


def _systems(harness: Harness, corpus: Path) -> dict[str, System]:
    wanted = {**_layouts(corpus), "gzip": GZIP, "zstd": ZSTD, "codesearch": CODESEARCH}
    if corpus.is_file():
        del wanted["codesearch"]
    return {column: system for column, system in wanted.items() if harness.systems([system])}


def layouts(harness: Harness) -> None:
    sizes = Table("Both layouts: size", "MB")
    times, peaks = Table("Both layouts: build time", "s"), Table("Both layouts: build peak memory", "MB")
    for corpus in harness.corpora(*UNIQUE, "bacteria", *REPETITIVE, TREE, KERNELS):
        systems, label = _systems(harness, corpus), {"corpus": corpus.name}
        # Reading also warms the page cache for the first contender.
        text = sum(len(file.read_bytes()) for file in files(corpus) if not file.is_symlink())
        builds: dict[str, Callable[[], Cost]] = {
            c: partial(harness.build, s, corpus) for c, s in systems.items()
        }
        costs = harness.interleave(builds, patience=4.0).items()
        times.add(label, {column: [c.seconds for c in runs] for column, runs in costs})
        peaks.add(label, {column: [c.peak_bytes / MB for c in runs] for column, runs in costs})
        found = {
            column: [harness.index(system, corpus).stat().st_size / MB] for column, system in systems.items()
        }
        sizes.add(label, {"text": [text / MB], **found})
    for table in (sizes, times, peaks):
        harness.report.publish(table)


def compressed(harness: Harness) -> None:
    """Searching one text that does not repeat, beside programs that decompress it."""
    table = Table("Searching a compressed text, warm", "ms")
    os.environ.pop("RIPGREP_CONFIG_PATH", None)
    for corpus in harness.corpora(*UNIQUE):
        shape, *others = UNIQUE_SEARCHES[corpus.name]
        with corpus.open("rb") as text:
            text.seek(corpus.stat().st_size // 2)
            rare = re.findall(shape, text.read(1 << 16))[0].decode()
        for kind, pattern in zip(("rare", "common", "no literal"), (rare, *others), strict=True):
            commands: dict[str, Command] = {}
            for column, system in _systems(harness, corpus).items():
                if isinstance(system, Lyndex):
                    commands[column] = [system.binary, "grep", "-I", pattern, harness.index(system, corpus)]
            for name, program, flag in (("ripgrep", "rg", "-I"), ("ugrep", "ugrep", "-h")):
                if harness.has_tool(name, program) and harness.systems([ZSTD]):
                    commands[f"{program} -z"] = [program, "-z", flag, pattern, harness.index(ZSTD, corpus)]
            if harness.has_tool("ripgrep", "rg"):
                commands["rg, plain file"] = ["rg", "-I", pattern, corpus]
            _time_search(harness, table, {"corpus": corpus.name, "search": kind}, commands)
    harness.report.publish(table)


def trees(harness: Harness) -> None:
    """Searching directories, beside ripgrep on their files."""
    table = Table("Searching a directory, warm", "ms")
    os.environ.pop("RIPGREP_CONFIG_PATH", None)
    for corpus in harness.corpora(TREE, KERNELS):
        for search in KERNEL_SEARCHES if corpus.name == KERNELS else SEARCHES:
            commands: dict[str, Command] = {}
            for column, system in _systems(harness, corpus).items():
                if isinstance(system, Lyndex):
                    commands[column] = [system.binary, "grep", *search, harness.index(system, corpus)]
                elif isinstance(system, Codesearch):
                    system.select(harness.index(system, corpus))
                    commands[column] = ["csearch", *search]
            if harness.has_tool("ripgrep", "rg"):
                commands["ripgrep"] = ["rg", "-uu", *search, corpus.name]
            _time_search(harness, table, {"corpus": corpus.name, "search": f"`{' '.join(search)}`"}, commands)
    harness.report.publish(table)


def _time_search(
    harness: Harness, table: Table, labels: dict[str, str], commands: dict[str, Command]
) -> None:
    what = f"grep {labels['search']} in {labels['corpus']}"
    log(f"timing {what}")
    # codesearch prints absolute paths, and leaves some files out. Only the check has ripgrep sort.
    checks = {
        n: [*c, "--sort", "path"] if n == "ripgrep" else c for n, c in commands.items() if n != "codesearch"
    }
    outputs = {name: digest(command, harness.data) for name, command in checks.items()}
    if outputs:
        harness.report.expect_equal(what, outputs)
        lines = next(iter(outputs.values())).lines
        table.add({**labels, "lines": lines}, milliseconds(harness, commands, rounds=9, sink=len))


def reading(harness: Harness) -> None:
    """Printing a whole text, starting up, and what a cold query reads."""
    if not harness.systems([COMPACT]):
        return
    table = Table("Extracting the whole text on one core", "ms")
    for corpus in harness.corpora(*UNIQUE, *REPETITIVE):
        commands: dict[str, Command] = {
            column: [system.binary, "cat", harness.index(system, corpus), corpus.name]
            for column, system in _layouts(corpus).items()
        }
        if harness.systems([ZSTD]):
            frames = zstd_file(harness, corpus) if corpus.name in REPETITIVE else harness.index(ZSTD, corpus)
            commands["zstd"] = ["zstd", "-d", "--long=31", "-c", frames]
        outputs = {"text": digest(["cat", corpus])} | {name: digest(c) for name, c in commands.items()}
        harness.report.expect_equal(f"extraction of {corpus.name}", outputs)
        with one_core():
            table.add({"corpus": corpus.name}, milliseconds(harness, commands, rounds=7))
    harness.report.publish(table)

    warm = Table("`lyndex count` of a rare word, warm", "ms")
    cold = Table("Read from disk by a cold `lyndex grep` of a rare word", "MB")
    for corpus in harness.corpora(TREE, KERNELS):
        word = RARE_IN_KERNELS if corpus.name == KERNELS else RARE_LITERAL
        indexes = {column: harness.index(system, corpus) for column, system in _layouts(corpus).items()}
        commands = {column: [COMPACT.binary, "count", word, index] for column, index in indexes.items()}
        commands["--version"] = [COMPACT.binary, "--version"]
        warm.add({"corpus": corpus.name}, milliseconds(harness, commands, rounds=101))
        read = {}
        for column, index in indexes.items() if harness.is_installed("fincore") else ():
            evict(index)
            if resident_bytes(index):
                harness.report.skip("cold", f"{index} stays in memory: put --data on a disk")
            else:
                run([COMPACT.binary, "grep", word, index])
                read[column] = [resident_bytes(index) / MB]
        cold.add({"corpus": corpus.name}, read)
    harness.report.publish(warm)
    harness.report.publish(cold)
