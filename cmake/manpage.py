# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the man page, from the command's argument parser: manpage.py BUILD/python."""

import argparse
import re
import sys
from collections.abc import Iterator
from importlib import import_module

import gnuradio


def escape(text: str) -> str:
    """Text as one line of roff that cannot be taken for a request."""
    line = " ".join(text.split()).replace("\\", r"\e").replace("-", r"\-")
    line = line.replace("^", r"\(ha").replace("~", r"\(ti").replace("'", r"\(aq")
    return r"\&" + re.sub(r"[^ -~]", lambda c: rf"\[u{ord(c[0]):04X}]", line)


def paragraphs(text: str | None) -> Iterator[str]:
    for paragraph in (text or "").split("\n\n"):
        if paragraph.strip():
            yield from (".PP", escape(paragraph))


def arguments(parser: argparse.ArgumentParser) -> Iterator[str]:
    # argparse has no public way to list a parser's arguments or to format one.
    formatter = parser._get_formatter()
    for group in parser._action_groups:
        shown = [
            action
            for action in group._group_actions
            if action.help != argparse.SUPPRESS and action.dest != "help"
        ]
        if shown and group not in (parser._positionals, parser._optionals):
            yield from (".PP", rf"\fI{escape(group.title or '')}\fR")
            yield from paragraphs(group.description)
        for action in shown:
            yield ".TP"
            yield rf"\fB{escape(formatter._format_action_invocation(action))}\fR"
            yield escape(formatter._expand_help(action) if action.help else "")


def page(parser: argparse.ArgumentParser, version: str) -> Iterator[str]:
    (commands,) = (
        action.choices
        for action in parser._actions
        if isinstance(action, argparse._SubParsersAction)
    )
    yield f'.TH GPSK 1 "" "gr-gpsk {version}" "User Commands"'
    yield from (".nh", ".ad l")  # a hyphenated option cannot be searched for
    yield from (".SH NAME", rf"gpsk \- {(parser.description or '').rstrip('.')}")
    yield from (".SH SYNOPSIS", escape(parser.format_usage().removeprefix("usage:")))
    yield ".SH COMMANDS"
    for command in commands.values():
        yield f".SS {command.prog}"
        yield escape(command.format_usage().removeprefix("usage:"))
        yield from paragraphs(command.description)
        yield from arguments(command)
        yield from paragraphs(command.epilog)
    yield from (".SH EXIT STATUS", escape(parser.epilog or ""))
    yield from (".SH SEE ALSO", ".BR gnuradio\\-companion (1),", ".BR grcc (1)")
    yield from paragraphs("The manual is in share/doc/gr-gpsk, under the install prefix.")


if __name__ == "__main__":
    gnuradio.__path__.insert(0, f"{sys.argv[1]}/gnuradio")  # before any installed copy
    cli = import_module("gnuradio.gpsk.cli")
    print("\n".join(page(cli.make_parser(), cli.gpsk_python.version)))
