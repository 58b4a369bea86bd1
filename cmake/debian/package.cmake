# SPDX-License-Identifier: GPL-3.0-or-later

# The .deb, which "./run deb" or cpack makes from any build.
set(CPACK_GENERATOR DEB)
set(CPACK_SET_DESTDIR ON) # the install steps must see the real prefix
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PACKAGE_CONTACT "The gr-gpsk authors" CACHE STRING "The .deb's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Generalized PSK space-time codes for GNU Radio")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"Blocks that send unitary space-time codes from 1 to 8 antennas and decode them
with no channel estimate, a packet modem, and the gpsk command.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)

# dpkg-shlibdeps adds the libraries. The bindings load in one minor version of Python.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c "import sys; minor = sys.version_info.minor
print(f'python3 (>= 3.{minor}~), python3 (<< 3.{minor + 1})', end='')"
    OUTPUT_VARIABLE this_python)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS "${this_python}" "gnuradio (>= 3.10.5.1)"
       python3-h5py python3-matplotlib python3-numpy python3-pil python3-scipy
       python3-pyqt5 python3-soundfile python3-tqdm)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0, adwaita-icon-theme, librsvg2-common")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-mpi4py, soapysdr-module-all, uhd-host")

set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm triggers)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_LIST_DIR}/)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
