# SPDX-License-Identifier: GPL-3.0-or-later
"""What the block definitions in grc/ need to know about the flowgraph around them.

Companion gives a definition's expressions only the values of the block's own fields, so
these functions look for the block among their callers.
"""

import ast
import inspect
from collections.abc import Iterator
from typing import Any


def is_fixed(field: str) -> bool:
    """Whether a field of the calling block keeps its value while the flowgraph runs."""
    block = _calling_block()
    if block is None:
        return True
    blocks = block.parent_flowgraph.get_enabled_blocks()
    variables = {other.name: other for other in blocks if other.is_variable}
    # A constellation's var_make has only the fields that its family uses.
    used: set[str] = set()
    waiting = _names(block.params[field].to_code())
    while waiting := (waiting & variables.keys()) - used:
        name = waiting.pop()
        used.add(name)
        waiting |= _names(variables[name].get_var_make())
    return used.isdisjoint(_changing_variables(blocks))


def size_and_rate() -> str:
    """A line that describes the calling GPSK Constellation, or nothing for a bad code."""
    block = _calling_block()
    try:
        code = block.evaluate(block.value)
    except Exception:  # Companion shows this error itself
        return ""
    return f"{code.size():,} points, {code.rate():.3g} bits/slot\n"


def declare_pace(sets_pace: bool) -> bool:
    """Tell Companion whether the calling block paces the flowgraph, and return True.

    It warns of a Throttle beside such a block, and a definition's flags are fixed.
    """
    if (block := _calling_block()) is not None:
        block.flags = type(block.flags)(
            [*block.flags.data - {"throttle"}, *(["throttle"] if sets_pace else [])]
        )
    return True


def _calling_block() -> Any:
    frame = inspect.currentframe()
    while frame is not None:
        caller = frame.f_locals.get("self")
        if getattr(caller, "is_block", False):
            return caller
        frame = frame.f_back
    return None


def _names(source: str) -> set[str]:
    try:
        nodes = ast.walk(ast.parse(source.strip()))
    except SyntaxError:  # Companion shows this error itself
        return set()
    return {node.id for node in nodes if isinstance(node, ast.Name)}


def _changing_variables(blocks: list[Any]) -> Iterator[str]:
    for block in blocks:
        if block.key == "blocks_msgpair_to_var":
            yield block.params["target"].get_value()
        elif block.key == "variable_function_probe":
            yield block.name
        elif block.is_variable and block.label.upper().startswith("QT GUI"):
            yield block.name  # as Companion itself knows a widget
