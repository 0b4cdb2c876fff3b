"""Benchmark Lyndex beside its peers, check that their answers agree, and print Markdown tables.

Needs Linux, pip, npm and these Debian packages:
    time g++ libsdsl-dev libdivsufsort-dev ripgrep ugrep codesearch zstd util-linux-extra
    seqkit nginx libnginx-mod-http-echo wrk
The r-index (ri-build, ri-count, ri-locate) and Move-r (move-r-build, move-r-count, move-r-locate) take
part when they are on PATH. A peer or corpus that cannot be had is reported as skipped.

Exit status: 0 if all answers agree, 1 if some differ, 2 on an error.
"""

import argparse
import importlib.util
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import corpora
import index_sections
import layout_sections
import network_sections
import plot
import primer_sections
from harness import Harness
from process import BenchError, log
from systems import Lyndex, require

# Building comes first, so that the other sections find its indexes.
SECTIONS: dict[str, Callable[[Harness], None]] = {
    "build": index_sections.build,
    "size": index_sections.size,
    "count": index_sections.count,
    "batch": index_sections.batch,
    "ties": index_sections.ties,
    "locate": index_sections.locate,
    "unrepetitive": index_sections.unrepetitive,
    "layouts": layout_sections.layouts,
    "compressed": layout_sections.compressed,
    "trees": layout_sections.trees,
    "reading": layout_sections.reading,
    "primers": primer_sections.primers,
    "kmers": primer_sections.kmers,
    "remote": network_sections.remote,
    "serve": network_sections.serve,
}
SYSTEMS = (*(system.name for system in index_sections.INDEXES), "ripgrep", "zstd", "gzip", "ugrep", "seqkit")


def add_subset(parser: argparse.ArgumentParser, flag: str, choices: Iterable[str]) -> None:
    known = list(choices)

    def subset(text: str) -> list[str]:
        names = text.split(",")
        if unknown := [name for name in names if name not in known]:
            raise argparse.ArgumentTypeError(f"unknown name {unknown[0]!r}; choose from {', '.join(known)}")
        return names

    description = f"any of {', '.join(known)} (default: all)"
    parser.add_argument(flag, type=subset, default=known, metavar="NAME,...", help=description)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python3 tools/bench", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--data", type=Path, required=True, metavar="DIR", help="where corpora and indexes are kept (10 GB)")
    add(
        "--covid",
        type=Path,
        metavar="FASTA",
        help="data/example_sequences.fasta.gz of nextstrain/ncov, as .gz, .xz or plain; needed only once",
    )
    add_subset(parser, "--only", SECTIONS)
    add_subset(parser, "--corpus", corpora.NAMES)
    add_subset(parser, "--systems", SYSTEMS)
    add(
        "--runs",
        type=int,
        metavar="N",
        help="repeat every timing N times (default: 3 or more, but a system stops repeating a query after "
        "4 s and a build after 8 s)",
    )
    add("--json", type=Path, metavar="FILE", help="also write every sample as JSON")
    add(
        "--plot",
        type=Path,
        metavar="FILE.svg",
        help="draw size against query time; runs size, count and locate, and needs matplotlib",
    )
    add("--no-cargo", action="store_true", help="use the release binaries as they are")
    options = parser.parse_args()
    if options.runs is not None and options.runs < 1:
        parser.error("--runs must be at least 1")
    for path in (options.json, options.plot):
        if path and not path.parent.is_dir():
            parser.error(f"cannot write {path}: no such directory")
    if options.plot:
        if not importlib.util.find_spec("matplotlib"):
            parser.error("--plot needs matplotlib: pip install matplotlib")
        options.only += plot.SECTIONS
    return options


def benchmark(options: argparse.Namespace) -> int:
    require("time")
    if Lyndex.name in options.systems and not options.no_cargo:
        Lyndex().compile()
    harness = Harness(options.data.resolve(), options.covid, options.corpus, options.systems, options.runs)
    report = harness.report
    report.begin()
    for name, section in SECTIONS.items():
        if name in options.only:
            section(harness)
    if options.json:
        report.write_json(options.json)
    if options.plot:
        plot.draw(report, options.plot)
    for disagreement in report.disagreements:
        log(f"answers differ on {disagreement}")
    return 1 if report.disagreements else 0


if __name__ == "__main__":
    try:
        sys.exit(benchmark(parse_options()))
    except (BenchError, OSError) as error:
        log(f"error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
