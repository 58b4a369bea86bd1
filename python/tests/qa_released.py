# SPDX-License-Identifier: GPL-3.0-or-later
"""What was released keeps working: each listing in data/ may be added to, and no more."""

import unittest
from importlib import import_module
from pathlib import Path

import yaml

import released
import signatures
from released import CAUGHT_AS, IMPORTED, SETTABLE, VALUES

HERE = Path(__file__).resolve().parent
LISTINGS = {
    release: yaml.safe_load((HERE / f"data/released-{release}.yml").read_text())
    for release in ("1.0", "1.1")
}
WIDER_NARGS = {None: ("?", "+", "*"), "?": ("*",), "+": ("*",)}


def keeps_order(new, old):
    return [item for item in new if item in old] == list(old)


def module_breaks(module, entries, modules):
    for key, entry in entries.items():
        if key == VALUES:
            wanted = dict.fromkeys(entry)
        elif key.startswith(IMPORTED):
            source = modules[key.removeprefix(IMPORTED)]
            wanted = {name: source[name] for name in entry}
        else:
            wanted = {key: entry}
        for name, old in wanted.items():
            if not hasattr(module, name):
                yield f"{name} is gone"
            elif old is not None:
                yield from entry_breaks(name, released.describe(vars(module)[name]), old)


def entry_breaks(name, new, old):
    if type(new) is not type(old):
        yield f"{name} is gone, or is another kind of thing"
    elif isinstance(old, str):
        if not signatures.serves(new, old):
            yield f"{name}{old} became {new}"
    else:
        for key, entry in old.items():
            if key in (VALUES, SETTABLE, CAUGHT_AS):
                now = new.get(key, []) + (new.get(SETTABLE, []) if key == VALUES else [])
                yield from (f"{name} {key} lost {n}" for n in entry if n not in now)
            else:
                yield from entry_breaks(f"{name}.{key}", new.get(key), entry)


def setting_breaks(name, new, old):
    """For a flag or a block's field."""
    if new is None:
        yield f"{name} is gone"
        return
    kept = [new.get(key) == old[key] for key in ("default", "const") if key in old]
    kept.append(old.get("required") or not new.get("required"))
    nargs = old.get("nargs")
    kept.append(new.get("nargs") in (nargs, *WIDER_NARGS.get(nargs, ())))
    if "choices" in new:
        kept.append("choices" in old and keeps_order(new["choices"], old["choices"]))
    if "options" in old:
        kept.append(keeps_order(new.get("options", ()), old["options"]))
    if not all(kept):
        yield f"{name} {old} became {new}"


def command_breaks(new, old):
    for name, facts in old.items():
        yield from setting_breaks(name, new.get(name), facts)
    for name in new.keys() - old.keys():
        if new[name].get("required"):
            yield f"{name} is new and required"
    now, before = ([n for n in each if not n.startswith("-")] for each in (new, old))
    if now[:len(before)] != before:
        yield f"the positional arguments {before} became {now}"


def block_breaks(new, old):
    for name, facts in old["fields"].items():
        yield from setting_breaks(name, new["fields"].get(name), facts)
    if not keeps_order(new["fields"], old["fields"]):
        yield f"the fields {list(old['fields'])} became {list(new['fields'])}"
    for side in ("inputs", "outputs"):
        # A flowgraph numbers its stream ports, and names its message ports.
        for domain in ("stream", "message"):
            now, before = (
                [port for port in each[side] if port.startswith(domain)]
                for each in (new, old)
            )
            kept = all(port in (was, was + "?") for port, was in zip(now, before))
            optional = all(port.endswith("?") for port in now[len(before):])
            if len(now) < len(before) or not kept or not optional:
                yield f"the {side} {before} became {now}"


class Released(unittest.TestCase):
    maxDiff = None

    def assert_kept(self, section, breaks):
        """breaks takes a name, and the listing's section that has it."""
        for release, listing in LISTINGS.items():
            self.assertTrue(listing[section])
            for name in listing[section]:
                with self.subTest(name, release=release):
                    self.assertEqual(list(breaks(name, listing[section])), [])

    def test_python_names_and_arguments(self):
        self.assert_kept(
            "python", lambda name, old: module_breaks(import_module(name), old[name], old)
        )

    def test_commands_and_flags(self):
        now = released.describe_commands()
        self.assert_kept("commands", lambda n, old: command_breaks(now[n], old[n]))

    def test_blocks_fields_and_ports(self):
        now = released.describe_blocks(HERE.parents[1] / "grc")
        self.assert_kept("blocks", lambda n, old: block_breaks(now[n], old[n]))


