"""Sections on genomes as FASTA files: primers beside seqkit, and many k-mers at once. All use one thread."""

import random
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from commands import milliseconds
from harness import Harness
from process import Command, log, run, staged
from report import Table
from systems import Lyndex

# Each base, and two codes that stand for it among others.
CODES = {ord("A"): b"RN", ord("C"): b"YN", ord("G"): b"KN", ord("T"): b"WN"}


def primers(harness: Harness) -> None:
    table = Table("30 primers of 20 to 24 bases, on both strands", "ms")
    for name, sequences, lyndex, genomes, index in _genomes(harness):
        generator = random.Random(30)
        plain = [_stretch(generator, sequences, generator.randint(20, 24)) for _ in range(30)]
        coded = [
            bytes(generator.choice(CODES[b]) if generator.random() < 0.1 else b for b in p) for p in plain
        ]
        for ours, theirs, queries in (("--mismatches=2", "-m2", plain), ("--iupac", "-d", coded)):
            file = _fasta(harness.cache / "primers.fa", queries)
            commands: dict[str, Command] = {
                "lyndex": [lyndex, "locate", "-j1", "--both-strands", "--bed", ours, "-f", file, index]
            }
            if harness.has_tool("seqkit", "seqkit"):
                commands["seqkit"] = ["seqkit", "locate", "-j1", "--bed", theirs, "-f", file, genomes]
            log(f"timing {ours} in {name}")
            runs = harness.interleave({column: partial(_timed_hits, c) for column, c in commands.items()})
            hits = {column: found[0][1] for column, found in runs.items()}
            harness.report.expect_equal(
                f"{ours} in {name}", {c: hash(tuple(found)) for c, found in hits.items()}
            )
            label: dict[str, str | int] = {"corpus": name, "flag": ours, "hits": len(hits["lyndex"])}
            table.add(
                label, {column: [seconds * 1e3 for seconds, _ in found] for column, found in runs.items()}
            )
    harness.report.publish(table)


def kmers(harness: Harness) -> None:
    table = Table("Counting exact 31-mers", "ms")
    for name, sequences, lyndex, _, index in _genomes(harness):
        generator, commands = random.Random(31), dict[str, Command]()
        for count in (1, 10_000):
            queries = (_stretch(generator, sequences, 31) for _ in range(count))
            file = _fasta(harness.cache / f"kmers-{count}.fa", queries)
            commands[f"{count:,}"] = [lyndex, "count", "-j1", "-f", file, index]
        table.add(
            {"corpus": name, "index bytes": index.stat().st_size}, milliseconds(harness, commands, rounds=7)
        )
    harness.report.publish(table)


def _genomes(harness: Harness) -> Iterator[tuple[str, list[bytes], Path, Path, Path]]:
    """Each corpus, its sequences, the program, their FASTA file, and its index built with no other flag."""
    for lyndex in harness.systems([Lyndex()]):
        for corpus in harness.corpora("covid", "bacteria"):
            sequences, index = corpus.read_bytes().split(), harness.cache / f"{corpus.name}.fa.ldx"
            genomes = _fasta(harness.cache / f"{corpus.name}.fa", sequences)
            run([lyndex.binary, "build", "--fasta", genomes.name, "-o", index], genomes.parent)
            yield corpus.name, sequences, lyndex.binary, genomes, index


def _stretch(generator: random.Random, sequences: list[bytes], length: int) -> bytes:
    while True:
        sequence = generator.choice(sequences)
        stretch = sequence[generator.randrange(len(sequence)) :][:length]
        if len(stretch) == length and set(stretch) <= set(CODES):
            return stretch


def _fasta(target: Path, sequences: Iterable[bytes]) -> Path:
    with staged(target) as path:
        path.write_bytes(b"".join(b">s%d\n%s\n" % record for record in enumerate(sequences)))
    return target


def _timed_hits(command: Command) -> tuple[float, list[tuple[str, ...]]]:
    """The seconds, and the rows of a BED file in order, without their scores: seqkit gives no distance."""
    printed = bytearray()
    seconds = run(command, sink=printed.extend)
    rows = (line.split("\t") for line in printed.decode().splitlines())
    return seconds, sorted((*row[:4], row[5]) for row in rows)
