# SPDX-License-Identifier: GPL-3.0-or-later
"""One file over packet_tx and packet_rx, wherever their samples go or come from.

docs/transfer.md specifies the format.
"""
