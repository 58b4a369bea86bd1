# SPDX-License-Identifier: GPL-3.0-or-later
"""What the subcommands share.

This file imports nothing: gpsk doctor uses console and errors when the rest cannot load.
"""
