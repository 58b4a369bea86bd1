# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder in which Companion looks for this user's own blocks.

It is ~/.grc_gnuradio up to GNU Radio 3.10.10. Later ones choose between that and
~/.local/state/gnuradio by which exists, so Companion itself is asked.
"""

from gnuradio.grc.core.Config import Config

if hasattr(Config, "hier_block_lib_dir"):
    print(Config.hier_block_lib_dir)
else:  # GNU Radio 3.11
    from gnuradio.grc.paths import get_state_directory

    print(get_state_directory())
