#!/usr/bin/env bash
# Checks that the second reader, tools/reader, and lyndex agree on the golden files.
# Needs lyndex on PATH, and python3 (3.11 or later) with zstandard.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export PYTHONDONTWRITEBYTECODE=1

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints the name, type and mode of everything under a directory. An entry with no recorded time gets the
# present one, so only times from over a day ago are printed, as all those in the golden files are.
metadata() {
    find "$1" -mindepth 1 -mtime +0 -printf '%P %y %m %T@\n' -o -printf '%P %y %m\n' | LC_ALL=C sort
}

for name in banana.ldx mixed.ldx fasta.ldx mixed.ldxz; do
    file=format/v1/$name
    index=${file%z} # lyndex does not list or extract a pack, so its index stands in.
    out=$work/$name
    mkdir "$out"

    python3 tools/reader ls "$file" >"$out/reader.ls"
    lyndex ls "$index" >"$out/lyndex.ls"
    diff -a "$out/reader.ls" "$out/lyndex.ls"

    python3 tools/reader extract "$file" "$out/reader"
    lyndex extract "$index" -o "$out/lyndex"
    diff -r --no-dereference "$out/reader" "$out/lyndex"

    metadata "$out/reader" >"$out/reader.metadata"
    metadata "$out/lyndex" >"$out/lyndex.metadata"
    diff -a "$out/reader.metadata" "$out/lyndex.metadata"
    echo "$name: the readers agree"
done
