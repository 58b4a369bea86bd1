# SPDX-License-Identifier: GPL-3.0-or-later
"""The constellation-constrained capacity of Alamouti's code with square QAM.

Told the channel, the receiver sees each symbol in white noise, at the SNR times
|H|^2 / M for M transmit antennas.
"""

import math

import numpy as np

from .packet_link import PacketLink

NODES = 48  # of the Gauss-Hermite rule over the noise
SEARCH_DB = -80.0, 60.0


def qam_capacity(order: int, snr_db: float) -> float:
    """In bits per symbol, for equally likely points in white noise."""
    from scipy.special import logsumexp, roots_hermite

    count = math.isqrt(order)
    # One axis, in units where its noise has the density exp(-x^2) / sqrt(pi).
    levels = np.arange(count) * math.sqrt(6 * 10 ** (snr_db / 10) / (order - 1))
    noise, weights = roots_hermite(NODES)
    gaps = (levels[:, None] - levels)[..., None]
    doubt = logsumexp(noise**2 - (gaps + noise) ** 2, axis=1).mean(axis=0) @ weights
    return float(math.log2(order) - 2 * doubt / math.sqrt(math.pi) / math.log(2))


def capacity_snr_db(
    order: int, rate: float, outage: float, link: PacketLink
) -> float | None:
    """The SNR at which that share of channels has a capacity below the rate.

    It is None with Doppler or correlated antennas, where |H|^2 has no such simple law.
    """
    from scipy import optimize, stats

    if link.doppler or link.tx_correlation or link.rx_correlation:
        return None
    combined_db = optimize.brentq(lambda db: qam_capacity(order, db) - rate, *SEARCH_DB)
    k, freedom = link.k_factor, 2 * (link.tx_antennas or 2) * link.rx_antennas
    if freedom * k > 1e9:  # as good as fixed, and beyond SciPy's series
        fade = 1.0
    else:
        law = stats.ncx2(freedom, freedom * k) if k else stats.chi2(freedom)
        fade = law.ppf(outage) / law.mean()
    return float(combined_db - 10 * math.log10(link.rx_antennas * fade))
