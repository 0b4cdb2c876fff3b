"""Damage, threads, signals, pickles and forks."""

import multiprocessing
import os
import pickle
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import lyndex


def test_files_that_are_no_sound_index_raise_by_kind(index):
    with pytest.raises(FileNotFoundError) as caught:
        lyndex.open("nothing.ldx")
    assert caught.value.filename == "nothing.ldx"
    with pytest.raises(lyndex.FormatError):
        lyndex.open("tree/2.0/a.py")
    whole, expected, generator, noticed = (
        Path("x.ldx").read_bytes(),
        list(index.grep("Since")),
        random.Random(2),
        0,
    )
    for number in range(100):
        damaged = bytearray(whole)
        damaged[generator.randrange(len(whole))] ^= 1
        Path(f"{number}.ldx").write_bytes(
            damaged if number % 10 else whole[: generator.randrange(len(whole))]
        )
        try:
            assert list(lyndex.open(f"{number}.ldx").grep("Since")) == expected
        except lyndex.FormatError:
            noticed += 1
        with pytest.raises(lyndex.FormatError):
            lyndex.open(f"{number}.ldx").verify()
    assert noticed > 10


@pytest.mark.parametrize("mmap", [True, False])
def test_a_file_that_is_cut_short_while_open_is_an_error(index, mmap):
    index = lyndex.open("x.ldx", mmap=mmap)
    unread = index.locate("a")
    Path("x.ldx").write_bytes(b"")
    for call in (lambda: index.count("a"), lambda: index.read("tree/2.0/a.py"), lambda: list(unread)):
        with pytest.raises(lyndex.ChangedError):
            call()


def answers(index):
    index.verify()
    return index.count("ana"), list(index.grep("Since"))


def test_an_index_serves_threads_pickles_and_forks(index, monkeypatch):
    expected = answers(index)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answers, [index] * 8)) == [expected] * 8
    monkeypatch.chdir("tree")
    assert len(pickle.dumps(index)) < 500 and answers(pickle.loads(pickle.dumps(index))) == expected
    started = index.locate("a")
    next(started)

    def child():
        assert answers(index) == expected
        with pytest.raises(RuntimeError, match="fork"):
            list(started)
        lyndex.build("2.0", "child.ldx", layout="full")

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    assert process.exitcode == 0


def test_ctrl_c_from_another_thread_stops_calls_that_would_take_hours(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("noise").write_bytes(random.Random(3).randbytes(1 << 22).hex().encode())
    lyndex.build("noise", "x.ldx")
    with Path("endless").open("wb") as holes:
        holes.truncate(1 << 40)
    index, hopeless = lyndex.open("x.ldx"), [b"x" * 4000] * 50
    for call in (
        lambda: lyndex.build("endless", "y.ldx"),
        lambda: index.count_each(hopeless, mismatches=3000),
        lambda: next(index.locate_each(hopeless, mismatches=3000)),
    ):
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            call()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["endless", "noise", "x.ldx"]


def test_results_are_found_as_they_are_asked_for(tmp_path):
    with (tmp_path / "zeros").open("wb") as holes:
        holes.truncate(1 << 28)
    lyndex.build(tmp_path / "zeros", tmp_path / "x.ldx")
    hits = lyndex.open(tmp_path / "x.ldx").locate(b"\0")
    assert [next(hits).offset for _ in range(3)] == [0, 1, 2]
