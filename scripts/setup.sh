# shellcheck shell=bash
# Shared by `demo` and `test`: builds the program, and installs what is missing.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# install REASON PACKAGE...
install() {
    local reason=$1 as_root=()
    shift
    if ! command -v apt-get >/dev/null; then
        echo "$reason. Install your system's equivalent of: $*" >&2
        return 1
    fi
    echo "$reason, so installing: $*" >&2
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

trigsurf() {
    cargo run --quiet --release --locked -- "$@"
}

build() {
    command -v cc >/dev/null || install "Rust has no linker" gcc libc6-dev
    cargo build --release --locked
    if ! trigsurf mesh example:patch --segments 1 --backend gpu -o "$scratch/probe.obj" >/dev/null 2>&1; then
        install "No graphics adapter was found; a software one will do" mesa-vulkan-drivers libvulkan1
    fi
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
