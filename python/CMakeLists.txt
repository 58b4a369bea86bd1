# SPDX-License-Identifier: GPL-3.0-or-later

# The build tree has an importable copy: PYTHONPATH=build/python.
set(package ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/gpsk)
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/gpsk gpsk/*)
list(REMOVE_ITEM modules bindings __pycache__)
foreach(module ${modules})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/gpsk/${module} ${package}/${module} SYMBOLIC)
endforeach()

file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/gnuradio/gpsk/*.h)
add_custom_command(
    OUTPUT docstrings.h
    COMMAND ${PYTHON_EXECUTABLE} ${PROJECT_SOURCE_DIR}/cmake/docstrings.py docstrings.h ${headers}
    DEPENDS ${PROJECT_SOURCE_DIR}/cmake/docstrings.py ${headers})

file(GLOB binding_sources CONFIGURE_DEPENDS gpsk/bindings/*.cc)
pybind11_add_module(gpsk_python NO_EXTRAS ${binding_sources} docstrings.h)
target_link_libraries(gpsk_python PRIVATE gnuradio-gpsk)
target_include_directories(gpsk_python PRIVATE ${CMAKE_CURRENT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/lib)
include(${PROJECT_SOURCE_DIR}/cmake/pybind11_settings.cmake)
gnuradio_pybind11_definitions(abi_tags)
target_compile_definitions(gpsk_python PRIVATE GPSK_VERSION="${PROJECT_VERSION}" ${abi_tags})
target_compile_options(gpsk_python PRIVATE -O1) # glue only, and slow to compile
compile_by_folder(gpsk_python)
set_target_properties(gpsk_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})

# The type stubs are read from the module, so they cannot fall behind it, and a module that
# does not load fails the build.
if(NOT GPSK_SANITIZE) # which loads only with ASan preloaded
    set(stub_writer ${PROJECT_SOURCE_DIR}/cmake/stubs.py)
    set_target_properties(gpsk_python PROPERTIES LINK_DEPENDS ${stub_writer})
    add_custom_command(
        TARGET gpsk_python POST_BUILD
        COMMAND ${PYTHON_EXECUTABLE} ${stub_writer} $<TARGET_FILE:gpsk_python>
                "$<$<BOOL:${CMAKE_CROSSCOMPILING}>:--cross>"
        BYPRODUCTS ${package}/gpsk_python.pyi
        COMMAND_EXPAND_LISTS VERBATIM)
endif()

# GNU Radio's test wrappers are not used: they turn VOLK's SIMD kernels off.
if(GPSK_TESTS)
    add_subdirectory(tests/mocks)
    set(environment
        "PYTHONPATH=${CMAKE_CURRENT_BINARY_DIR}"
        "PYTHONDONTWRITEBYTECODE=1"
        "SOAPY_SDR_ROOT=/nonexistent" # no test loads a driver that it does not name
        "GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc"
        "PATH=${PROJECT_BINARY_DIR}/bin:$ENV{PATH}")
    file(GLOB tests CONFIGURE_DEPENDS tests/qa_*.py)
    foreach(test ${tests})
        get_filename_component(name ${test} NAME_WE)
        add_test(NAME ${name} COMMAND ${PYTHON_EXECUTABLE} ${test})
        set_tests_properties(${name} PROPERTIES
            ENVIRONMENT "${environment}" TIMEOUT 600 SKIP_RETURN_CODE 77)
    endforeach()
endif()
