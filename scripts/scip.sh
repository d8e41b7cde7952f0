#!/bin/sh
# Takes SCIP from the PySCIPOpt wheel, and prints the path of a Cargo config that links it. Linux only.
#
# The wheel has the library but no headers. scip-sys ships bindings for this very version of SCIP, so the config
# replaces that crate's build script and hands it those.
set -eu

wheel=pyscipopt==6.3.0
# Binaries load the library from here, so it must outlive `cargo clean`.
home=${HAULPROOF_SCIP_DIR:-${XDG_DATA_HOME:-$HOME/.local/share}/haulproof/scip-10.0.2}

case "$(uname -sm)" in
    "Linux x86_64") bindings=linux.rs ;;
    "Linux aarch64") bindings=linux-arm.rs ;;
    *) echo "This route to SCIP is for Linux; docs/solvers.md has the others." >&2 && exit 1 ;;
esac

if [ ! -e "$home/cargo.toml" ] || [ ! -e "$home/lib/libscip.so" ]; then
    sh "$(dirname "$0")/setup.sh" scip >&2
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: -d "$scratch" "$wheel" >&2
    python3 -m zipfile -e "$scratch"/*.whl "$scratch/wheel"
    mkdir -p "$home/lib"
    cp "$scratch"/wheel/pyscipopt.libs/* "$home/lib"
    (cd "$home/lib" && ln -sf libscip-*.so.* libscip.so)

    target=$(rustc -vV | sed -n 's/^host: //p')
    cargo metadata --locked --format-version 1 --features scip --filter-platform "$target" >"$scratch/crates.json"
    python3 - "$scratch/crates.json" "$bindings" "$target" "$home" <<'PYTHON'
import json, pathlib, shutil, sys

crates, bindings, target, home = sys.argv[1:]
home = pathlib.Path(home).resolve()
manifest = next(c["manifest_path"] for c in json.load(open(crates))["packages"] if c["name"] == "scip-sys")
shutil.copyfile(pathlib.Path(manifest).parent / "src/bindings" / bindings, home / "bindings.rs")
folder, libraries = (json.dumps(str(path), ensure_ascii=False) for path in (home, home / "lib"))
(home / "cargo.toml").write_text(f"""[target.{target}.scip]
rustc-link-lib = ["scip"]
rustc-link-search = [{libraries}]
rustc-env = {{ OUT_DIR = {folder} }}
libdir = {libraries}
""")
PYTHON
fi
echo "$home/cargo.toml"
