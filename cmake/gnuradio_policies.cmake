# SPDX-License-Identifier: GPL-3.0-or-later

# GNU Radio 3.10's CMake files leave these unset, and CMake warns of that. Include this with
# NO_POLICY_SCOPE before finding GNU Radio.
if(POLICY CMP0218)
    cmake_policy(SET CMP0218 OLD) # CMAKE_WARN_DEPRECATED keeps its meaning
endif()
if(POLICY CMP0148)
    block(SCOPE_FOR VARIABLES)
        set(CMAKE_WARN_DEPRECATED OFF)
        cmake_policy(SET CMP0148 OLD) # they need FindPythonInterp and FindPythonLibs
    endblock()
endif()
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW) # Boost's own package file serves in place of FindBoost
endif()
