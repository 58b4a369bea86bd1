#!/bin/bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Cross-compiles the kernels and their tests for AArch64, and runs them under qemu-user.
# It needs g++-aarch64-linux-gnu, qemu-user and the packages of ./run test. The arm64
# libraries are unpacked into build/aarch64, so the system's packages do not change.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
mkdir -p build/aarch64/lists/partial
cd build/aarch64

if [[ ! -d usr ]]; then
    touch status
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o "Dir::State::Lists=$PWD/lists" -o "Dir::State::Status=$PWD/status"
        -o "Dir::Cache=$PWD")
    "${apt[@]}" update
    "${apt[@]}" download libhwy1 libvolk2.5 liborc-0.4-0 libfmt9 libgtest-dev libgmock-dev
    for package in ./*.deb; do dpkg-deb -x "$package" .; done
fi
libraries=$PWD/usr/lib/aarch64-linux-gnu

/usr/bin/python3 "$root/cmake/embed.py" dense_tables.inc "$root"/lib/code/dense/*
compile=(aarch64-linux-gnu-g++ -std=c++17 -O2 -ffp-contract=off -Wall -Wno-psabi -c
    -I. "-I$root/lib" "-I$root/include" -idirafter /usr/include
    "-DGPSK_TEST_DATA=\"$root/lib/tests/data\""
    -DTOOLCHAIN_MISS_SYS_AUXV_H) # as in lib/CMakeLists.txt
printf '%s\0' "$root"/lib/{support,code,spacetime/*,channel,sim}/*.cc \
    "$root"/lib/tests/{oracle,{code,dense,detection,soft,posterior,reference,feedback,noise}_test}.cc |
    xargs -0 -n 1 -P "$(nproc)" "${compile[@]}"
aarch64-linux-gnu-g++ -o tests ./*.o "-Wl,-rpath-link,$libraries" "-L$libraries" \
    -lgmock -lgtest_main -lgtest -l:libhwy.so.1 -l:libvolk.so.2.5 -l:libfmt.so.9 -pthread
exec qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$libraries" ./tests "$@"
