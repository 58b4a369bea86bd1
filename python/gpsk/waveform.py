# SPDX-License-Identifier: GPL-3.0-or-later
"""A waveform with its samples per symbol, and the units that follow from the two."""

from . import gpsk_python as gpsk

SINGLE_CARRIER = "single-carrier"


class Waveform:
    """Raises ValueError for a bad name. sps has no effect on OFDM."""

    def __init__(self, name: str = SINGLE_CARRIER, sps: int = 4) -> None:
        self._sizes = gpsk.describe_waveform(name)
        self.name: str = self._sizes.name
        self.prefix: int = self._sizes.prefix
        self.is_ofdm = self.name != SINGLE_CARRIER
        self.sps = sps

    @property
    def samples_per_symbol(self) -> int:
        """For offsets over the symbol rate. OFDM's are over the sample rate: 1."""
        return 1 if self.is_ofdm else self.sps

    @property
    def samples_per_slot(self) -> float:
        """Es over a sample's mean power. OFDM's subcarriers share each FFT's samples."""
        sizes = self._sizes
        return float(sizes.fft_size / sizes.subcarriers if self.is_ofdm else self.sps)

    @property
    def widest_carrier_offset(self) -> float:
        """In packet_rx's unit. Beyond it the signal leaves the sampled band."""
        return self._sampled().widest_carrier_offset

    @property
    def bandwidth(self) -> float:
        """The band that a burst fills, over the sample rate."""
        return self._sampled().bandwidth

    @property
    def time_scale(self) -> int:
        """The samples that stand for a symbol in the receiver's search for tones."""
        return self._sampled().time_scale

    def fields(self) -> dict[str, object]:
        """For a report."""
        return {"waveform": self.name, "sps": None if self.is_ofdm else self.sps}

    def stored(self) -> dict[str, object]:
        """For a recording, which leaves out None. With no name it is a single carrier."""
        return self.fields() | ({} if self.is_ofdm else {"waveform": None})

    def _sampled(self) -> gpsk.waveform_info:
        if self.is_ofdm:
            return self._sizes
        return gpsk.describe_waveform(self.name, self.sps)

    def __str__(self) -> str:
        if self.is_ofdm:
            return f"waveform {self.name}"
        return f"{self.sps} samples per symbol"
