# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls a block's methods from another thread while its flowgraph runs."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

PAUSE_SECONDS = 1e-4  # lets the test's own thread have Python's lock


@contextmanager
def hammer(test, block, **arguments):
    """Keep calling every method that gr-gpsk gives the block, so that none is forgotten.

    A keyword lists the tuples of arguments that a method gets in turn. The others get
    none, and an empty list leaves a method out.
    """
    names = [name for name in vars(type(block)) if not name.startswith("_")]
    test.assertLessEqual(arguments.keys(), set(names))
    calls = [
        (getattr(block, name), itertools.cycle(choices))
        for name in names
        if (choices := arguments.get(name, [()]))
    ]
    done = threading.Event()

    def call_all():
        while True:
            for method, choices in calls:
                method(*next(choices))
            if done.wait(PAUSE_SECONDS):
                return

    with ThreadPoolExecutor(1) as pool:
        calling = pool.submit(call_all)
        try:
            yield
        finally:
            done.set()
        calling.result()
