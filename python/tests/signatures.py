# SPDX-License-Identifier: GPL-3.0-or-later
"""Signatures as text without types, "(code, sps=4)", and whether one can replace another.

Those of an overloaded function are joined by " or ".
"""

import ast
import inspect
import re

OR = " or "
REQUIRED = object()
LITERALS = (type(None), bool, int, float, complex, str, bytes, tuple, list)


def of(function):
    """The signatures of a Python or pybind11 function."""
    plain = inspect.unwrap(getattr(function, "__func__", function))
    if inspect.isbuiltin(plain):
        return from_docstring(plain.__name__, plain.__doc__)
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty, default=_shown(each.default))
        for each in signature.parameters.values()
        if not each.name.startswith("_") or each.default is each.empty
    ]
    return str(inspect.Signature(parameters)).replace("=Ellipsis", "=...")


def from_docstring(name, docstring):
    """pybind11 puts signatures only there: on the first line, or numbered if several."""
    overloads = re.findall(rf"^\d+\. {name}\((.*)\) -> ", docstring, re.MULTILINE)
    found = []
    for text in overloads or [re.match(rf"{name}\((.*)\) -> ", docstring)[1]]:
        bare = (re.sub(r":.*?( = |$)", _equals, part, count=1) for part in _split(text))
        found.append(f"({', '.join(bare)})")
    return OR.join(dict.fromkeys(found))


def value_of(text):
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text


def serves(new, old):
    """Whether every call that fits the old signatures means the same with the new."""
    return all(
        any(_serves(_parse(candidate), _parse(needed)) for candidate in _overloads(new))
        for needed in _overloads(old)
    )


def _serves(new, old):
    (new_order, new_defaults), (old_order, old_defaults) = new, old
    if new_order[:len(old_order)] != old_order or old_defaults.keys() - new_defaults:
        return False
    return all(
        old_defaults[name] in (REQUIRED, default)
        if name in old_defaults
        else default is not REQUIRED
        for name, default in new_defaults.items()
    )


def _parse(text):
    """The names that take a position, and every argument's default."""
    order, defaults, positional = [], {}, True
    for part in _split(text):
        name, has_default, default = part.partition("=")
        if name.startswith("*"):
            name = "**" if name.startswith("**") else "*args" if name[1:] else "*"
            if name == "*args":
                order.append(name)
            if name != "*":
                defaults[name] = None
            positional = False
        elif name != "/":
            defaults[name] = value_of(default) if has_default else REQUIRED
            if positional:
                order.append(name)
    return order, defaults


def _overloads(text):
    return text[1:-1].split(f"){OR}(")


def _split(text):
    """Split at the commas that are outside brackets and quotes."""
    parts, depth = [""], 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|->|.""", text):
        depth += (token in tuple("([{<")) - (token in tuple(")]}>"))
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part]


def _equals(match):
    return match[1].strip()


def _shown(default):
    is_plain = default is inspect.Parameter.empty or type(default) in LITERALS
    return default if is_plain else ...
