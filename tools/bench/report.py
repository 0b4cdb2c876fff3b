"""Measurements, and their Markdown and JSON forms."""

import dataclasses
import json
import math
import os
import platform
import re
import statistics
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

REFERENCE = "lyndex"
MB = 1e6


@dataclass
class Row:
    labels: Mapping[str, str | int]
    samples: Mapping[str, list[float]]

    def median(self, column: str) -> float:
        return statistics.median(self.samples[column])

    def cell(self, column: str) -> str:
        if column not in self.samples:
            return ""
        value = self.median(column)
        if column == REFERENCE or REFERENCE not in self.samples or self.median(REFERENCE) == 0:
            return _rounded(value)
        return f"{_rounded(value)} ({_rounded(value / self.median(REFERENCE))}×)"


@dataclass
class Table:
    """Samples in one unit, where less is better. All rows have the same label keys."""

    title: str
    unit: str
    rows: list[Row] = field(default_factory=list)

    def add(self, labels: Mapping[str, str | int], samples: Mapping[str, list[float]]) -> None:
        if samples:
            self.rows.append(Row(labels, samples))

    def markdown(self) -> str:
        labels = self.rows[0].labels
        columns = list(dict.fromkeys(column for row in self.rows for column in row.samples))
        rules = ["---" if isinstance(label, str) else "--:" for label in labels.values()]
        lines = [[*labels, *columns], rules + ["--:"] * len(columns)]
        for row in self.rows:
            texts = [label if isinstance(label, str) else f"{label:,}" for label in row.labels.values()]
            lines.append(texts + [row.cell(column) for column in columns])
        return f"### {self.title} ({self.unit})\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _machine() -> str:
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    return f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores"


@dataclass
class Report:
    """Prints each finding as it arrives, so that an interrupted run still shows what it measured."""

    machine: str = field(default_factory=_machine)
    tables: list[Table] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    disagreements: list[str] = field(default_factory=list)

    def begin(self) -> None:
        legend = "Medians, with 1 MB = 10⁶ bytes. In brackets: the ratio to lyndex, which wins above 1×."
        print(f"{self.machine}. {legend}\n", flush=True)

    def publish(self, table: Table) -> None:
        if table.rows:
            self.tables.append(table)
            print(table.markdown(), flush=True)

    def skip(self, what: str, reason: object) -> None:
        self.skipped.append(f"{what}: {reason}")
        print(f"Skipped {what}: {reason}\n", flush=True)

    def expect_equal(self, what: str, answers: Mapping[str, object]) -> None:
        if len(set(answers.values())) > 1:
            detail = "; ".join(f"{name}: {answer}" for name, answer in answers.items())
            self.disagreements.append(f"{what}: {detail}")
            print(f"**Answers differ** on {what}: {detail}\n", flush=True)

    def write_json(self, path: Path) -> None:
        path.write_text(json.dumps(dataclasses.asdict(self), indent=2) + "\n")


def _rounded(value: float) -> str:
    """Three significant digits, but never fewer than the whole part has."""
    decimals = max(0, 2 - math.floor(math.log10(value))) if value > 0 else 0
    return f"{value:,.{decimals}f}"
