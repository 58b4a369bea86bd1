# SPDX-License-Identifier: GPL-3.0-or-later
"""Write the type stubs of the built bindings, from the signatures that pybind11 reports.

Usage: stubs.py MODULE.so [--cross], which writes MODULE.pyi beside it. It fails if the
module does not load. A cross build's cannot run here, so its stubs have no types.
"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

NAME = "gnuradio.gpsk.gpsk_python"
OTHER_ABI = (
    "It needs the compiler and pybind11 that built GNU Radio. Take all three from the "
    "system, or all from one conda environment, and delete the build folder."
)
PREAMBLE = """\
# Written by the build, from the bindings.
import os
from collections.abc import Callable, Sequence
from typing import Any, Optional, SupportsFloat, SupportsIndex, Union, overload

import numpy
from numpy.typing import ArrayLike, NDArray
"""
# Each release of pybind11 spells types in its own way. These come to one spelling.
SPELLINGS = {
    rf"{NAME}\.|typing\.|collections\.abc\.": "",
    r"(gnuradio|pmt)\.[\w.]+": "Any",  # GNU Radio has no stubs
    r"numpy\.ndarray\[([\w.]+)\]": r"NDArray[\1]",
    r"Annotated\[numpy\.ArrayLike, ([\w.]+)\]": r"NDArray[\1]",
    r"numpy\.NDArray": "NDArray",
    r"\b(List|Tuple|Dict|Set)\b": lambda match: match[1].lower(),
    r"\bsequence\b": "Sequence",
    r"SupportsInt( \| SupportsIndex)?": "int",
    r"SupportsFloat( \| SupportsIndex)?": "float",
    r"\b(list|Sequence)\b(?!\[)": r"\1[Any]",
    r"\btuple\b(?!\[)": "tuple[Any, ...]",
    r"\bdict\b(?!\[)": "dict[Any, Any]",
}
# An argument is converted, so it takes more than the type that its signature names.
CONVERSIONS = {
    r"NDArray\[[\w.]+\]": "ArrayLike",
    r"os\.PathLike( \| str \| bytes)?": "str | os.PathLike[str]",
    r"\bconstellation\b": "constellation | str | os.PathLike[str]",
    r"\blist\[": "Sequence[",
    r"\bint\b": "SupportsIndex",
    r"\bfloat\b": "SupportsFloat",
}
BYTES_ARGUMENTS = {"payload"}  # std::string is "str" in a signature, whatever it holds
TAKES_FIELDS = r"__init__\(self: [\w.]+, \*\*kwargs\)"  # a struct's constructor
SPECIAL_METHODS = {"__init__", "__len__", "__hash__"}  # object declares the others


def rewritten(text: str, rules: dict[str, Any]) -> str:
    for pattern, replacement in rules.items():
        text = re.sub(pattern, replacement, text)
    return text


def result_type(annotation: ast.expr | None) -> str:
    return rewritten(ast.unparse(annotation), SPELLINGS) if annotation else "Any"


def argument_type(name: str, annotation: ast.expr | None) -> str:
    kind = result_type(annotation)
    if name in BYTES_ARGUMENTS and kind == "str":
        return "bytes | bytearray | str"
    kind = rewritten(kind, CONVERSIONS)
    if kind.startswith("Sequence[") and not re.search(r"\bstr\b", kind):
        return f"{kind} | NDArray[Any]"
    return kind


def parse(signature: str) -> ast.FunctionDef:
    signature = re.sub(r"= <[^>]*>", "= ...", signature)  # a default with no repr
    signature = re.sub(r"\w+(::\w+)+(<[^=]*?>)?", python_name, signature)
    (function,) = ast.parse(f"def {signature}: ...").body
    assert isinstance(function, ast.FunctionDef)
    return function


def python_name(match: re.Match[str]) -> str:
    """A class that was not yet bound when the signature was made has its C++ name."""
    cxx = match[0]
    return cxx.removeprefix("gr::gpsk::") if cxx.startswith("gr::gpsk::") else "Any"


def overloads(name: str, doc: str) -> list[tuple[ast.FunctionDef, str]]:
    """Each signature with its prose. pybind11 numbers them if there are several."""
    parts = re.split(rf"^\d+\. (?={name}\()", doc, flags=re.MULTILINE)[1:] or [doc]
    split = (part.partition("\n") for part in parts)
    return [(parse(signature), prose.strip()) for signature, _, prose in split]


def arguments(given: ast.arguments) -> Iterator[str]:
    positional = given.posonlyargs + given.args
    required: list[ast.expr | None] = [None] * (len(positional) - len(given.defaults))
    yield from map(argument, positional, [*required, *given.defaults])
    if given.vararg or given.kwonlyargs:
        yield "*args: Any" if given.vararg else "*"
    yield from map(argument, given.kwonlyargs, given.kw_defaults)
    if given.kwarg:
        yield "**kwargs: Any"


def argument(given: ast.arg, default: ast.expr | None) -> str:
    if given.arg == "self":
        return "self"
    kind = argument_type(given.arg, given.annotation)
    if default is None:
        return f"{given.arg}: {kind}"
    value = ast.unparse(default) if isinstance(default, ast.Constant) else "..."
    optional = value == "None" and not re.search("None|Optional|object", kind)
    return f"{given.arg}: {kind}{' | None' * optional} = {value}"


def quoted(prose: str) -> str:
    escaped = prose.replace("\\", "\\\\").replace('"', '\\"')
    return textwrap.indent(f'"""{escaped}"""', "    ")


def function_lines(name: str, doc: str, is_static: bool = False) -> Iterator[str]:
    found = overloads(name, doc)
    for function, prose in found:
        yield from ["@overload"] * (len(found) > 1) + ["@staticmethod"] * is_static
        listed = ", ".join(arguments(function.args))
        yield f"def {name}({listed}) -> {result_type(function.returns)}:"
        yield quoted(prose) if prose else "    ..."


def field_type(field: property) -> str:
    return result_type(parse("get" + str(field.fget.__doc__).splitlines()[0]).returns)


def member_lines(cls: type) -> Iterator[str]:
    fields = {n: m for n, m in vars(cls).items() if isinstance(m, property)}
    for name, member in vars(cls).items():
        if name in fields and member.fset:
            yield f"{name}: {field_type(member)}"
        elif name in fields:
            yield f"@property\ndef {name}(self) -> {field_type(member)}: ..."
        elif name.startswith("_") and name not in SPECIAL_METHODS:
            continue
        elif name == "__init__" and re.match(TAKES_FIELDS, member.__doc__):
            listed = (f"{n}: {field_type(field)} = ..." for n, field in fields.items())
            yield f"def __init__(self, *, {', '.join(listed)}) -> None: ..."
        elif inspect.isbuiltin(function := getattr(member, "__func__", None)):
            is_static = isinstance(member, staticmethod)
            yield from function_lines(name, str(function.__doc__), is_static)


def class_lines(cls: type, bases: dict[str, type]) -> Iterator[str]:
    base = cls.__bases__[0]
    if base.__module__.startswith("gnuradio."):
        bases[f"_{base.__name__}"] = base
        yield f"class {cls.__name__}(_{base.__name__}):"
    else:
        yield f"class {cls.__name__}:"
    yield quoted(cls.__doc__ or "")
    yield from (textwrap.indent(line, "    ") for line in member_lines(cls))


def stubs(module: ModuleType) -> Iterator[str]:
    bases: dict[str, type] = {}
    for name, thing in vars(module).items():
        if inspect.isclass(thing):
            yield from class_lines(thing, bases)
        elif inspect.isbuiltin(thing):
            yield from function_lines(name, str(thing.__doc__))
        elif not name.startswith("__"):
            yield f"{name}: {type(thing).__name__}"
    # A base of the type Any would let every misspelt method pass.
    for name, base in bases.items():
        yield f"class {name}:"
        yield from (f"    {n}: Any" for n in dir(base) if not n.startswith("__"))


def load(library: str) -> ModuleType:
    spec = spec_from_file_location(NAME, library)
    assert spec and spec.loader
    try:
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError as error:
        cause = f"The module was built, but {sys.executable} cannot load it: {error}"
        sys.exit(f"{cause}\n{OTHER_ABI}" if "unknown base type" in cause else cause)
    return module


def main(library: str, *options: str) -> None:
    lines = ["def __getattr__(name: str) -> Any: ..."]
    if "--cross" not in options:
        module = load(library)
        try:
            lines = list(stubs(module))
        except SyntaxError as error:  # an unknown pybind11
            print(f"The stubs have no types, as a signature could not be read: {error}")
    output = Path(library).with_name("gpsk_python.pyi")
    output.write_text("\n".join([PREAMBLE, *lines, ""]), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
