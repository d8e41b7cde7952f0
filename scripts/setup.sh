#!/bin/sh
# Installs what the build of HiGHS needs, if it is missing: a C++ compiler, CMake and libclang.
set -eu

has_libclang() {
    [ -n "${LIBCLANG_PATH:-}" ] || [ "$(uname)" = Darwin ] && return 0
    # bindgen needs clang's own headers too, which Debian ships with the -dev package.
    for file in /usr/lib/llvm-*/lib/libclang.so /usr/lib/libclang.so /usr/lib64/libclang.so; do
        [ -e "$file" ] && return 0
    done
    return 1
}

missing=""
command -v c++ >/dev/null || missing="$missing g++"
command -v make >/dev/null || missing="$missing make"
command -v cmake >/dev/null || missing="$missing cmake"
has_libclang || missing="$missing libclang-dev"
[ -z "$missing" ] && exit 0

if ! command -v apt-get >/dev/null; then
    echo "Install your system's packages for:$missing" >&2
    exit 1
fi
as_root=""
[ "$(id -u)" -eq 0 ] || as_root=sudo
echo "Installing$missing"
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
