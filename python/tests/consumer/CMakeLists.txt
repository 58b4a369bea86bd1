# SPDX-License-Identifier: GPL-3.0-or-later

# A separate project that uses an installed gr-gpsk. ../qa_install.py builds and runs it.
cmake_minimum_required(VERSION 3.18)
project(consumer LANGUAGES CXX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-gpsk 1.0 REQUIRED)

add_executable(round_trip round_trip.cc)
target_link_libraries(round_trip PRIVATE gnuradio::gnuradio-gpsk gnuradio::gnuradio-blocks)
