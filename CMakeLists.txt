# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.25)
project(gr-gpsk VERSION 1.1.0 LANGUAGES CXX C)

option(GPSK_TESTS "Build the tests and benchmarks" ON)
option(GPSK_SOAPY "Build the SoapySDR sink, if SoapySDR is found" ON)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
if(GPSK_TESTS)
    enable_testing()
endif()

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(apps)
add_subdirectory(tools/dense_search)

include(cmake/install.cmake)
include(cmake/debian/package.cmake)
