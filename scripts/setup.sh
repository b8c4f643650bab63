# shellcheck shell=bash
# What the other scripts share: they run from the checkout's root, and install what they lack, saying so first.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 2
# shellcheck disable=SC2034 # The scripts that source this file use it.
target_dir=${CARGO_TARGET_DIR:-$PWD/target}

# Installs Debian packages. It fails, and says what to do, where it cannot.
install_packages() {
    local run=(env DEBIAN_FRONTEND=noninteractive)
    [[ $(id -u) == 0 ]] || run=(sudo "${run[@]}")
    if ! command -v apt-get >/dev/null || ! command -v "${run[0]}" >/dev/null; then
        echo "Please install these packages, or your system's equivalents: $*" >&2
        return 1
    fi
    echo "Installing with apt-get: $*" >&2
    "${run[@]}" apt-get update -qq >&2 || true
    "${run[@]}" apt-get install -qq -y --no-install-recommends "$@" >&2
}

# need_command COMMAND [PACKAGE]
need_command() {
    command -v "$1" >/dev/null || install_packages "${2:-$1}"
}

need_rust() {
    need_command cc build-essential
    command -v cargo >/dev/null || PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    if ! command -v cargo >/dev/null; then
        need_command curl
        echo "Installing Rust with rustup, under your home folder" >&2
        curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path >&2
    fi
}

# Everything but live capture works without it.
want_libpcap() {
    echo 'int main(void) { return 0; }' | cc -x c - -lpcap -o /dev/null 2>/dev/null ||
        install_packages libpcap-dev || echo "Going on without live capture" >&2
}

# Runs a command where it may capture on loopback: in a network namespace of its own, or else with the right that it has.
may_capture() {
    if unshare --map-root-user --net true 2>/dev/null && need_command ip iproute2; then
        unshare --map-root-user --net sh -c 'ip link set lo up && exec "$@"' sh "$@"
    elif (( 0x$(sed -n 's/^CapEff:\t*//p' /proc/self/status) >> 13 & 1 )); then # CAP_NET_RAW
        "$@"
    else
        echo "Skipped, since this user may neither capture nor make a namespace: $*" >&2
    fi
}
