# SPDX-License-Identifier: GPL-3.0-or-later
"""The over-the-air test: known packets, and what became of them.

See docs/over-the-air.md.
"""
