# SPDX-License-Identifier: GPL-3.0-or-later
# The oldest systems that the package runs on. conda-forge's own builds set these for it.
c_stdlib:
  - if: linux
    then: sysroot
    else: macosx_deployment_target
c_stdlib_version:
  - if: linux
    then: "2.28"
    else: "11.0"
