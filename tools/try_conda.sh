#!/bin/bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Tries a clean copy of HEAD on conda-forge, in two ways. "source" runs the README's commands
# in the environment of environment.yml. "package" builds the package, installs it in a fresh
# environment and measures a simulated link there. The downloads, the first environment and
# a compiler cache are kept for the next run.
set -euo pipefail
source=$(dirname "$(realpath "${BASH_SOURCE[0]}")")/..
root=/var/tmp/gr-gpsk-conda
copy=$root/gr-gpsk

fail() { echo "try_conda.sh: $*" >&2; exit 1; }

if [[ ! ${1-} =~ ^(source|package|both)$ ]]; then
    echo "usage: tools/try_conda.sh source|package|both [ctest's options]" >&2
    exit 2
fi
micromamba=$(command -v micromamba) || fail "install micromamba"

mkdir -p "$root"
[[ -O $root && ! -L $root ]] || fail "$root is not your own folder"
exec 9<"$root"
flock --nonblock 9 || fail "another run is using $root"
export MAMBA_ROOT_PREFIX=$root RATTLER_CACHE_DIR=$root/rattler

rm -rf "$copy" "${root:?}/home" "$root/log"
mkdir "$copy" "$root/home"
git -C "$source" archive HEAD | tar -x -C "$copy"
cd "$copy"

logged() {
    "$@" </dev/null 9<&- 2>&1 | tee -a "$root/log" || fail "$* failed; see $root/log"
}

# inside NAME COMMAND... runs it as a newcomer who has activated that environment.
inside() {
    logged env -i "HOME=$root/home" LANG=C.UTF-8 PATH=/usr/bin:/bin "${caching[@]}" \
        "CMAKE_BUILD_PARALLEL_LEVEL=$jobs" "$micromamba" run -p "$root/envs/$1" "${@:2}"
}

create() { logged "$micromamba" create --yes --quiet -p "$root/envs/$1" "${@:2}"; }

try_source() {
    if ! cmp -s environment.yml "$root/envs/gpsk/environment.yml"; then
        create gpsk -f environment.yml
        cp environment.yml "$root/envs/gpsk"
    fi
    # A run that failed may have left its install, which would hide the build.
    [[ ! -d $root/envs/gpsk/share/gr-gpsk ]] || inside gpsk ./run uninstall
    inside gpsk ./run demo
    inside gpsk ./run test "$@"
    inside gpsk ./run grc --help
    inside gpsk ./run install
    inside gpsk grcc -o "$root/home" apps/flowgraphs/file_loopback.grc
    inside gpsk python "$root/home/file_loopback.py" -i README.md -o "$root/home/copy"
    inside gpsk ./run uninstall
}

try_package() {
    rm -rf "$root/channel" "$root/envs/fresh"
    logged env "${caching[@]}" "CPU_COUNT=$jobs" "$root/envs/tools/bin/rattler-build" build \
        --recipe conda --channel conda-forge --output-dir "$root/channel" \
        --no-build-id --env-isolation none # for the compiler cache
    create fresh --override-channels -c "$root/channel" -c conda-forge gnuradio-gpsk
    cd "$root/home"
    inside fresh gpsk link --code gray:8 --fec cc3/4 --radio sim --rx 2 --packets 50
}

[[ -x $root/envs/tools/bin/rattler-build ]] || create tools -c conda-forge ccache rattler-build
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
caching=("CMAKE_CXX_COMPILER_LAUNCHER=$root/envs/tools/bin/ccache" "CCACHE_DIR=$root/ccache")
caching+=("CCACHE_BASEDIR=$copy")

[[ $1 == package ]] || try_source "${@:2}"
[[ $1 == source ]] || try_package
! grep -E 'CMake .*Warning|:[0-9]+: warning: ' "$root/log" ||
    fail "every command passed, but with the warnings above; see $root/log"
echo "try_conda.sh: every command passed, with no warning from the build"
