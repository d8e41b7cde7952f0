# Everything uses the release profile: HiGHS takes minutes to build, once per profile.

.PHONY: run build install test lint bench setup

run: setup
	cargo run --release --locked -- validate instances/ptspm/paper-figure-1.json instances/solutions/paper-figure-1.json

build: setup
	cargo build --release --locked

install: setup
	cargo install --locked --path .

test: setup
	cargo test --release --locked

lint: setup
	cargo fmt --check
	cargo clippy --release --locked --all-targets -- -D warnings

bench: setup
	cargo bench --locked

setup:
	@sh scripts/setup.sh
