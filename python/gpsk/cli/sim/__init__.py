# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate codeword or packet error rates, or find the SNR that a target needs.

For example: gpsk sim o:23 v3:5 --rx 12 --snr 6:2:16 --plot curves.png
"""

import argparse
from functools import partial

from ..common.signals import caught_signals
from .options import add_arguments as add_arguments  # noqa: F401


def run(args: argparse.Namespace) -> None:
    from ...sim import cluster
    from ...sim.engine import Engine
    from . import job

    if not args.mpi:
        job.run(args, partial(Engine, jobs=args.jobs))
        return
    ranks = cluster.world()
    if ranks.rank == 0:
        with cluster.leading(ranks):
            job.run(args, partial(cluster.ClusterEngine, jobs=args.jobs, ranks=ranks))
    else:
        with caught_signals():  # rank 0 needs this rank to finish the round
            cluster.serve(ranks)
