# SPDX-License-Identifier: GPL-3.0-or-later

# The steps that depend on the final prefix. They run at install time, so that one build
# serves "cmake --install --prefix", ~/.local and the .deb. install.cmake calls them.
cmake_policy(VERSION 3.25)
get_filename_component(gpsk_prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)

function(gpsk_install_text path type text)
    get_filename_component(path "${path}" ABSOLUTE BASE_DIR "${gpsk_prefix}")
    get_filename_component(folder "${path}" DIRECTORY)
    get_filename_component(name "${path}" NAME)
    string(RANDOM scratch)
    set(scratch "${gpsk_build}/install-${scratch}")
    file(WRITE "${scratch}" "${text}")
    file(REMOVE "$ENV{DESTDIR}${path}") # or one from the same second counts as current
    file(INSTALL "${scratch}" DESTINATION "${folder}" TYPE ${type} RENAME "${name}")
    file(REMOVE "${scratch}")
    set(CMAKE_INSTALL_MANIFEST_FILES "${CMAKE_INSTALL_MANIFEST_FILES}" PARENT_SCOPE)
endfunction()

macro(gpsk_choose_python_dir)
    if(NOT gpsk_python_dir)
        execute_process(
            COMMAND "${PYTHON_EXECUTABLE}" "${gpsk_source}/cmake/python_dir.py" "${gpsk_prefix}"
            OUTPUT_VARIABLE gpsk_python_dir OUTPUT_STRIP_TRAILING_WHITESPACE)
    endif()
    if(NOT gpsk_python_dir)
        message(FATAL_ERROR "${PYTHON_EXECUTABLE} does not run; configure again")
    endif()
endmacro()

macro(gpsk_install_command)
    get_filename_component(bin "${gpsk_bindir}" ABSOLUTE BASE_DIR "${gpsk_prefix}")
    get_filename_component(modules "${gpsk_python_dir}" ABSOLUTE BASE_DIR "${gpsk_prefix}")
    file(RELATIVE_PATH GPSK_BIN_TO_PYTHON "${bin}" "${modules}")
    file(READ "${gpsk_source}/apps/gpsk.in" text)
    string(CONFIGURE "${text}" text @ONLY)
    gpsk_install_text("${bin}/gpsk" PROGRAM "${text}")
endmacro()

macro(gpsk_install_man_page)
    execute_process(
        COMMAND "${PYTHON_EXECUTABLE}" -B "${gpsk_source}/cmake/manpage.py" "${gpsk_build}/python"
        OUTPUT_VARIABLE text ERROR_VARIABLE error RESULT_VARIABLE failed)
    if(failed) # as in a cross build, whose module cannot run here
        message(WARNING "There is no man page, because the module did not load:\n${error}")
    else()
        gpsk_install_text("${gpsk_mandir}/man1/gpsk.1" FILE "${text}")
    endif()
endmacro()

# Companion does not look in ~/.local/share, but it always reads one folder of the user's.
# A folder of our own there needs no change to the user's settings.
macro(gpsk_install_user_blocks)
    get_filename_component(user_prefix "$ENV{HOME}/.local" REALPATH)
    get_filename_component(real_prefix "${gpsk_prefix}" REALPATH)
    if(real_prefix STREQUAL user_prefix AND "$ENV{DESTDIR}" STREQUAL "")
        execute_process(
            COMMAND "${PYTHON_EXECUTABLE}" "${gpsk_source}/cmake/companion_dir.py"
            OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_VARIABLE error)
        if(folder)
            file(INSTALL "${gpsk_source}/grc/" DESTINATION "${folder}/gr-gpsk"
                 FILES_MATCHING PATTERN "*.yml")
        else()
            message(WARNING "Companion did not load; install again once it does:\n${error}")
        endif()
    endif()
endmacro()

# It comes last, to list everything. A staged install is a package manager's to remove.
macro(gpsk_install_uninstaller)
    if("$ENV{DESTDIR}" STREQUAL "")
        file(READ "${gpsk_source}/apps/uninstall.in" text)
        string(CONFIGURE "${text}" text @ONLY)
        gpsk_install_text(share/gr-gpsk/uninstall PROGRAM "${text}")
        string(REPLACE ";" "\n" text "\n${CMAKE_INSTALL_MANIFEST_FILES}")
        string(REPLACE "\n${gpsk_prefix}/" "\n" text "${text}")
        string(STRIP "${text}" text)
        gpsk_install_text(share/gr-gpsk/files FILE "${text}\n")
    endif()
endmacro()
