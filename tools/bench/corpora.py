"""The texts to index, fetched by package name into the data directory on first use.

django      25 Django releases side by side, as a directory
django-py   their Python files, concatenated
tsc         the compiler of ten TypeScript releases, concatenated
covid       SARS-CoV-2 genomes, one sequence a line
linux       the core of one Linux source tree, concatenated: little repetition
bacteria    the reference genomes of ragout-examples, one sequence a line: four species, few strains of each
access.log  a generated web server log, in which no line repeats
events.json generated JSON events with random IDs
base64      random bytes in base64
Packages    the largest of apt's lists of packages
kernels     three Linux source trees side by side, as a directory
"""

import gzip
import lzma
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import generated
from process import BenchError, Command, log, output, run, staged

TREE = "django"
REPETITIVE = ("django-py", "tsc", "covid")
UNREPETITIVE = ("linux", "bacteria")
UNIQUE = ("access.log", "events.json", "base64", "Packages")
KERNELS = "kernels"
NAMES = (*REPETITIVE, TREE, *UNREPETITIVE, *UNIQUE, KERNELS)

DJANGO_PATCHES = {
    "3.2": (5, 10, 15, 20, 25),
    "4.0": (5, 10),
    "4.1": (5, 10, 13),
    "4.2": (5, 10, 15, 20),
    "5.0": (7, 14),
    "5.1": (5, 10),
    "5.2": (),
}
TYPESCRIPT_PATCHES = (8, 6, 4, 5, 4, 5, 4, 4, 4, 5)  # of 4.0 to 4.9
LINUX_PACKAGE = "linux-source-6.1"
KERNEL_PACKAGES = ("6.1=6.1.170-3", "6.1=6.1.195-1", "6.12=6.12.122-1~deb12u1")
LINUX_DIRECTORIES = tuple(f"{LINUX_PACKAGE}/{d}/" for d in ("crypto", "fs", "kernel", "lib", "mm", "net"))


def fetch(name: str, data: Path, covid: Path | None = None) -> Path:
    """Return the corpus `name` under `data`, making it first if it is missing."""
    target = data / name
    if target.exists():
        return target
    log(f"fetching {name}")
    with staged(target) as path:
        if name == TREE:
            _unpack_django(path)
        elif name == KERNELS:
            _unpack_kernels(path)
        else:
            sources: dict[str, Callable[[], Iterable[bytes]]] = {
                "django-py": lambda: _python_files(fetch(TREE, data)),
                "tsc": _typescript_compilers,
                "covid": lambda: _covid_genomes(covid),
                "linux": _linux_files,
                "bacteria": _bacterial_genomes,
                "access.log": generated.access_log,
                "events.json": generated.events,
                "base64": generated.base64_noise,
                "Packages": _package_list,
            }
            with path.open("wb") as text:
                text.writelines(piece + b"\n" for piece in sources[name]())
    return target


@contextmanager
def _downloaded(command: Command) -> Iterator[Path]:
    """Yield the one file that a package client saves in its working directory."""
    with tempfile.TemporaryDirectory() as scratch:
        run(command, Path(scratch))
        (package,) = Path(scratch).iterdir()
        yield package


@contextmanager
def _debian_files(name: str) -> Iterator[Path]:
    """Yield the root of a Debian package's files, without installing it."""
    with _downloaded(["apt-get", "download", name]) as package:
        root = package.with_name("root")
        run(["dpkg-deb", "--extract", package, root])
        yield root


def _unpack_django(tree: Path) -> None:
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"]
    for series, patches in DJANGO_PATCHES.items():
        for release in (series, *(f"{series}.{patch}" for patch in patches)):
            with _downloaded([*pip, f"django=={release}"]) as package, zipfile.ZipFile(package) as wheel:
                wheel.extractall(tree / release)


def _unpack_kernels(tree: Path) -> None:
    for package in KERNEL_PACKAGES:
        release = tree / package.partition("=")[2].partition("-")[0]
        release.mkdir(parents=True)
        with _debian_files(f"linux-source-{package}") as root:
            (archive,) = root.glob("usr/src/linux-source-*.tar.xz")
            run(["tar", "xf", archive, "--strip-components=1", "-C", release])


def _package_list() -> Iterator[bytes]:
    lists = output(["apt-get", "indextargets", "--format", "$(FILENAME)", "Identifier: Packages"]).split()
    if not lists:
        raise BenchError("apt has no lists of packages; run apt-get update")
    largest = max(lists, key=lambda name: Path(name).stat().st_size)
    yield output(["/usr/lib/apt/apt-helper", "cat-file", largest]).encode()


def _python_files(tree: Path) -> Iterator[bytes]:
    for name in sorted(map(str, tree.rglob("*.py"))):
        yield Path(name).read_bytes()


def _typescript_compilers() -> Iterator[bytes]:
    for minor, patch in enumerate(TYPESCRIPT_PATCHES):
        with _downloaded(["npm", "pack", f"typescript@4.{minor}.{patch}"]) as package:
            yield from _tar_members(package, lambda name: name == "package/lib/typescript.js")


def _covid_genomes(fasta: Path | None) -> Iterator[bytes]:
    if fasta is None:
        raise BenchError("pass --covid with data/example_sequences.fasta.gz of nextstrain/ncov")
    return _sequences(fasta)


def _linux_files() -> Iterator[bytes]:
    with _debian_files(LINUX_PACKAGE) as root:
        archive = root / f"usr/src/{LINUX_PACKAGE}.tar.xz"
        files = _tar_members(archive, lambda name: name.startswith(LINUX_DIRECTORIES))
    # SDSL reserves the byte 0, and the r-index 0 and 1.
    return (file for file in files if 0 not in file and 1 not in file)


def _bacterial_genomes() -> Iterator[bytes]:
    with _debian_files("ragout-examples") as root:
        for fasta in sorted(root.rglob("references/*.fasta.gz")):
            yield from _sequences(fasta)


def _tar_members(archive: Path, wanted: Callable[[str], bool]) -> list[bytes]:
    """Return the contents of the wanted regular files, in name order."""
    contents = {}
    with tarfile.open(archive) as tar:
        for member in tar:
            if member.isfile() and wanted(member.name) and (file := tar.extractfile(member)):
                contents[member.name] = file.read()
    return [contents[name] for name in sorted(contents)]


def _sequences(fasta: Path) -> Iterator[bytes]:
    decoders: dict[str, Callable[[bytes], bytes]] = {".gz": gzip.decompress, ".xz": lzma.decompress}
    try:
        content = decoders.get(fasta.suffix, bytes)(fasta.read_bytes())
    except (OSError, EOFError, lzma.LZMAError) as error:
        raise BenchError(f"cannot read {fasta}: {error}") from error
    if not content.startswith(b">"):
        raise BenchError(f"{fasta} is not FASTA: it does not start with '>'")
    for record in content.split(b"\n>"):
        _header, _, lines = record.partition(b"\n")
        yield lines.replace(b"\n", b"")
