# SPDX-License-Identifier: GPL-3.0-or-later

# Given a version, find_package would refuse with a page of the files that it considered.
function(require_version name found least)
    if(found VERSION_LESS least)
        message(FATAL_ERROR "gr-gpsk needs ${name} ${least} or later, but found ${found}.\n"
                            "conda-forge has newer ones: see docs/building.md.")
    endif()
endfunction()

# The least versions are the oldest that the tests pass on: Debian 12's, and conda's Python.
# GNU Radio's is also a hard limit: gr-soapy has tags from 3.10.5.0, and the snippet section
# init_before_blocks, where the USRP flowgraphs check their frequency, is from 3.10.5.1.
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio_policies.cmake NO_POLICY_SCOPE)
find_package(Gnuradio REQUIRED COMPONENTS blocks fec fft filter)
require_version("GNU Radio" "${Gnuradio_VERSION}" 3.10.5.1)
# GNU Radio has found these. The interpreter is its own, not the first on PATH.
require_version(Python "${PYTHON_VERSION_STRING}" 3.10)
require_version(Boost "${Boost_VERSION}" 1.74)
require_version(VOLK "${Volk_VERSION}" 2.5)

find_package(fmt REQUIRED)
require_version(fmt "${fmt_VERSION}" 9.1)
find_package(hwy REQUIRED)
require_version(Highway "${hwy_VERSION}" 1.0.3)
find_package(nlohmann_json REQUIRED)
require_version(nlohmann-json "${nlohmann_json_VERSION}" 3.11)
# It must find Python as GNU Radio did, and CMake 4 calls that way deprecated.
set(CMAKE_WARN_DEPRECATED OFF)
find_package(pybind11 REQUIRED)
unset(CMAKE_WARN_DEPRECATED)
require_version(pybind11 "${pybind11_VERSION}" 2.10)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)

if(GPSK_SOAPY)
    find_package(SoapySDR CONFIG QUIET)
    if(NOT SoapySDR_FOUND)
        message(WARNING "SoapySDR was not found, so soapy: radios will only receive. "
                        "Install libsoapysdr-dev, or pass -DGPSK_SOAPY=OFF.")
    endif()
endif()
