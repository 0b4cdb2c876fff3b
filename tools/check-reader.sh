#!/usr/bin/env bash
# Checks that the second reader, tools/reader, and lyndex agree on the golden files and on fresh indexes.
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

compare() {
    local file=$1 out
    local index=${file%z} # lyndex does not extract a pack, so its index stands in.
    out=$(mktemp -d "$work/XXXXXX")

    python3 tools/reader ls "$file" >"$out/reader.ls"
    lyndex ls "$file" >"$out/lyndex.ls"
    diff -a "$out/reader.ls" "$out/lyndex.ls"

    python3 tools/reader paths "$file" >"$out/reader.paths"
    lyndex info "$index" | sed -n '/^paths$/,/^[^ ]/s/^  //p' >"$out/lyndex.paths"
    diff -a "$out/reader.paths" "$out/lyndex.paths"

    python3 tools/reader extract "$file" "$out/reader"
    lyndex extract "$index" -o "$out/lyndex"
    diff -r --no-dereference "$out/reader" "$out/lyndex"

    metadata "$out/reader" >"$out/reader.metadata"
    metadata "$out/lyndex" >"$out/lyndex.metadata"
    diff -a "$out/reader.metadata" "$out/lyndex.metadata"
    echo "${file#"$work/"}: the readers agree"
}

# Takes a compact index, and patterns that each occur in it. lyndex fails on one that does not.
compare_counts() {
    local index=$1 pattern
    shift
    for pattern; do
        python3 tools/reader count "$index" "$pattern" >"$work/reader.count"
        lyndex count "$pattern" "$index" >"$work/lyndex.count"
        diff --label "reader: $pattern" --label "lyndex: $pattern" -u "$work/reader.count" "$work/lyndex.count"
    done
    echo "${index#"$work/"}: the counts agree"
}

# No window of a golden file has a gram of DNA, so the fresh indexes get a genome too.
lyndex cat format/v2/compact.ldx text/genome-2 >"$work/genome"
for layout in compact full; do
    lyndex build --layout "$layout" --follow --glob '!*.ldxz' format - <"$work/genome" -o "$work/$layout.ldx"
done
for file in format/v*/*.ldx* "$work"/*.ldx; do
    compare "$file"
done

compare_counts format/v2/banana.ldx ana banana
compare_counts format/v2/fasta.ldx A gattaca GATTACAGATTACA
# A window has at most nine bytes here. The last pattern is in a stored text.
compare_counts format/v2/compact.ldx a abaababaa TTGTGATGT $'café\n' $'\xe1\xe0\xe8\x1d'
compare_counts "$work/compact.ldx" e Lyndex ' of the ' $' |\n' "$(head -c 33 "$work/genome")"
