# SPDX-License-Identifier: GPL-3.0-or-later
# What ./run needs, from conda-forge: conda env create -f environment.yml
name: gpsk
channels: [conda-forge, nodefaults]
dependencies:
  # To build. The solver matches Boost, fmt and pybind11 to GNU Radio's.
  - c-compiler
  - cxx-compiler
  - cmake >=3.25
  - ninja
  - pkg-config
  - gnuradio-core >=3.10.5.1,<3.11
  - fmt
  - isa-l
  - libboost-devel
  - libhwy
  - nlohmann_json
  - pybind11
  - pybind11-abi
  - soapysdr
  # To run
  - python >=3.10
  - h5py
  - matplotlib-base
  - numpy
  - pillow
  - pysoundfile
  - scipy
  - tqdm
  - gnuradio-soapy
  - gnuradio-uhd
  # Companion and the examples
  - gnuradio-grc
  - gnuradio-qtgui
  - qwt 6.3.0 *_0 # later builds are for Qt 6, and abort GNU Radio's Qt 5 sinks
  - gnuradio # Companion's C++ output needs every component
  # To test
  - benchmark
  - gmock
  - gtest
  - mpi4py
  - mypy
  - openmpi
