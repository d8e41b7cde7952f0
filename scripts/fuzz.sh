#!/bin/sh
# Runs each target of tests/fuzz for $1 seconds, with overflow checks on, and stops at the first finding.
set -eu
cd "$(dirname "$0")/.."

work=${CARGO_TARGET_DIR:-target}/fuzz
mkdir -p "$work/instance" "$work/solution" "$work/numerals" "$work/certificate"
# Files in different folders may have the same name.
for file in instances/formats/* instances/*/*.json; do
    cp "$file" "$work/instance/$(printf %s "$file" | tr / -)"
done
cp instances/solutions/* instances/formats/*.sol instances/formats/*.orders tests/fuzz/seeds/* "$work/solution"
haulproof() {
    cargo run --release --locked --quiet -- "$@"
}
while read -r name; do
    seed=$(basename "$name")
    haulproof solve "instances/$name" --json --certificate "$work/last.cert" >"$work/solution/$seed"
    haulproof convert "instances/$name" | cat - "$work/last.cert" >"$work/certificate/$seed"
done <tests/fuzz/targets/solved.txt

cargo fuzz --version >/dev/null 2>&1 || cargo install --locked cargo-fuzz
cp Cargo.lock tests/fuzz
cp tests/fuzz/manifest.toml tests/fuzz/Cargo.toml
for target in numerals solution instance certificate; do
    length=3000
    [ "$target" != certificate ] || length=30000
    # Without a sanitizer, stable Rust will do.
    cargo fuzz run --fuzz-dir tests/fuzz --sanitizer none --target-dir "$work/build" "$target" "$work/$target" -- \
        -max_total_time="$1" -max_len="$length" -timeout=10
done
