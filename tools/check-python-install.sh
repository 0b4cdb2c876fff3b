#!/usr/bin/env bash
# Installs the committed Python package into new environments outside the checkout: from a wheel, from an sdist
# and from a git URL. Each must run the examples of docs/python.md that need no cluster. It needs maturin on PATH.
set -euo pipefail
# shellcheck source=tools/install-scratch.sh
. "$(dirname "$0")/install-scratch.sh"

maturin build -q --release --locked --manifest-path clone/python/Cargo.toml --out dist
maturin sdist --manifest-path clone/python/Cargo.toml --out dist
awk '/^## Ray/ { exit } /^```/ { inside = ($0 == "```python"); next } inside' \
    clone/docs/python.md >example.py

number=0
for source in "$scratch"/dist/*.whl "$scratch"/dist/*.tar.gz "git+file://$scratch/clone#subdirectory=python"; do
    number=$((number + 1))
    mkdir -p "$number/tree"
    echo 'class Lexer(RegexLexer): pass' >"$number/tree/a.py"
    python3 -m venv "$number/venv"
    "$number/venv/bin/pip" install -q --disable-pip-version-check "$source"
    printed=$(cd "$number" && venv/bin/python ../example.py)
    grep -qx 'tree/a.py 12' <<<"$printed"
done
echo "All three installations of the Python package work."
