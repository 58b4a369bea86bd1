# SPDX-License-Identifier: GPL-3.0-or-later

# What is installed, and where. No installed file names the prefix, so it can be changed.
install(CODE "
    set(PYTHON_EXECUTABLE [[${PYTHON_EXECUTABLE}]])
    set(gpsk_source [[${PROJECT_SOURCE_DIR}]])
    set(gpsk_build [[${PROJECT_BINARY_DIR}]])
    set(gpsk_bindir [[${CMAKE_INSTALL_BINDIR}]])
    set(gpsk_mandir [[${CMAKE_INSTALL_MANDIR}]])
    set(gpsk_python_dir [[$CACHE{GR_PYTHON_DIR}]])
    include([[${CMAKE_CURRENT_LIST_DIR}/install_steps.cmake]])
    gpsk_choose_python_dir()")

# The library, and find_package(gnuradio-gpsk).
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-gpsk)
set(version_file ${PROJECT_BINARY_DIR}/gnuradio-gpskConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)
target_compile_features(gnuradio-gpsk INTERFACE cxx_std_17)
install(TARGETS gnuradio-gpsk EXPORT gpsk LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(EXPORT gpsk NAMESPACE gnuradio:: FILE gnuradio-gpskTargets.cmake DESTINATION ${config_dir})
install(FILES cmake/gnuradio-gpskConfig.cmake cmake/gnuradio_policies.cmake ${version_file}
        DESTINATION ${config_dir})
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

# The Python module. Unless -DGR_PYTHON_DIR names its folder, the install step picks one.
if(DEFINED CACHE{GR_PYTHON_DIR})
    set(python_dir $CACHE{GR_PYTHON_DIR})
    set(same_depth ${python_dir})
else()
    set(python_dir "\${gpsk_python_dir}")
    set(same_depth lib/python3/dist-packages)
endif()
get_filename_component(same_depth ${same_depth} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX}/)
file(RELATIVE_PATH to_library ${same_depth}/gnuradio/gpsk ${CMAKE_INSTALL_FULL_LIBDIR})
# A relative RPATH finds the library under any prefix, without ldconfig.
if(APPLE)
    set(origin @loader_path)
else()
    set(origin $ORIGIN)
endif()
set_target_properties(gpsk_python PROPERTIES INSTALL_RPATH "${origin}/${to_library}")
# This keeps the path to a GNU Radio that is outside the system's folders.
set_target_properties(gnuradio-gpsk gpsk_python PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS gpsk_python LIBRARY DESTINATION ${python_dir}/gnuradio/gpsk)
install(FILES ${PROJECT_BINARY_DIR}/python/gnuradio/gpsk/gpsk_python.pyi
        DESTINATION ${python_dir}/gnuradio/gpsk)
install(DIRECTORY python/gpsk DESTINATION ${python_dir}/gnuradio
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)

install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks
        FILES_MATCHING PATTERN "*.yml")
install(DIRECTORY apps/flowgraphs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/gpsk
        FILES_MATCHING PATTERN "*.grc" PATTERN __pycache__ EXCLUDE)
install(FILES README.md CHANGELOG.md LICENSE MANIFEST.md
    DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES cmake/debian/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

install(CODE "
    gpsk_install_command()
    gpsk_install_man_page()
    gpsk_install_user_blocks()
    gpsk_install_uninstaller()")
