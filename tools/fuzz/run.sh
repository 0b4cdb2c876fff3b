#!/usr/bin/env bash
# Builds the fuzz targets with stable Rust, makes their seeds, and runs each in turn, or JOBS at a time.
#
# Usage: tools/fuzz/run.sh [SECONDS [TARGET...]]    (default: 600 container unpack input patterns request)
#
# It fails on any finding, whose input it leaves in target/fuzz/findings/. The logs are target/fuzz/TARGET.log.
# To replay one: target/fuzz/debug/TARGET FILE
set -eu

here=$(cd "$(dirname "$0")" && pwd)
work=${CARGO_TARGET_DIR:-$here/../../target/fuzz}
seconds=${1:-600}
if [ $# -gt 1 ]; then shift; else set -- container unpack input patterns request; fi

# Starting from the main lock file fuzzes the versions that are shipped.
cp "$here/../../Cargo.lock" "$here/Cargo.lock"
RUSTC_WRAPPER=$here/instrument.sh cargo build --manifest-path "$here/Cargo.toml" --target-dir "$work"

# The seeds follow the format, so those of an earlier run are of no use.
rm -rf "$work/corpus"
mkdir -p "$work/findings"
"$work/debug/seeds" "$work/corpus"
"$work/debug/input_seeds" "$work/corpus/input"
for target in patterns request; do
    mkdir "$work/corpus/$target"
    while IFS= read -r line; do
        printf '%b' "$line" >"$(mktemp "$work/corpus/$target/XXXXXX")"
    done <"$here/seeds/$target"
done

# Each input makes scratch files, and syncing those to a disk would take most of the time.
[ -w /dev/shm ] && export TMPDIR=/dev/shm
# Without a sanitizer, this is what catches a huge allocation that is never touched.
ulimit -v 3000000 || true

cd "$work"
status=0
# shellcheck disable=SC2016
printf '%s\n' "$@" | xargs -P "${JOBS:-1}" -n 1 sh -c 'debug/"$1" corpus/"$1" -artifact_prefix=findings/"$1"- \
    -max_total_time="$0" -timeout=30 -rss_limit_mb=1024 -print_final_stats=1 2>&1 | tail -n 200 >"$1".log
    grep "^Done" "$1".log || { tail -n 30 "$1".log; false; }' "$seconds" || status=$?
exit "$status"
