#!/bin/bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Runs the README's two commands on a clean copy of HEAD, in a minimal Debian of the given
# suite. That system is kept, so a second run reuses its packages and its compiler cache.
# It is mounted only in a private namespace, so rm -r removes it safely at any later time.
set -euo pipefail
script=$(realpath "${BASH_SOURCE[0]}")

fail() { echo "try_debian.sh: $*" >&2; exit 1; }

if [[ ! ${1-} =~ ^[a-z]+$ ]]; then
    echo "usage: tools/try_debian.sh SUITE [ctest's options], with a suite such as trixie" >&2
    exit 2
fi
suite=$1
root=/var/tmp/gr-gpsk-$suite
((EUID == 0)) || fail "run this as root"
command -v debootstrap >/dev/null || fail "install the package debootstrap"

# The mounts, and every process that was started, end with these namespaces.
if (($$ != 1)); then
    exec unshare --mount --propagation private --pid --kill-child --mount-proc "$script" "$@"
fi
trap 'exit 130' INT TERM # process 1 has no default handlers
umask 022

mkdir -p "$root"
[[ -O $root && ! -L $root ]] || fail "$root is not root's own folder"
exec 9<"$root"
flock --nonblock 9 || fail "another run is using $root"

# debootstrap removes its own folder when it succeeds.
if [[ ! -x $root/usr/bin/apt-get || -d $root/debootstrap ]]; then
    # shellcheck disable=SC2016 # apt expands it
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    [[ $mirror ]] || fail "apt knows no Debian mirror; run apt-get update"
    find "$root" -xdev -mindepth 1 -delete
    debootstrap --variant=minbase "$suite" "$root" "$mirror"
fi

# Reach the mirror as this system does, start no services, and do not wait for the disk.
cp --remove-destination /etc/resolv.conf /etc/hosts "$root/etc"
apt-config dump | sed -nE '/^Acquire::(https?::Proxy|Check-)/Ip' >"$root/etc/apt/apt.conf.d/host"
printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
chmod +x "$root/usr/sbin/policy-rc.d"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/quick"

copy=/root/gr-gpsk
rm -rf "${root:?}$copy"
mkdir "$root$copy"
git -C "$(dirname "$script")/.." archive HEAD | tar -x -C "$root$copy"

# Not chroot, where the kernel refuses the user namespaces that some tests make.
mount --bind "$root" "$root"
mount -t proc proc "$root/proc"
mount -t sysfs -o ro sysfs "$root/sys"
mount --rbind /dev "$root/dev"
mount -t tmpfs tmpfs "$root/dev/shm"
cd "$root"
pivot_root . mnt
hash -r
umount --lazy /mnt
cd "$copy"

as_newcomer() {
    env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin CMAKE_CXX_COMPILER_LAUNCHER=ccache \
        "CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" \
        ${http_proxy:+"http_proxy=$http_proxy"} "$@" </dev/null 9<&- 2>&1 | tee -a ../log
}

rm -f ../log
if [[ ! -x /usr/bin/ccache ]]; then
    as_newcomer apt-get -q update
    as_newcomer DEBIAN_FRONTEND=noninteractive apt-get -qy install --no-install-recommends ccache
fi
as_newcomer ./run demo || fail "./run demo failed; see $root/root/log"
as_newcomer ./run test "${@:2}" || fail "./run test failed; see $root/root/log"
! grep -E '^CMake .*Warning|:[0-9]+: warning: ' ../log ||
    fail "both commands passed, but with the warnings above; see $root/root/log"
echo "try_debian.sh: both commands passed on $suite, with no warning from the build"
