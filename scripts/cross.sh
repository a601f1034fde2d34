# shellcheck shell=bash
# Runs cargo for another system. It needs scripts/packages.sh.

has_standard_library() {
    [[ -d $(rustc --print target-libdir --target "$1") ]]
}

# Unpacks in a new folder the packages named and what they depend on, but for what apt takes to be installed.
# Options for apt may stand among the names.
unpack_packages() {
    local folder=$1 options=() lacking argument package
    shift
    for argument in "$@"; do
        [[ $argument != -* ]] || options+=("$argument")
    done
    mapfile -t lacking < <(apt-get --simulate --no-install-recommends install "$@" | awk '/^Inst/ { print $2 }')
    [[ ${#lacking[@]} -gt 0 ]] || return 1
    say "unpacking ${lacking[*]} in $folder"
    rm -rf "$folder.part" && mkdir -p "$folder.part"
    (cd "$folder.part" && apt-get -q "${options[@]}" download "${lacking[@]}" >&2) || return 1
    for package in "$folder.part"/*.deb; do
        dpkg --extract "$package" "$folder.part" && rm "$package" || return 1
    done
    mv "$folder.part" "$folder"
}

# Debian's newest Rust comes with the standard library's source, from which any target's can be
# built. It is unpacked rather than installed, since it would displace the system's own Rust.
unpack_debian_rust() {
    local wanted=(rustc-web cargo-web rust-web-src)
    is_present program apt-get || return 1
    apt-cache show "${wanted[@]}" >/dev/null 2>&1 || apt_get update
    unpack_packages "$1" "${wanted[@]}"
}

# cargo_for TARGET SUBCOMMAND [ARGUMENTS]: with rustup's standard library if it can be had, and else with Debian's Rust.
cargo_for() {
    local target=$1 rust=$CARGO_TARGET_DIR/debian-rust
    local arguments=("$2" --locked --target "$target" "${@:3}")
    if ! has_standard_library "$target" && [[ ! -d $rust ]]; then
        { is_present program rustup && rustup target add "$target" >&2; } || unpack_debian_rust "$rust" ||
            { say "please install Rust's standard library for $target" && exit 1; }
    fi
    if has_standard_library "$target"; then
        cargo "${arguments[@]}"
    else
        PATH=$rust/usr/bin:$PATH LD_LIBRARY_PATH=$rust/usr/lib/$(cc -dumpmachine):$rust/usr/lib RUSTC_BOOTSTRAP=1 \
            cargo "${arguments[0]}" -Zbuild-std "${arguments[@]:1}"
    fi
}
