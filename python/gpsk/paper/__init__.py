# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables, figures and claims of G. Han, "Generalized PSK in Space Time Coding".

tables and figures recompute the results, claims judges the text by them, and report
writes the files.
"""
