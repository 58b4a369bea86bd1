# SPDX-License-Identifier: GPL-3.0-or-later
find_package(GTest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(gpsk-tests ${sources})
target_link_libraries(gpsk-tests PRIVATE
    gpsk-core gpsk-erasure gpsk-modem gpsk-fuzz-stream gpsk-fuzz-targets
    GTest::gmock GTest::gtest_main)
target_compile_definitions(gpsk-tests PRIVATE GPSK_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_link_options(gpsk-tests PRIVATE LINKER:--wrap=volk_malloc) # see allocation_test.cc
# Quick to build and to run. A sanitized build sets its own level.
target_compile_options(gpsk-tests PRIVATE
    $<$<NOT:$<BOOL:${GPSK_SANITIZE}>>:-O1> -fcx-limited-range)
if(TARGET gpsk-soapy)
    target_sources(gpsk-tests PRIVATE soapy/burst_writer_test.cc)
    target_link_libraries(gpsk-tests PRIVATE gpsk-soapy)
endif()
compile_by_folder(gpsk-tests)

include(GoogleTest)
gtest_discover_tests(gpsk-tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
