import os
import random
from pathlib import Path

import pytest

import lyndex

WORDS = ["class", "def", "RegexLexer", "banana", "é", "self", "x1", "(", ")"]


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Three versions of a tree in the current directory, by name and in the order of an index."""
    monkeypatch.chdir(tmp_path)
    generator, found = random.Random(1), {}
    for name in ["a.py", "a/b.py", "a-b.txt", "z/y/x.py", *(f"lib/{letter}.py" for letter in "klmnopqr")]:
        lines = [" ".join(generator.choices(WORDS, k=generator.randrange(9))) for _ in range(200)]
        for version in ("1.9", "1.10", "2.0"):
            lines[generator.randrange(200)] = f"class Since{version}"
            found[f"tree/{version}/{name}"] = "\n".join(lines).encode()
    found[os.fsdecode(b"tree/caf\xe9")] = b"banana \xff\r\nlast"
    found["tree/empty"] = b""
    for name, content in found.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)
    return dict(sorted(found.items(), key=lambda item: os.fsencode(item[0]).split(b"/")))


@pytest.fixture(params=["full", "compact"])
def index(files, request):
    lyndex.build(["tree"], "x.ldx", layout=request.param)
    return lyndex.open("x.ldx")
