# SPDX-License-Identifier: GPL-3.0-or-later

include(${PROJECT_SOURCE_DIR}/cmake/unity.cmake)

set(disabled_targets HWY_SSSE3) # it lacks rounding
if(GPSK_SANITIZE OR GPSK_FUZZ)
    # All targets share one source, and each is slow to compile with sanitizers.
    set(disabled_targets "(${disabled_targets}|HWY_SSE4|HWY_AVX3|HWY_AVX3_DL)")
endif()
if(GPSK_FUZZ)
    # Tracing each comparison would slow the loops over samples.
    add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
    # Inlined, these kernels take minutes to instrument.
    set_source_files_properties(
        spacetime/detect/latitude_search.cc
        spacetime/soft/ring_max_log.cc spacetime/soft/ring_sums.cc
        spacetime/iterative/reference_filter.cc spacetime/iterative/shell_filter.cc
        spacetime/iterative/velocity_filter.cc PROPERTIES COMPILE_OPTIONS -O0)
endif()

# The plain classes, which know nothing of the scheduler. The tests link them directly.
file(GLOB core_sources CONFIGURE_DEPENDS
     support/*.cc code/*.cc spacetime/*/*.cc channel/*.cc sim/*.cc)
file(GLOB dense_tables CONFIGURE_DEPENDS code/dense/*)
add_custom_command(
    OUTPUT dense_tables.inc
    COMMAND ${PYTHON_EXECUTABLE} ${PROJECT_SOURCE_DIR}/cmake/embed.py dense_tables.inc ${dense_tables}
    DEPENDS ${PROJECT_SOURCE_DIR}/cmake/embed.py ${dense_tables})
add_library(gpsk-core OBJECT ${core_sources} dense_tables.inc)
target_include_directories(gpsk-core PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(gpsk-core PRIVATE nlohmann_json::nlohmann_json)
target_include_directories(gpsk-core PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(gpsk-core PUBLIC Boost::headers fmt::fmt hwy::hwy Threads::Threads Volk::volk)
target_compile_definitions(gpsk-core PUBLIC
    gnuradio_gpsk_EXPORTS
    HWY_DISABLED_TARGETS=${disabled_targets}
    # No run-time dispatch on Arm, where NEON is always there. Highway 1.0 would use it
    # only with AES, which a Raspberry Pi 4 lacks, and add SVE, whose types fit no array.
    TOOLCHAIN_MISS_SYS_AUXV_H)
# Only the FMAs that are written out, so that every CPU that has them computes alike.
target_compile_options(gpsk-core PRIVATE -ffp-contract=off)

# The modem is plain classes too, but it needs GNU Radio's FEC, FFT and filter design.
file(GLOB modem_sources CONFIGURE_DEPENDS
     fec/*.cc packet/*/*.cc frontend/*.cc waveform/*.cc waveform/*/*.cc radio/*.cc
     sim/packets/*.cc)
add_library(gpsk-modem OBJECT ${modem_sources})
target_link_libraries(gpsk-modem PUBLIC
    gpsk-core gnuradio::gnuradio-fec gnuradio::gnuradio-fft gnuradio::gnuradio-filter)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 15)
    # Where this copies a detector, GCC warns of the alternative that its variant does not hold.
    set_source_files_properties(packet/rx/section_decoder.cc PROPERTIES
        COMPILE_OPTIONS -Wno-maybe-uninitialized)
endif()
if(GPSK_SANITIZE OR GPSK_FUZZ)
    compile_by_folder(gpsk-core gpsk-modem)
endif()

# Erasure coding needs nothing of the modem, so its fuzzer is quick to build.
file(GLOB erasure_sources CONFIGURE_DEPENDS erasure/*.cc)
add_library(gpsk-erasure OBJECT ${erasure_sources})
target_include_directories(gpsk-erasure PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(gpsk-erasure PUBLIC Boost::headers fmt::fmt PkgConfig::isal)
target_compile_definitions(gpsk-erasure PUBLIC gnuradio_gpsk_EXPORTS)
compile_by_folder(gpsk-erasure)

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc arrays/*.cc)
add_library(gnuradio-gpsk SHARED ${block_sources})
target_link_libraries(gnuradio-gpsk
    PUBLIC gnuradio::gnuradio-runtime PRIVATE gpsk-core gpsk-erasure gpsk-modem)
target_include_directories(gnuradio-gpsk PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(gnuradio-gpsk PROPERTIES
    VERSION ${PROJECT_VERSION}
    # A minor release adds arguments and virtual functions, which changes the ABI.
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
if(GPSK_SOAPY AND SoapySDR_FOUND)
    file(GLOB soapy_sources CONFIGURE_DEPENDS radio/soapy/*.cc)
    add_library(gpsk-soapy OBJECT ${soapy_sources})
    target_link_libraries(gpsk-soapy PUBLIC gpsk-core SoapySDR)
    target_link_libraries(gnuradio-gpsk PRIVATE gpsk-soapy)
    target_sources(gnuradio-gpsk PRIVATE blocks/soapy/soapy_sink_impl.cc)
else()
    target_sources(gnuradio-gpsk PRIVATE blocks/soapy/absent.cc)
endif()
compile_by_folder(gnuradio-gpsk)

if(GPSK_TESTS)
    add_subdirectory(tests)
    add_subdirectory(bench)
    add_subdirectory(fuzz)
endif()
