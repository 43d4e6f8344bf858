# shellcheck shell=bash disable=SC2034
# Installing and building, for ./dev and the scripts it starts. The caller sets `top`.

: "${top:?}"
jobs=$(getconf _NPROCESSORS_ONLN)

# COMMAND:PACKAGE is satisfied by any COMMAND on the PATH.
BUILD_PACKAGES=(cc:gcc libc6-dev cmake:cmake ninja:ninja-build pkg-config:pkg-config
    libcjson-dev zlib1g-dev liblz4-dev libzstd-dev libuv1-dev libyaml-dev libnlopt-dev)
TEST_PACKAGES=(libcunit1-dev gnuplot:gnuplot-nox parallel python3 python3-jsonschema
    c++:g++ python3-junitparser)

# Pinned, because each release of a formatter or linter judges the same code differently.
LINT_TOOLS=(clang-format==14.0.6 clang-tidy==14.0.6 ruff==0.8.6 mypy==1.14.1)
BENCH_TOOLS=(simpy==4.1.1)
MUTATION_TOOLS=(universalmutator==1.14.1)

say() {
    printf 'dev: %s\n' "$*" >&2
}

fail() {
    say "$@"
    exit 1
}

has() {
    command -v "$1" >/dev/null
}

# Shows the command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || {
        printf '%s\n' "$output" >&2
        fail "failed: $*"
    }
}

is_installed() {
    if [[ $1 == *:* ]]; then
        has "${1%%:*}"
    else
        [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$1" 2>&1) == installed* ]]
    fi
}

# Elsewhere than on Debian and Ubuntu, CMake says what is missing.
install_packages() {
    has apt-get || return 0
    local wanted missing=() as_root=()
    for wanted in "$@"; do
        is_installed "$wanted" || missing+=("${wanted#*:}")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        has sudo || fail "run this as root first: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    say "installing ${missing[*]}"
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300)
    "${apt[@]}" -qq update >&2 || say "apt-get update failed; trying the package lists at hand"
    quietly "${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
}

install_test_packages() {
    local browser=(chromium:chromium)
    if grep -qs '^ID.*ubuntu' /etc/os-release; then
        browser=() # only a snap there; the tests that need a browser skip without one
    fi
    install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" "${browser[@]}"
}

# Older releases ship libFuzzer with clang, and have no package of this name.
install_fuzzer_runtime() {
    local found=("$(clang -print-resource-dir)"/lib/*/libclang_rt.fuzzer*)
    [[ -e ${found[0]:-} ]] || install_packages libclang-rt-dev
}

# Installs from PyPI into build-tools/, and puts that first on the PATH.
install_python_tools() {
    local tools="$top/build-tools" python=python3
    if ! grep -qsxF "$*" "$tools/installed"; then
        install_packages python3-venv
        say "installing $* into build-tools"
        has apt-get && python=/usr/bin/python3
        quietly "$python" -m venv "$tools"
        quietly "$tools/bin/pip" install "$@"
        echo "$*" >>"$tools/installed"
    fi
    PATH="$tools/bin:$PATH"
}

# build FOLDER TARGET [CMAKE OPTIONS]
build() {
    local folder="$top/$1" target=$2
    [[ -e $folder/CMakeCache.txt ]] || say "building in $1"
    if (($# > 2)); then
        CMAKE_GENERATOR=Ninja quietly cmake -S "$top" -B "$folder" "${@:3}"
    fi
    quietly cmake --build "$folder" --parallel "$jobs" --target "$target"
}

# Makes build/rmqsim and its man page.
# A new build folder leaves out the tests, and what only they need.
build_program() {
    if [[ -e $top/build/build.ninja || -e $top/build/Makefile ]]; then
        build build program
    else
        build build program -DRMQSIM_TESTS=OFF
    fi
}
