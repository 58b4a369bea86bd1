# SPDX-License-Identifier: GPL-3.0-or-later
"""A file or a stream over packet_tx and packet_rx, wherever their samples are.

docs/transfer.md and docs/streams.md specify the formats.
"""
