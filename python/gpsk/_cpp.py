# SPDX-License-Identifier: GPL-3.0-or-later
"""Companion's fields are Python, and the C++ templates in grc/ need them as C++."""

import ast
import math
from typing import Any

from ._taps import taps_array

OPERATORS = {
    ast.Add: "({} + {})",
    ast.Sub: "({} - {})",
    ast.Mult: "({} * {})",
    ast.Div: "(double({}) / {})",
    ast.FloorDiv: "std::floor(double({}) / {})",
    ast.Pow: "std::pow({}, {})",
}


def cpp(field: str) -> str:
    """A field's expression in C++. What has no translation is left to the compiler."""
    return _expression(ast.parse(field.strip() or "None", mode="eval").body)


def cpp_taps(path: str) -> str:
    """A .npy file's taps as a channel_taps, so that the program needs no file."""
    return _literal(taps_array(path).tolist())


def _expression(node: ast.expr) -> str:
    if isinstance(node, ast.Constant):
        return _literal(node.value)
    if isinstance(node, (ast.List, ast.Tuple)):
        return "{" + ", ".join(map(_expression, node.elts)) + "}"
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return f"(-{_expression(node.operand)})"
    if isinstance(node, ast.BinOp) and type(node.op) in OPERATORS:
        return OPERATORS[type(node.op)].format(*map(_expression, (node.left, node.right)))
    if isinstance(node, ast.IfExp):
        parts = map(_expression, (node.test, node.body, node.orelse))
        return "({} ? {} : {})".format(*parts)
    if isinstance(node, ast.Call) and not node.keywords:
        function = ast.unparse(node.func)
        if function == "float" and isinstance(node.args[0], ast.Constant):
            return _literal(float(str(node.args[0].value)))
        if function == "gpsk.constellation":
            function = "gpsk::constellation::make"
        return f"{function}({', '.join(map(_expression, node.args))})"
    return ast.unparse(node)


def _literal(value: Any) -> str:
    if value is None:
        return "nullptr"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        # Newer Companions take an apostrophe for a quotation mark.
        plain = set(range(ord(" "), ord("~") + 1)) - set(b"\"'\\")
        text = "".join(chr(c) if c in plain else f"\\{c:03o}" for c in value.encode())
        return f'"{text}"'
    if isinstance(value, list):
        return "{" + ", ".join(map(_literal, value)) + "}"
    if isinstance(value, complex):
        return f"gr_complex({value.real!r}, {value.imag!r})"
    if isinstance(value, float) and math.isinf(value):
        return "INFINITY" if value > 0 else "(-INFINITY)"
    return repr(value)
