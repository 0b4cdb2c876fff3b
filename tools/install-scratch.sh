# shellcheck shell=bash
# For the checks of installations: goes to a scratch directory, in which `clone` is the committed project.
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# The installations share their dependencies. It is the packaging that is checked, so nothing is optimised.
export CARGO_TARGET_DIR=$checkout/target/install-checks CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit
git clone -q "$checkout" clone
