# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the interface: Python names, the command's flags and Companion's blocks.

To pin a new release, run this with its build on PYTHONPATH:

    released.py GRC_FOLDER > data/released-VERSION.yml

Types are left out. They may widen, and each pybind11 spells them in its own way.
"""

import argparse
import ast
import inspect
import pkgutil
import re
import sys
from importlib import import_module
from pathlib import Path
from types import WrapperDescriptorType

import yaml
from gnuradio import gpsk
from gnuradio.gpsk.cli import make_parser

import signatures

VALUES = "(values)"  # constants and attributes, of which only the name is pinned
SETTABLE = "(settable)"  # properties that can be assigned to
CAUGHT_AS = "(caught as)"
IMPORTED = "from "  # then a module, whose entries for these names hold here too
SPECIAL_METHODS = "init new call enter exit iter next len getitem contains".split()
HEADER = """\
# The released interface, which qa_released.py holds the present one to.
# released.py wrote it. A default of ... is one that is not a plain literal.
"""


def is_ours(thing):
    return f"{getattr(thing, '__module__', '')}.".startswith("gnuradio.gpsk.")


def public_modules(package=gpsk):
    yield package
    for found in pkgutil.iter_modules(package.__path__, package.__name__ + "."):
        if found.name != "gnuradio.gpsk.cli" and "._" not in found.name:
            module = import_module(found.name)
            yield from public_modules(module) if found.ispkg else [module]


def describe(thing):
    """A dict for a class, signatures for a function, and None for anything else."""
    if inspect.isclass(thing) and is_ours(thing):
        return _describe_class(thing)
    return signatures.of(thing) if inspect.isroutine(thing) else None


def _describe_class(cls):
    members, values, settable = {}, set(), set()
    for base in filter(is_ours, cls.__mro__):
        values |= set(inspect.get_annotations(base)) | _instance_attributes(base)
        for name in vars(base):
            if name.startswith("_") and name.strip("_") not in SPECIAL_METHODS:
                continue
            member = getattr(cls, name)
            is_stand_in = getattr(member, "__module__", None) == "typing"
            if is_stand_in or isinstance(member, WrapperDescriptorType):
                continue  # the __init__ of a class that cannot be made
            if inspect.isroutine(member) and not hasattr(member, "attrname"):
                members[name] = signatures.of(member)
            else:  # attrname marks a cached_property
                values.add(name)
                if getattr(member, "fset", None):
                    settable.add(name)
    lists = {
        VALUES: values - settable - set(members),
        SETTABLE: settable,
        CAUGHT_AS: {c.__name__ for c in cls.__mro__[1:] if issubclass(c, Exception)},
    }
    for key, names in lists.items():
        if public := sorted(name for name in names if not name.startswith("_")):
            members[key] = public
    return members


def _instance_attributes(cls):
    if cls.__module__ == gpsk.gpsk_python.__name__:
        return set()
    return {
        node.attr
        for definition in _statements(sys.modules[cls.__module__])
        if isinstance(definition, ast.ClassDef) and definition.name == cls.__name__
        for node in ast.walk(definition)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and getattr(node.value, "id", None) == "self"
    }


def _statements(module):
    return ast.parse(Path(module.__file__).read_text()).body


def _assigned_names(module):
    if module is gpsk.gpsk_python:
        return set(vars(module))
    return {
        node.id
        for statement in _statements(module)
        if isinstance(statement, (ast.Assign, ast.AnnAssign))
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }


def describe_module(module):
    """What a module defines, and for a package also what it takes from the others."""
    entries, assigned = {}, _assigned_names(module)
    is_package = hasattr(module, "__path__")
    for name, thing in vars(module).items():
        if name.startswith("_") and name != "__version__":
            continue
        entry = describe(thing) if is_ours(thing) else None
        if entry is not None and thing.__module__ == module.__name__:
            entries[name] = entry
        elif name in assigned:
            entries.setdefault(VALUES, []).append(name)
        elif is_package and entry is not None:
            entries.setdefault(IMPORTED + thing.__module__, []).append(name)
        elif is_package and _is_exported_value(module, name, thing):
            entries.setdefault(VALUES, []).append(name)
    return entries


def _is_exported_value(package, name, thing):
    if package is gpsk:  # its submodules appear as they are imported
        return not inspect.ismodule(thing) or name in ("sim", "gpsk_python")
    return name in getattr(package, "__all__", ())


def describe_commands():
    """For each command, its arguments: positional ones in order, and flags."""
    parser = make_parser()
    (commands,) = (
        action.choices
        for action in parser._actions
        if isinstance(action, argparse._SubParsersAction)
    )
    return {
        command.prog: {
            name: _describe_argument(action)
            for action in command._actions
            if action.dest != "help" and action.nargs != argparse.PARSER
            for name in action.option_strings or [action.metavar or action.dest]
        }
        for command in (parser, *commands.values())
    }


def _describe_argument(action):
    default, choices = action.default, action.choices
    # An option that a file may supply is None, and only its help has these.
    stated = re.search(r"\(default: ([\w.+]+)\)", action.help or "")
    if default is None and stated:
        default = signatures.value_of(stated[1])
    if choices is None and (listed := re.fullmatch(r"{(.*)}", str(action.metavar))):
        choices = listed[1].split(",")
    facts = {
        "required": (action.required and action.nargs != "*") or None,
        "nargs": action.nargs,
        "default": None if action.nargs == 0 else default,
        "const": None if action.nargs == 0 else action.const,
        "choices": choices and list(choices),
    }
    return {
        key: str(fact) if isinstance(fact, Path) else fact
        for key, fact in facts.items()
        if fact is not None
    }


def describe_blocks(folder):
    paths = sorted(Path(folder).glob("*.block.yml"))
    blocks = (yaml.safe_load(path.read_text()) for path in paths)
    return {block["id"]: _describe_block(block) for block in blocks}


def _describe_block(block):
    fields = {
        field["id"]: {key: field[key] for key in ("default", "options") if key in field}
        for field in block.get("parameters", ())
    }
    ports = {side: block.get(side, ()) for side in ("inputs", "outputs")}
    return {"fields": fields} | {
        side: [_describe_port(port) for port in ports[side]] for side in ports
    }


def _describe_port(port):
    if port.get("domain") == "message":
        words = ["message", port["id"]]
    else:
        words = ["stream", port["dtype"], port.get("label")]
    may_be_unused = port.get("optional") or port.get("hide")
    return " ".join(filter(None, words)) + ("?" if may_be_unused else "")


def main(grc_folder):
    listing = {
        "python": {m.__name__: describe_module(m) for m in list(public_modules())},
        "commands": describe_commands(),
        "blocks": describe_blocks(grc_folder),
    }
    print(HEADER + yaml.dump(listing, Dumper=_Dumper, sort_keys=False, width=200), end="")


class _Dumper(yaml.SafeDumper):
    """Gives each function, flag and field one line."""

    def represent_sequence(self, tag, sequence, flow_style=None):
        return super().represent_sequence(tag, sequence, True)

    def represent_mapping(self, tag, mapping, flow_style=None):
        facts = {"required", "nargs", "default", "const", "choices", "options"}
        return super().represent_mapping(tag, mapping, set(mapping) <= facts)


if __name__ == "__main__":
    main(*sys.argv[1:])
