# SPDX-License-Identifier: GPL-3.0-or-later
find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(gpsk-benchmarks ${sources})
target_link_libraries(gpsk-benchmarks PRIVATE gpsk-core benchmark::benchmark)
