# SPDX-License-Identifier: GPL-3.0-or-later
"""The link whose trials are codewords."""

import re
from dataclasses import asdict, dataclass
from typing import ClassVar, TypeAlias

from .. import gpsk_python as gpsk
from .._specs import Spec, as_constellation
from ..baselines import BY_NAME

Code: TypeAlias = "gpsk.constellation | gpsk.codebook | gpsk.qam_codebook"
AnyCode: TypeAlias = "Code | Spec"


def code_of(code: AnyCode) -> Code:
    """A spec is a constellation's, qam:M, or the name of one of the baselines."""
    if isinstance(code, (gpsk.codebook, gpsk.qam_codebook)):
        return code
    name = code.strip().lower() if isinstance(code, str) else ""
    if order := re.fullmatch(r"qam:(\d{1,9})", name):
        return gpsk.qam_codebook(int(order[1]))
    return BY_NAME[name]() if name in BY_NAME else as_constellation(code)


@dataclass(frozen=True)
class Link:
    """The keyword arguments of gpsk.simulator, which explains them."""

    TRIAL: ClassVar[str] = "codeword"
    ERROR_RATE: ClassVar[str] = "BLER"

    rx_antennas: int = 1
    tx_antennas: int = 0
    coherent: bool = False
    k_factor: float = 0.0
    doppler: float = 0.0
    seed: int = 0
    frame_len: int = 0
    memory: float = 0.0
    tx_correlation: float = 0.0
    rx_correlation: float = 0.0
    phase_noise: float = 0.0
    pilot_interval: int = 0

    @property
    def bursty(self) -> bool:
        """Whether neighbouring trials share their fading."""
        return self.longest_burst != 1

    @property
    def longest_burst(self) -> int:
        """The most trials that share their fading, or 0 for a whole chunk."""
        return 0 if self.doppler else max(self.frame_len, self.pilot_interval, 1)

    def simulator(self, code: AnyCode) -> gpsk.simulator:
        return gpsk.simulator(code_of(code), **asdict(self))

    def outside_theory(self, code: AnyCode) -> str | None:
        """Why the union bounds do not describe this link, or None if they do."""
        code = code_of(code)
        if isinstance(code, gpsk.qam_codebook):
            return "the bounds assume a unitary code"
        if self.tx_antennas not in (0, code.block_length()):
            return f"the bounds assume all {code.block_length()} transmit antennas"
        assumptions = {
            "Rayleigh fading, not Rician": self.k_factor,
            "no Doppler shift": self.doppler,
            "no decision feedback": self.memory,
            "uncorrelated antennas": self.tx_correlation or self.rx_correlation,
            "no phase noise": self.phase_noise,
        }
        broken = (text for text, setting in assumptions.items() if setting)
        return next((f"the bounds assume {text}" for text in broken), None)

    def __str__(self) -> str:
        parts = [
            "coherent detection" if self.coherent else "differential detection",
            *describe_fading(self.k_factor, self.doppler),
            *describe_correlation(self.tx_correlation, self.rx_correlation),
            f"phase noise {self.phase_noise:g} of the slot rate" * bool(self.phase_noise),
            f"frames of {self.frame_len}" * bool(self.frame_len),
            f"memory {self.memory:g}" * bool(self.memory),
            f"{self.tx_antennas} tx" * bool(self.tx_antennas),
            f"{self.rx_antennas} rx",
            f"seed {self.seed}",
        ]
        return ", ".join(filter(None, parts))


def describe_fading(k_factor: float, doppler: float, profile: str = "flat") -> list[str]:
    parts = [] if profile == "flat" else [f"profile {profile}"]
    if k_factor:
        parts.append(f"Rician fading (K = {k_factor:g})")
    return (parts or ["Rayleigh fading"]) + [f"Doppler {doppler:g}"] * bool(doppler)


def describe_correlation(tx: float, rx: float) -> list[str]:
    ends = {"tx": tx, "rx": rx}
    return [f"{end} correlation {value:g}" for end, value in ends.items() if value]
