# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(gpsk-dense-search EXCLUDE_FROM_ALL ${sources})
target_link_libraries(gpsk-dense-search PRIVATE gpsk-core)
