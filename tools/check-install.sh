#!/usr/bin/env bash
# Installs the committed Lyndex as a user would, outside the checkout: from the crate's archive, from a git URL,
# and as a library without default features. Each must build and search an index.
set -euo pipefail
# shellcheck source=tools/install-scratch.sh
. "$(dirname "$0")/install-scratch.sh"

(cd clone && cargo package -q --locked --no-verify)
version=$(cd clone && cargo pkgid | sed 's/.*[#@]//')
tar -xmzf "$CARGO_TARGET_DIR/package/lyndex-$version.crate"
mkdir notes
echo 'banana bread' >notes/monday

searches() {
    "$1/bin/lyndex" build notes -o "$1/notes.ldx"
    [ "$("$1/bin/lyndex" count ana "$1/notes.ldx")" = 2 ]
    [ "$("$1/bin/lyndex" grep -n 'b\w+d' "$1/notes.ldx")" = 'notes/monday:1:banana bread' ]
}
cargo install -q --locked --path "lyndex-$version" --root archive
searches archive
cargo install -q --locked --git "file://$scratch/clone" --root git lyndex
searches git

cargo new -q --vcs none user
cd user
echo "lyndex = { path = \"../lyndex-$version\", default-features = false }" >>Cargo.toml
cp "../lyndex-$version/Cargo.lock" .
cat >src/main.rs <<'RUST'
fn main() -> lyndex::Result<()> {
    let mut builder = lyndex::Builder::create("notes.ldx", lyndex::BuildOptions::default())?;
    builder.add_path("../notes")?;
    builder.finish()?;
    println!("{}", lyndex::Index::open("notes.ldx")?.count("ana")?);
    Ok(())
}
RUST
[ "$(cargo run -q --release)" = 2 ]
if cargo tree --prefix none | grep -qE '^(clap|hyper|reqwest) '; then
    echo "the library alone pulls in the program's dependencies" >&2
    exit 1
fi
echo "All three installations work."
