# SPDX-License-Identifier: GPL-3.0-or-later

# The tests link the targets too, and run them on a few seeds.
add_library(gpsk-fuzz-targets OBJECT header.cc link.cc samples.cc spec.cc)
target_link_libraries(gpsk-fuzz-targets PUBLIC gpsk-modem)
compile_by_folder(gpsk-fuzz-targets)
add_library(gpsk-fuzz-stream OBJECT stream.cc)
target_link_libraries(gpsk-fuzz-stream PUBLIC gpsk-erasure)
if(NOT GPSK_FUZZ)
    target_compile_options(gpsk-fuzz-targets PRIVATE -O0) # quick to build
    target_compile_options(gpsk-fuzz-stream PRIVATE -O0)
    return()
endif()

function(add_fuzzer name)
    add_executable(fuzz-${name} entry.cc)
    target_compile_definitions(fuzz-${name} PRIVATE GPSK_FUZZ_TARGET=${name})
    target_link_libraries(fuzz-${name} PRIVATE ${ARGN})
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
endfunction()

foreach(name header samples spec)
    add_fuzzer(${name} gpsk-core gpsk-modem gpsk-fuzz-targets)
endforeach()
add_fuzzer(stream gpsk-erasure gpsk-fuzz-stream)
