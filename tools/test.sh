#!/usr/bin/env bash
# Runs the tests of the library, the program and the Python package. It installs what the last need under target/.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo test --workspace

[ -x target/venv/bin/pip ] || python3 -m venv target/venv
target/venv/bin/pip install -q -r python/requirements.txt
export VIRTUAL_ENV=$PWD/target/venv PATH=$PWD/target/venv/bin:$PATH
rm -rf target/test-wheel
maturin build -q --manifest-path python/Cargo.toml --out target/test-wheel
pip install -q --force-reinstall --no-deps target/test-wheel/*.whl
pytest -q -p no:cacheprovider python/tests
