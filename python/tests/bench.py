"""`python bench.py DATA PROGRAM` measures the installed package on the corpora of tools/bench."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import loopback
import psutil

import lyndex
import lyndex.ray


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*works, rounds=21):
    """The works take turns, so that a drift in the machine's speed hits all alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def count_often(index, patterns, times):
    for _ in range(times):
        index.count_each(patterns)


def batches(program, scratch):
    path = scratch / "py.ldx"
    lyndex.build("django-py", path)
    patterns = [bytes.fromhex(line) for line in Path("django-py.16.hex").read_text().split()]
    command = [program, "count", "--hex", "-f", "django-py.16.hex", path]
    ours, theirs = medians(
        lambda: lyndex.open(path).count_each(patterns),
        lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True),
    )
    print(
        f"2,000 counts: {ours * 1e3:.1f} ms, and {theirs * 1e3:.1f} ms for the program ({ours / theirs:.2f}×)"
    )
    index = lyndex.open(path)
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(2) as processes:
        one, two, apart = medians(
            lambda: count_often(index, patterns, 20),
            lambda: list(threads.map(count_often, [index] * 2, [patterns] * 2, [10] * 2)),
            lambda: list(processes.map(count_often, [index] * 2, [patterns] * 2, [10] * 2)),
        )
    print(f"Two threads: {one / two:.2f}× as fast as one. Two processes: {one / apart:.2f}×")


def shards(scratch):
    text_bytes = lyndex.build("django", scratch / "one.ldx").info.text_bytes
    index, directory = lyndex.open(scratch / "one.ldx"), scratch / "shards"
    with loopback.two_nodes(), ThreadPoolExecutor(1) as pool:
        killed = pool.submit(loopback.kill_worker, "_build_shard")
        paths = lyndex.ray.build("django", scratch / "killed", shards=4)
        sizes, opened = [Path(path).stat().st_size for path in paths], lyndex.ray.open(paths)
        print(f"Shards: {sizes} bytes, {sum(sizes) / index.info().index_bytes:.3f}× one index")
        print(f"Their text: {[lyndex.open(path).info().text_bytes for path in paths]} bytes")
        lines = opened.grep("self")
        first = list(islice(lines, 50_000))
        assert killed.result() and loopback.kill_worker("_chunks")
        assert [*first, *lines] == list(index.grep("self"))
        assert list(opened.entries()) == list(index.entries())
        assert list(opened.locate("csrf_token")) == list(index.locate("csrf_token"))
        assert opened.count_each(["import", "x"]) == index.count_each(["import", "x"])
        print("With a worker killed in the build and in a query, the answers are those of one index")
        for what in ("Building", "Building again, with nothing changed"):
            took = seconds(lambda: lyndex.ray.build("django", directory, shards=4))
            print(f"{what}: {took:.1f} s for {text_bytes / 1e6:.0f} MB")
        [count] = medians(lambda: opened.count("get_random_secret_key"))
        [stream] = medians(lambda: sum(1 for _ in opened.grep("self")), rounds=3)
        rate = sum(1 for _ in index.grep("self")) / stream
        print(f"A count: {count * 1e3:.1f} ms. Streaming: {rate:,.0f} lines a second")
        hits, held = opened.locate("e"), []
        for _ in range(5):
            sum(1 for _ in islice(hits, 1_000_000))
            held.append(psutil.Process().memory_full_info().uss >> 20)
        print(f"The driver's memory after each million hits: {held} MiB")


if __name__ == "__main__":
    data, program = (Path(argument).absolute() for argument in sys.argv[1:])
    os.chdir(data)
    with tempfile.TemporaryDirectory() as scratch:
        batches(program, Path(scratch))
        shards(Path(scratch))
