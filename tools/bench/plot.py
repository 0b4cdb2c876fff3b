"""The picture of index size against query time. The only part that needs matplotlib."""

import importlib
from pathlib import Path

from index_sections import COUNT_TITLE, LOCATE_TITLE, SELF_INDEXES, SIZE_TITLE
from process import BenchError
from report import Report

SECTIONS = ("size", "count", "locate")
PATTERN_LENGTH = 64


def draw(report: Report, path: Path) -> None:
    """Draw one panel for each query and corpus."""
    tables = {table.title: table for table in report.tables}
    queries = [tables[title] for title in (COUNT_TITLE, LOCATE_TITLE) if title in tables]
    if not queries:
        raise BenchError("nothing to plot: no count or locate query was timed")
    sizes = {row.labels["corpus"]: row for row in tables[SIZE_TITLE].rows}
    grid = [[row for row in table.rows if row.labels["bytes"] == PATTERN_LENGTH] for table in queries]

    # Imported by name, so that the rest runs and type-checks without it.
    importlib.import_module("matplotlib").rcParams["svg.hashsalt"] = "lyndex"
    figure = importlib.import_module("matplotlib.figure").Figure(
        figsize=(3.6 * len(grid[0]), 3 * len(grid)), layout="constrained"
    )
    panels = figure.subplots(len(grid), len(grid[0]), squeeze=False)
    for table, rows, strip in zip(queries, grid, panels, strict=True):
        for row, panel in zip(rows, strip, strict=True):
            corpus = row.labels["corpus"]
            for number, system in enumerate(SELF_INDEXES):
                if system.name in row.samples:
                    point = sizes[corpus].median(system.name), row.median(system.name)
                    panel.scatter(*point, color=f"C{number}")
                    panel.annotate(system.name, point, xytext=(0, 6), textcoords="offset points", ha="center")
            panel.margins(0.2)
            panel.set_xlim(left=0)
            panel.set_ylim(bottom=0)
            panel.set_title(f"{table.title}, {PATTERN_LENGTH} bytes, {corpus}", fontsize="medium")
            panel.set(xlabel="index size (MB)", ylabel=table.unit)
            panel.grid(alpha=0.3)
    figure.savefig(path, metadata={"Date": None})
