#!/usr/bin/env bash
# Builds the fuzz targets with stable Rust, makes their seeds, and runs each in turn.
#
# Usage: tools/fuzz/run.sh [SECONDS [TARGET...]]    (default: 600 container unpack input)
#
# It fails at the first finding, whose input it leaves in target/fuzz/findings/.
# To replay one: target/fuzz/debug/TARGET FILE
set -eu

here=$(cd "$(dirname "$0")" && pwd)
work=${CARGO_TARGET_DIR:-$here/../../target/fuzz}
seconds=${1:-600}
if [ $# -gt 1 ]; then shift; else set -- container unpack input; fi

# Starting from the main lock file fuzzes the versions that are shipped.
cp "$here/../../Cargo.lock" "$here/Cargo.lock"
RUSTC_WRAPPER=$here/instrument.sh cargo build --manifest-path "$here/Cargo.toml" --target-dir "$work"

# The seeds follow the format, so those of an earlier run are of no use.
rm -rf "$work/corpus"
mkdir -p "$work/findings"
"$work/debug/seeds" "$work/corpus"
"$work/debug/input_seeds" "$work/corpus/input"

# Each input makes scratch files, and syncing those to a disk would take most of the time.
[ -w /dev/shm ] && export TMPDIR=/dev/shm
# Without a sanitizer, this is what catches a huge allocation that is never touched.
ulimit -v 3000000 || true

for target; do
    "$work/debug/$target" "$work/corpus/$target" -artifact_prefix="$work/findings/$target-" \
        -max_total_time="$seconds" -timeout=30 -rss_limit_mb=1024 -print_final_stats=1
done
