# SPDX-License-Identifier: GPL-3.0-or-later
"""The type stubs say what the bindings do, and reach a user's type checker."""

import ast
import inspect
import runpy
import sys
import unittest
from pathlib import Path
from types import WrapperDescriptorType

from gnuradio.gpsk import gpsk_python

import signatures
from installed import SOURCE, InstallTest, skip_if_installed_with_gnuradio

STUBS = ast.parse(Path(gpsk_python.__file__).with_name("gpsk_python.pyi").read_text())
USER = Path(__file__).resolve().parent / "data/typed_user.py"


def declarations(node):
    """For each public name in a module or a class, its statements."""
    found = {}
    for each in node.body:
        if isinstance(each, (ast.AnnAssign, ast.ClassDef, ast.FunctionDef)):
            name = getattr(each, "name", None) or each.target.id
            found.setdefault(name, []).append(each)
    return {name: each for name, each in found.items() if is_public(name)}


def is_public(name):
    return not name.startswith("_") or name in ("__init__", "__len__", "__hash__")


def signature_of(functions):
    """As signatures.of() spells it."""
    for function in functions:
        for argument in function.args.args + function.args.kwonlyargs:
            argument.annotation = None
    each = (f"({ast.unparse(function.args)})" for function in functions)
    return signatures.OR.join(dict.fromkeys(each))


class Stubs(unittest.TestCase):
    def compare(self, owner, node):
        declared = declarations(node)
        bound = {
            name: getattr(owner, name)
            for name, thing in vars(owner).items()
            if is_public(name) and not isinstance(thing, WrapperDescriptorType)
        }
        self.assertEqual(declared.keys(), bound.keys(), owner)
        for name, thing in bound.items():
            if inspect.isclass(thing):
                self.compare(thing, *declared[name])
            elif inspect.isroutine(thing) and "**" not in signatures.of(thing):
                real = signatures.of(thing).replace("=[]", "=...").replace("=()", "=...")
                self.assertEqual(signature_of(declared[name]), real, (owner, name))

    def test_they_have_every_name_argument_and_default_and_no_more(self):
        self.compare(gpsk_python, STUBS)

    def test_each_pybind11_gives_the_same_types(self):
        function_lines = runpy.run_path(SOURCE / "cmake/stubs.py")["function_lines"]
        for signature in (
            "f(a: List[int], b: numpy.ndarray[numpy.int32], c: os.PathLike) "
            "-> Tuple[numpy.ndarray[numpy.int32], gr::gpsk::ring]",
            "f(a: collections.abc.Sequence[typing.SupportsInt | typing.SupportsIndex], "
            "b: typing.Annotated[numpy.typing.ArrayLike, numpy.int32], "
            "c: os.PathLike | str | bytes) "
            "-> tuple[numpy.typing.NDArray[numpy.int32], gnuradio.gpsk.gpsk_python.ring]",
        ):
            self.assertEqual(
                next(function_lines("f", signature)),
                "def f(a: Sequence[SupportsIndex] | NDArray[Any], b: ArrayLike, "
                "c: str | os.PathLike[str]) -> tuple[NDArray[numpy.int32], ring]:",
            )


class Installed(InstallTest):
    def test_a_users_program_runs_and_its_mistakes_are_found(self):
        self.install(self.local)
        self.call(sys.executable, USER)
        self.call(sys.executable, "-m", "mypy", "--strict", "--cache-dir=/dev/null", USER)


if __name__ == "__main__":
    skip_if_installed_with_gnuradio()
    unittest.main()
