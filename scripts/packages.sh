# shellcheck shell=bash
# The system packages that each chore needs, and how they are installed.

# Each row is a chore, a Debian package, and the way to tell that this or another package has
# already provided what is needed.
package_table() {
    cat <<'END'
build    gcc                   program  cc
build    libc6-dev             header   stdio.h
build    pkg-config            program  pkg-config
build    libasound2-dev        module   alsa
build    libjack-jackd2-dev    module   jack
build    libdbus-1-dev         module   dbus-1
window   libx11-6              library  libX11.so.6
window   libx11-xcb1           library  libX11-xcb.so.1
window   libxcursor1           library  libXcursor.so.1
window   libxi6                library  libXi.so.6
window   libxkbcommon0         library  libxkbcommon.so.0
window   libxkbcommon-x11-0    library  libxkbcommon-x11.so.0
window   libwayland-client0    library  libwayland-client.so.0
test     jackd2                program  jackd
test     pulseaudio-utils      program  parec
test     pipewire-bin          program  pipewire
test     dbus-daemon           program  dbus-daemon
test     at-spi2-core          file     /usr/libexec/at-spi-bus-launcher
test     sox                   program  sox
test     sndfile-programs      program  sndfile-info
test     ffmpeg                program  ffmpeg
test     xvfb                  program  Xvfb
test     xdotool               program  xdotool
test     weston                program  weston
test     libvulkan1            library  libvulkan.so.1
test     mesa-vulkan-drivers   library  libvulkan_lvp.so
lint     git                   program  git
lint     shellcheck            program  shellcheck
lint     python3-venv          python   ensurepip
history  git                   program  git
python   python3               program  python3
package  dpkg-dev              program  dpkg-shlibdeps
package  binutils              program  strip
windows  gcc-mingw-w64-x86-64-win32 program  x86_64-w64-mingw32-gcc
windows  zip                   program  zip
wine     wine                  program  wine
wine     wine64                file     /usr/lib/wine/wine64
wine     unzip                 program  unzip
arm      gcc-aarch64-linux-gnu program  aarch64-linux-gnu-gcc
arm      libc6-dev-arm64-cross file     /usr/aarch64-linux-gnu/include/stdio.h
arm      qemu-user             program  qemu-aarch64
bench    csound                program  csound
bench    supercollider-server  program  scsynth
bench    python3               program  python3
aliasing python3-venv          python   ensurepip
study    python3               program  python3
study    fluidsynth            program  fluidsynth
study    fluid-soundfont-gm    file     /usr/share/sounds/sf2/FluidR3_GM.sf2
fidelity python3-venv          python   ensurepip
fidelity python3-dev           program  python3-config
fidelity g++                   program  g++
fidelity libfftw3-dev          header   fftw3.h
fuzz     g++                   program  g++
fuzz     libfuzzer-14-dev      file     /usr/lib/llvm-14/lib/libFuzzer.a
fidelity time                  file     /usr/bin/time
END
}

say() {
    echo "dev: $*" >&2
}

absolute() {
    case $1 in
    /* | [A-Za-z]:*) echo "$1" ;;
    *) echo "$PWD/$1" ;;
    esac
}

is_present() {
    case $1 in
    program) command -v "$2" ;;
    header) cc -E -include "$2" - </dev/null ;;
    module) pkg-config --exists "$2" ;;
    library) [[ $(PATH=$PATH:/sbin:/usr/sbin ldconfig -p) == *"$2 "* ]] ;;
    file) [[ -f $2 ]] ;;
    python) python3 -c "import $2" ;;
    esac >/dev/null 2>&1
}

apt_get() {
    local as_root=()
    [[ $EUID -eq 0 ]] || as_root=(sudo)
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@" >&2
}

# With --no-remove, nothing can displace a desktop's own sound server.
apt_install() {
    apt_get install -y --no-install-recommends --no-remove "$@"
}

# Installs what the named chores lack. Where it cannot, it lists the packages and lets the chore try.
need() {
    if ! is_present program cargo; then
        # shellcheck source=/dev/null
        [[ ! -f ${CARGO_HOME:-$HOME/.cargo}/env ]] || source "${CARGO_HOME:-$HOME/.cargo}/env"
        is_present program cargo || { say "Rust is needed, and cargo was not found" && exit 1; }
    fi
    # macOS and Windows have their sound and window libraries built in.
    [[ $(uname -s) == Linux ]] || return 0

    local missing=() chore package kind name
    while read -r chore package kind name; do
        if [[ " $* " == *" $chore "* ]] && ! is_present "$kind" "$name"; then
            missing+=("$package")
        fi
    done < <(package_table)
    [[ ${#missing[@]} -gt 0 ]] || return 0

    if ! is_present program apt-get; then
        say "please install this system's equivalents of these Debian packages: ${missing[*]}"
    elif [[ $EUID -ne 0 ]] && ! is_present program sudo; then
        say "there is no sudo; as root, please run: apt-get install ${missing[*]}"
    else
        say "installing ${missing[*]}"
        apt_get update || say "some package lists could not be updated"
        apt_install "${missing[@]}" || for package in "${missing[@]}"; do
            apt_install "$package" || say "going on without $package, which could not be installed"
        done
    fi
}
