# SPDX-License-Identifier: GPL-3.0-or-later

# find_package(gnuradio-gpsk) gives the target gnuradio::gnuradio-gpsk.
include(CMakeFindDependencyMacro)
if(NOT TARGET gnuradio::gnuradio-runtime)
    include("${CMAKE_CURRENT_LIST_DIR}/gnuradio_policies.cmake" NO_POLICY_SCOPE)
    find_dependency(Gnuradio)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-gpskTargets.cmake")
