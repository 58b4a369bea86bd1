# SPDX-License-Identifier: GPL-3.0-or-later

function(make_command output to_python)
    set(GPSK_BIN_TO_PYTHON ${to_python})
    configure_file(gpsk.in ${output} @ONLY)
endfunction()

make_command(${PROJECT_BINARY_DIR}/bin/gpsk ../python)

get_filename_component(python_dir ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH to_python ${CMAKE_INSTALL_FULL_BINDIR} ${python_dir})
make_command(${CMAKE_CURRENT_BINARY_DIR}/gpsk ${to_python})
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gpsk DESTINATION ${CMAKE_INSTALL_BINDIR})

install(DIRECTORY flowgraphs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/gpsk
        FILES_MATCHING PATTERN "*.grc")
