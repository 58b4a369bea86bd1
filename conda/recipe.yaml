# SPDX-License-Identifier: GPL-3.0-or-later
# The conda package, for rattler-build. docs/building.md has the commands.
package:
  name: gnuradio-gpsk
  version: 1.1.0

source:
  path: ..

build:
  number: 0
  skip: win
  script:
    - cmake -S . -B build -G Ninja $CMAKE_ARGS -Wno-unused-cli -DGPSK_TESTS=OFF
      -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib
    - cmake --build build --target gpsk_python --parallel "$CPU_COUNT"
    - cmake --install build
    - rm -r "$PREFIX/share/gr-gpsk" # conda does the uninstalling

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.25
    - ninja
    - pkg-config
  # The solver matches Boost, fmt and pybind11 to GNU Radio's, and each library here adds
  # its own version to what the package needs at run time.
  host:
    - gnuradio-core >=3.10.5.1,<3.11
    - fmt
    - isa-l
    - libboost-devel
    - libhwy
    - nlohmann_json
    - pybind11
    - pybind11-abi
    - python
    - soapysdr
    - spdlog
    - volk
    # The man page is written from the command itself, which imports these.
    - matplotlib-base
    - scipy
    - tqdm
  run:
    - h5py
    - matplotlib-base
    - numpy
    - pillow
    - pysoundfile
    - python
    - scipy
    - tqdm

tests:
  - script:
      - gpsk doctor
      - gpsk demo
  - package_contents:
      files:
        - share/gnuradio/grc/blocks/gpsk_encoder.block.yml
        - share/man/man1/gpsk.1

about:
  summary: Generalized PSK space-time codes for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
