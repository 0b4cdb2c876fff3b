#!/usr/bin/env bash
# Runs the tests of the library, the program and the Python package. It installs what the last need under target/.
set -euo pipefail
cd "$(dirname "$0")/.."

[ -x target/venv/bin/pip ] || python3 -m venv target/venv
target/venv/bin/pip install -q --no-compile -r python/requirements.txt
export PATH=$PWD/target/venv/bin:$PATH PYO3_BUILD_EXTENSION_MODULE=1

# In one command, Python's module shares its build of the library with the tests. A wheel would take another.
cargo build --workspace --lib --tests
cargo test --workspace

package=$(python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')/lyndex
rm -rf "$package"
cp -r python/lyndex "$package"
cp "${CARGO_TARGET_DIR:-target}/debug/lib_native.so" "$package/_native.abi3.so"
pytest -q -p no:cacheprovider python/tests
