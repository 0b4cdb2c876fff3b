"""Answers, against brute force."""

import io
import os
import re
import zipfile
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import lyndex


def places(files, pattern, most=0):
    for name, content in files.items():
        for offset in range(len(content) - len(pattern) + 1):
            distance = sum(
                a != b for a, b in zip(pattern, content[offset : offset + len(pattern)], strict=True)
            )
            if distance <= most:
                yield name, offset, distance, "+"


@pytest.mark.parametrize(
    ("pattern", "most"), [("ana", 0), ("é", 0), (b"\xff", 0), ("nowhere", 0), ("Since1.1", 1)]
)
def test_counts_and_hits_are_exact(files, index, pattern, most):
    expected = list(places(files, os.fsencode(pattern), most))
    assert list(index.locate(pattern, mismatches=most)) == expected
    assert index.count(pattern, mismatches=most) == len(expected)
    holders = {name for name, *_ in expected}
    assert list(index.missing(pattern, mismatches=most)) == [name for name in files if name not in holders]
    assert index.count(pattern, mismatches=most, globs="*.txt") == sum(
        hit[0].endswith(".txt") for hit in expected
    )


def test_a_batch_is_its_patterns_in_turn(index):
    patterns = ["ana", bytearray(b"nowhere"), memoryview(b"Since"), "ana"]
    assert index.count_each(iter(patterns)) == [index.count(pattern) for pattern in patterns]
    expected = [(number, *hit) for number, pattern in enumerate(patterns) for hit in index.locate(pattern)]
    assert list(index.locate_each(patterns)) == expected
    assert index.count_each([]) == []


def test_lines_are_those_that_a_regex_finds(files, index):
    expected = [
        (name, number, line.decode(errors="replace"))
        for name, content in files.items()
        for number, line in enumerate(content.splitlines(), 1)
        if re.search(rb"^(?:class|banana) ", line)
    ]
    assert [line[:3] for line in index.grep(r"^(?:CLASS|banana) ", ignore_case=True)] == expected
    [line] = index.grep(["banana", "nowhere"], globs=["caf*"], errors="surrogateescape")
    assert os.fsencode(line.text) == b"banana \xff"


def test_several_indexes_are_one_collection(files, index):
    names = list(files)
    for number in range(3):
        lyndex.build(names[number::3], f"{number}.ldx")
    parts = lyndex.open("0.ldx", [Path("1.ldx"), b"2.ldx"])
    assert list(parts) == names and len(parts) == len(names)
    assert list(parts.locate_each(["a", "self"])) == list(index.locate_each(["a", "self"]))
    assert list(parts.grep("def")) == list(index.grep("def"))
    assert parts.count("a") == index.count("a")
    assert parts.extract("out", "tree/2.0").files == 12
    assert all(parts.read(name) == content for name, content in files.items())


def test_documents_are_read_whole_in_slices_and_as_files(files, index):
    name = "tree/2.0/a.py"
    for start, end in [(None, None), (5, 9), (-7, None), (9, 5), (3, 10**12)]:
        assert index.read(Path(name), start, end) == files[name][start:end]
    with index.open(name) as ours, Path(name).open("rb") as theirs:
        for offset, whence, size in [(10, 0, 5), (-3, 2, 9), (-20, 1, -1), (10**6, 0, 1), (0, 0, 0)]:
            assert (ours.seek(offset, whence), ours.read(size)) == (
                theirs.seek(offset, whence),
                theirs.read(size),
            )
        assert io.TextIOWrapper(ours, "utf-8").read() == files[name].decode()
    assert name in index and "tree" not in index


def test_a_zip_archive_opens_where_it_lies(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("note", "banana")
    with pytest.warns(lyndex.InputWarning, match="decompress=True"):
        lyndex.build(tmp_path / "a.zip", tmp_path / "z.ldx")
    index = lyndex.open(tmp_path / "z.ldx")
    assert zipfile.ZipFile(index.open(next(iter(index)))).read("note") == b"banana"


def test_entries_and_extraction_keep_odd_names(files, index):
    assert [(entry.name, entry.size) for entry in index.entries()] == [(n, len(c)) for n, c in files.items()]
    assert [entry.kind for entry in index.entries("tree/2.0/z", all=True)] == [
        "directory",
        "directory",
        "file",
    ]
    assert index.extract("out") == (len(files), sum(map(len, files.values())))
    assert all(Path("out", name).read_bytes() == content for name, content in files.items())
    with pytest.raises(FileExistsError):
        index.extract("out")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_results_make_a_frame(index, frame):
    hits = frame(index.locate("Since"))
    assert list(hits.columns) == ["name", "offset", "distance", "strand"] and len(hits) == index.count(
        "Since"
    )
    assert list(frame(index.grep("Since"))["number"]) == [line.number for line in index.grep("Since")]


def test_genomes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = b">a\nTTGATTacaGG\n>b\nCCTGTTATCAA\n>c\nCCCC\n>c\nGGGG\n"
    Path("g.fa").write_bytes(text)
    lyndex.build("g.fa", "g.ldx", fasta=True)
    index, options = lyndex.open("g.ldx"), {"mismatches": 1, "iupac": True, "both_strands": True}
    assert list(index.locate("GAY TAC AG", **options)) == [("g.fa/a", 2, 0, "+"), ("g.fa/b", 1, 1, "-")]
    assert (index.read("a", 4, 8), index.read("g.fa"), index.read("g.fa", 5, 9)) == (b"TTac", text, text[5:9])
    with pytest.raises(ValueError, match="2 records"):
        index.read("c")


def test_counting_in_utf16_warns(tmp_path):
    (tmp_path / "note").write_text("banana", "utf-16")
    lyndex.build(tmp_path / "note", tmp_path / "x.ldx")
    with pytest.warns(lyndex.InputWarning, match="UTF-16"):
        assert lyndex.open(tmp_path / "x.ldx").count("banana") == 0


def test_bad_arguments_fail_at_the_call(index):
    for call, error in [
        (lambda: index.read("nothing"), KeyError),
        (lambda: index.open("tree"), KeyError),
        (lambda: index.extract("out", ["nothing"]), KeyError),
        (lambda: index.grep("("), ValueError),
        (lambda: index.locate(""), ValueError),
        (lambda: index.locate("ab", mismatches=2), ValueError),
        (lambda: index.count("ab", mismatches=-1), ValueError),
        (lambda: index.entries(globs="["), ValueError),
        (lambda: index.grep("a", max_count=-1), ValueError),
        (lambda: index.count(5), TypeError),
        (lambda: index.count_each("ab"), TypeError),
        (lyndex.open, ValueError),
    ]:
        with pytest.raises(error):
            call()
    with index:
        hits = index.locate("Since")
    assert next(hits).name == "tree/1.10/a/b.py"
    with pytest.raises(ValueError, match="closed"):
        index.count("a")
