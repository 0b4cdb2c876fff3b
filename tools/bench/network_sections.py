"""Sections on the network, all of it on loopback: `lyndex serve` under load, and indexes behind nginx."""

import json
import re
import subprocess
import time
import urllib.parse
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from commands import RARE_LITERAL, milliseconds
from corpora import KERNELS, TREE
from harness import Harness
from layout_sections import COMPACT, FULL, RARE_IN_KERNELS
from process import Command, digest, log
from report import MB, Table
from static_server import ECHO, static_server

DELAY = 0.05
LOAD_SECONDS = 60
# What the page asks for.
PAGE_SEARCH = "api/grep?case=smart&fold=1&context=1&q="
HOPELESS = r"(?:\w+\W+){40}\d{40}"


def remote(harness: Harness) -> None:
    times = Table(f"Behind nginx, with {DELAY * 1000:.0f} ms added to each request", "ms")
    shares = Table("Behind nginx: fetched", "% of the file")
    if not harness.systems([COMPACT]) or not harness.is_installed("nginx"):
        return
    if not ECHO.exists():
        return harness.report.skip("remote", "nginx lacks its echo module")
    with static_server(harness.cache, DELAY) as server:
        for corpus in harness.corpora(TREE, KERNELS):
            cases = [(COMPACT, ["grep", RARE_IN_KERNELS]), (COMPACT, ["grep", "tcp_rcv_established"])]
            if corpus.name == TREE:
                searches = (["grep", RARE_LITERAL], ["count", RARE_LITERAL], ["grep", "-c", "self"])
                cases = [*((COMPACT, search) for search in searches), (FULL, searches[0])]
            for system, search in cases:
                index = harness.index(system, corpus)
                log(f"timing {search} on {index.name} behind nginx")
                far: Command = [system.binary, *search, f"{server.url}/{index.name}"]
                server.take_replies()
                outputs = {"file": digest([system.binary, *search, index]), "URL": digest(far)}
                harness.report.expect_equal(f"{search} behind nginx", outputs)
                replies = server.take_replies()
                label = {"corpus": corpus.name, "layout": system.layout, "command": f"`{' '.join(search)}`"}
                times.add({**label, "requests": len(replies)}, milliseconds(harness, {"time": far}, rounds=3))
                shares.add(label, {"share": [100 * sum(replies) / index.stat().st_size]})
    harness.report.publish(times)
    harness.report.publish(shares)


def serve(harness: Harness) -> None:
    first = Table("`lyndex serve`: the first page for a rare word", "ms")
    load = Table(f"`lyndex serve`: {LOAD_SECONDS} s of wrk with 64 connections", "as in each row")
    for corpus in harness.corpora(TREE):
        for system in harness.systems([FULL, COMPACT]):
            with _server([system.binary, "serve", "--listen", "0", harness.index(system, corpus)]) as (
                url,
                pid,
            ):
                times = [_search_time(url + PAGE_SEARCH + RARE_LITERAL) for _ in range(22)]
                first.add({"layout": system.layout}, {"after the start": times[:1], "later": times[1:]})
                if system is FULL and harness.is_installed("wrk"):
                    log("putting lyndex serve under load")
                    for measure, value in _under_load(url, pid).items():
                        load.add({"measure": measure}, {"value": [value]})
    harness.report.publish(first)
    harness.report.publish(load)


@contextmanager
def _server(command: Command) -> Iterator[tuple[str, int]]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip() if server.stdout else "", server.pid
        finally:
            server.kill()


def _search_time(url: str) -> float:
    """From sending the request to having the reply."""
    opener, start = urllib.request.build_opener(urllib.request.ProxyHandler({})), time.perf_counter()
    with opener.open(url) as reply:
        assert json.load(reply)["lines"]
    return (time.perf_counter() - start) * 1e3


def _under_load(url: str, pid: int) -> dict[str, float]:
    """56 connections ask for the rare word, and 8 for a regex that cannot finish."""

    def wrk(connections: int, pattern: str, timeout: int) -> subprocess.Popen[str]:
        flags = ["-t1", f"-c{connections}", f"-d{LOAD_SECONDS}", f"--timeout={timeout}"]
        script = Path(__file__).with_name("replies.lua")
        target = url + PAGE_SEARCH + urllib.parse.quote(pattern)
        return subprocess.Popen(["wrk", *flags, "-s", script, target], stdout=subprocess.PIPE, text=True)

    loads, memory = [wrk(56, RARE_LITERAL, timeout=2), wrk(8, HOPELESS, timeout=30)], []
    while loads[0].poll() is None:
        memory.append(_private_bytes(pid) / MB)
        time.sleep(0.25)
    rare, hopeless = (json.loads(load.communicate()[0].splitlines()[-1]) for load in loads)
    third = len(memory) // 3
    return {
        "rare words a second": rare["replies"] / LOAD_SECONDS,
        "those that failed, took over 2 s or were cut short": rare["errors"] + rare["incomplete"],
        "their 99th percentile, in ms": rare["slow"] / 1e3,
        "hopeless regexes a second, cut short": hopeless["incomplete"] / LOAD_SECONDS,
        **{f"most memory in third {n + 1}, in MB": max(memory[n * third :][:third]) for n in range(3)},
    }


def _private_bytes(server: int) -> int:
    """What the server and its workers hold beside mapped files."""
    total = 0
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            text = status.read_text()
        except OSError:
            continue
        if re.search(rf"^P?Pid:\s+{server}$", text, re.MULTILINE) and (
            held := re.search(r"RssAnon:\s+(\d+)", text)
        ):
            total += int(held[1]) * 1024
    return total
