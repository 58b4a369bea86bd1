# SPDX-License-Identifier: GPL-3.0-or-later

# The build tree's command. cmake/install_steps.cmake makes the installed one.
set(GPSK_BIN_TO_PYTHON ../python)
configure_file(gpsk.in ${PROJECT_BINARY_DIR}/bin/gpsk @ONLY)
