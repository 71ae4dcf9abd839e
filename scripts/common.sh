# shellcheck shell=bash
# What the other scripts share. It sets root and target.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

# need COMMAND HOW-TO-GET-IT
need() {
    if ! command -v "$1" >/dev/null; then
        echo "error: $1 is not on the PATH. $2" >&2
        exit 1
    fi
}

need_toolchain() {
    need cargo "Install Rust 1.88 or later, for instance with rustup."
    local compiler=${CXX:-c++}
    need "${compiler%% *}" "Install a C++ compiler, such as g++ 11 or later."
    need python3 "Install Python 3 with pip."
}

# Runs a cargo command on this checkout, wherever it is called from.
cargo_here() {
    # By the variable, which is also where cxx puts the headers that it generates.
    CARGO_TARGET_DIR=$(realpath -m "$target") cargo "$1" --locked --manifest-path "$root/Cargo.toml" "${@:2}"
}
