# SPDX-License-Identifier: GPL-3.0-or-later

# Fake radios beneath the real UHD and SoapySDR. ../radios.py finds and documents them.
add_library(mock_radio STATIC
    air.cc dac.cc radio.cc receiver.cc settings.cc transmitter.cc)
target_link_libraries(mock_radio PUBLIC fmt::fmt Threads::Threads)

# Each has a folder to itself, because both libraries load every file of a folder.
function(add_mock name source)
    add_library(mock_${name} MODULE ${source})
    target_link_libraries(mock_${name} PRIVATE mock_radio ${ARGN})
    set_target_properties(mock_${name} PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/mock_radios/${name})
endfunction()

find_library(UHD_LIBRARY uhd)
if(UHD_LIBRARY)
    add_mock(uhd usrp.cc ${UHD_LIBRARY})
    target_compile_options(mock_uhd PRIVATE -O0) # glue only, and slow to compile
endif()
find_library(SOAPY_LIBRARY SoapySDR)
if(SOAPY_LIBRARY)
    add_mock(soapy soapy.cc ${SOAPY_LIBRARY})
endif()

# Stand-ins for the vendors' libraries, beneath Debian's real SoapySDR drivers. The
# library itself is linked for its calls that need no device.
function(add_stand_in name library header)
    find_library(${name}_LIBRARY ${library})
    find_file(${name}_HEADER ${header})
    if(${name}_LIBRARY AND ${name}_HEADER)
        add_mock(${name} stand_ins/${name}.cc ${${name}_LIBRARY})
    endif()
endfunction()
add_stand_in(bladerf bladeRF libbladeRF.h)
add_stand_in(hackrf hackrf libhackrf/hackrf.h)
add_stand_in(lime LimeSuite lime/IConnection.h)
add_stand_in(rtlsdr rtlsdr rtl-sdr.h)
