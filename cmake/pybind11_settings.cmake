# SPDX-License-Identifier: GPL-3.0-or-later

# Two pybind11 modules share types only if their ABI tags agree, and ours derive from GNU
# Radio's. A distribution that overrides the tags, as conda-forge does, writes that into
# GrPybind.cmake. Its macros want gr_modtool's layout, so only the definitions are taken.
function(gnuradio_pybind11_definitions result)
    file(STRINGS "${Gnuradio_DIR}/GrPybind.cmake" lines REGEX "^[^#]*PYBIND11_")
    string(REGEX MATCHALL [[PYBIND11_[A-Z_]+=("[^"]*"|[0-9]+)]] definitions "${lines}")
    list(REMOVE_DUPLICATES definitions)
    set(${result} "${definitions}" PARENT_SCOPE)
endfunction()