class Rules(unittest.TestCase):
    """The comparison passes additions, and nothing else."""

    def assert_judges(self, breaks, old, additions, changes):
        for new in [old, *additions]:
            self.assertEqual(list(breaks(new, old)), [], new)
        for new in changes:
            self.assertNotEqual(list(breaks(new, old)), [], new)

    def test_signatures(self):
        self.assert_judges(
            lambda new, old: entry_breaks("f", new, old),
            "(a, b=1, *, c='x, y', **more)",
            additions=[
                "(a, b=1, d=0, *, e=0, c='x, y', **more)",
                "(a=None, b=1.0, c='x, y', **rest)",
                "(z) or (a, b=1, *, c='x, y', **more)",
            ],
            changes=[
                None,
                "(a, *, c='x, y', **more)",
                "(z, b=1, *, c='x, y', **more)",
                "(a, d=0, b=1, *, c='x, y', **more)",
                "(b=1, a=0, *, c='x, y', **more)",
                "(a, b=2, *, c='x, y', **more)",
                "(a, b, *, c='x, y', **more)",
                "(a, *, b=1, c='x, y', **more)",
                "(a, b=1, *, c='x, y', d, **more)",
                "(a, b=1, *, c='x, y')",
            ],
        )

    def test_classes(self):
        old = {"f": "(self)", VALUES: ["a"], SETTABLE: ["b"]}
        self.assert_judges(
            lambda new, old: entry_breaks("c", new, old),
            old,
            additions=[old | {"g": "(self)"}, {"f": "(self)", SETTABLE: ["a", "b"]}],
            changes=[
                old | {"f": "(self, x)"},
                old | {VALUES: ["z"]},
                {"f": "(self)", VALUES: ["a", "b"]},
                {VALUES: ["a", "f"], SETTABLE: ["b"]},
            ],
        )

    def test_flags(self):
        fec = {"default": "cc", "choices": ["cc", "none"]}
        old = {"IN": {"required": True}, "OUT": {}, "--fec": fec}
        self.assert_judges(
            command_breaks,
            old,
            additions=[
                old | {"--new": {}, "MORE": {"nargs": "?"}},
                old | {"IN": {"nargs": "?"}},
                old | {"--fec": fec | {"choices": ["cc", "cc3/4", "none"]}},
                old | {"--fec": {"default": "cc"}},
            ],
            changes=[
                {"IN": {"required": True}, "OUT": {}, "--coding": fec},
                {"OUT": {}} | old,
                old | {"--new": {"required": True}},
                old | {"OUT": {"choices": ["a"]}},
                old | {"--fec": fec | {"required": True}},
                old | {"--fec": fec | {"default": "none"}},
                old | {"--fec": fec | {"choices": ["cc"]}},
                old | {"--fec": fec | {"nargs": 0}},
            ],
        )

    def test_blocks(self):
        fields = {"a": {"default": "x", "options": ["x", "y"]}, "b": {}}
        ports = ["stream int index", "stream complex stat", "message pdus?"]
        old = {"fields": fields, "inputs": [], "outputs": ports}
        changes = [
            old | {"fields": {"a": fields["a"]}},
            old | {"fields": {"b": {}} | fields},
            old | {"fields": fields | {"a": {"default": "x", "options": ["x", "z"]}}},
            old | {"inputs": ["stream int more"]},
            old | {"outputs": ports[:2]},
            old | {"outputs": ports[::-1]},
        ]
        additions = [
            old | {"fields": {"new": {}} | fields},
            old | {"outputs": [*ports, "stream float more?", "message log?"]},
        ]
        self.assert_judges(block_breaks, old, additions, changes)

    def test_type_spellings_do_not_matter(self):
        for kind in (
            "List[int]",
            "os.PathLike | str | bytes",
            "typing.Annotated[numpy.typing.ArrayLike, numpy.complex128]",
            'typing.Annotated[collections.abc.Sequence[float], "FixedSize(2)"]',
            "std::map<int, gr::gpsk::ring>",
        ):
            docstring = f"f(a: {kind}, b: {kind} = 'c:d') -> {kind}\n\nWords."
            self.assertEqual(signatures.from_docstring("f", docstring), "(a, b='c:d')")


if __name__ == "__main__":
    unittest.main()
