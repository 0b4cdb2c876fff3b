#!/usr/bin/env bash
# Runs the `sh` blocks of the README and of each page in docs/, as written, from the repository's root.
# The README's first block installs the program, here under target/ and not in the user's home.
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_INSTALL_ROOT=$PWD/target/installed
export PATH=$CARGO_INSTALL_ROOT/bin:$PATH

for page in README.md docs/*.md; do
    echo "== $page"
    commands=$(awk '/^```/ { inside = ($0 == "```sh"); next } inside' "$page")
    bash -e -c "$commands" </dev/null >/dev/null
done
