# SPDX-License-Identifier: GPL-3.0-or-later
"""The link whose trials are whole packets, sent through the real modem or by QAM."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from typing import ClassVar

from .. import gpsk_python as gpsk
from ..waveform import Waveform
from .codeword_link import AnyCode, code_of, describe_correlation, describe_fading
from .point import Counts

CHUNK_PACKETS = 50
GOLDEN_RATIO = 0x9E3779B97F4A7C15  # 2^64 / phi, whose multiples lie far apart
_DEFAULT = gpsk.packet_link()


@dataclass(frozen=True)
class PacketLink:
    """The fields of gpsk.packet_link, and simulate_qam_packets()'s pilot_interval."""

    TRIAL: ClassVar[str] = "packet"
    ERROR_RATE: ClassVar[str] = "PER"
    bursty: ClassVar[bool] = False  # each packet meets a fresh channel
    longest_burst: ClassVar[int] = 1

    rx_antennas: int = _DEFAULT.rx_antennas
    tx_antennas: int = _DEFAULT.tx_antennas
    sps: int = _DEFAULT.sps
    fec: str = _DEFAULT.fec
    payload_bytes: int = _DEFAULT.payload_bytes
    max_rounds: int = _DEFAULT.max_rounds
    sample_rate: float = _DEFAULT.sample_rate
    profile: str = _DEFAULT.profile
    delay_spread: float = _DEFAULT.delay_spread
    k_factor: float = _DEFAULT.k_factor
    doppler: float = _DEFAULT.doppler
    tx_correlation: float = _DEFAULT.tx_correlation
    rx_correlation: float = _DEFAULT.rx_correlation
    phase_noise: float = _DEFAULT.phase_noise
    carrier_offset: float = _DEFAULT.carrier_offset
    clock_ppm: float = _DEFAULT.clock_ppm
    skew: float = _DEFAULT.skew
    rx_skew: float = _DEFAULT.rx_skew
    perfect_sync: bool = _DEFAULT.perfect_sync
    feedback: bool = _DEFAULT.feedback
    seed: int = _DEFAULT.seed
    waveform: str = _DEFAULT.waveform
    pilot_interval: int = 0

    @property
    def signal(self) -> Waveform:
        """The waveform and sps together."""
        return Waveform(self.waveform, self.sps)

    @property
    def slot_rate(self) -> float:
        """In Hz, the unit of the link's settings. For OFDM it is the sample rate."""
        return self.sample_rate / self.signal.samples_per_symbol

    def simulator(self, code: AnyCode) -> "PacketSimulator":
        code = code_of(code)
        if isinstance(code, gpsk.codebook):
            raise ValueError(
                f"{code.name()} is for codewords only: the modem cannot send it"
            )
        if self.pilot_interval and isinstance(code, gpsk.constellation):
            raise ValueError(f"pilot_interval is for qam, not {code.name()}")
        return PacketSimulator(code, self)

    def outside_theory(self, code: AnyCode) -> str:
        return "the bounds are for codewords, not packets"

    def __str__(self) -> str:
        return self._describe(has_modem=True)

    def without_modem(self) -> str:
        """The link in words, as QAM's packets meet it."""
        return self._describe(has_modem=False)

    def _describe(self, has_modem: bool) -> str:
        spread_ns = self.delay_spread / self.slot_rate * 1e9
        linewidth_hz = self.phase_noise * self.slot_rate
        rate = f"{self.sample_rate / 1e6:g} MS/s"
        modem = f"{rate}, {self.signal}, {self.max_rounds} rounds"
        offsets = [
            f"carrier offset {self.carrier_offset:g}" * bool(self.carrier_offset),
            f"{self.clock_ppm:g} ppm" * bool(self.clock_ppm),
        ]
        parts = [
            f"packets of {self.payload_bytes} bytes",
            modem if has_modem else f"{self.slot_rate / 1e3:g}k slots per second",
            *describe_fading(self.k_factor, self.doppler, self.profile),
            f"delay spread {spread_ns:g} ns" * bool(spread_ns),
            *describe_correlation(self.tx_correlation, self.rx_correlation),
            f"phase noise {linewidth_hz:g} Hz" * bool(linewidth_hz),
            *(offsets if has_modem else []),
            f"{self.tx_antennas} tx" * bool(self.tx_antennas),
            f"{self.rx_antennas} rx",
            f"seed {self.seed}",
        ]
        return ", ".join(filter(None, parts))


class PacketSimulator:
    """gpsk.simulator's methods, for packets. An error is a packet that is lost."""

    def __init__(
        self, code: "gpsk.constellation | gpsk.qam_codebook", link: PacketLink
    ) -> None:
        self._code, self._link = code, link
        self.run(snr_db=100, first_chunk=0, trials=1, jobs=1)  # refuses a bad link now

    def chunk_trials(self) -> int:
        return CHUNK_PACKETS

    def rate(self) -> float:
        """Payload bits per slot, over the whole burst. QAM's has no header."""
        link = self._link
        if isinstance(self._code, gpsk.qam_codebook):
            native = self._native(link.seed)
            length = gpsk.qam_packet_slots(self._code, native, link.pilot_interval)
            return 8 * link.payload_bytes / length
        sender = gpsk.packet_tx(
            self._code, link.tx_antennas, link.sps, link.fec, link.waveform
        )
        samples = int(sender.burst_length(link.payload_bytes))
        slots = samples / link.signal.samples_per_slot
        return 8 * link.payload_bytes / slots

    def run(
        self, snr_db: float, first_chunk: int, trials: int, jobs: int
    ) -> list[Counts]:
        def send(first: int) -> Counts:
            chunk = first_chunk + first // CHUNK_PACKETS
            return self._send(snr_db, chunk, min(CHUNK_PACKETS, trials - first))

        with ThreadPoolExecutor(jobs or gpsk.usable_cores()) as pool:
            return list(pool.map(send, range(0, trials, CHUNK_PACKETS)))

    def _send(self, snr_db: float, chunk: int, packets: int) -> Counts:
        # The shift drops the seed's upper half, which the second term brings back.
        seed = self._link.seed
        seed = ((seed << 32) + (seed >> 32) * GOLDEN_RATIO + chunk) % 2**64
        code, link = self._code, self._native(seed)
        if isinstance(code, gpsk.qam_codebook):
            interval = self._link.pilot_interval
            delivered = gpsk.simulate_qam_packets(code, link, snr_db, packets, interval)
        else:
            delivered = gpsk.simulate_packets(code, link, snr_db, packets).packets_ok
        return Counts(packets, packets - delivered)

    def _native(self, seed: int) -> gpsk.packet_link:
        fields = asdict(replace(self._link, seed=seed))
        del fields["pilot_interval"]
        return gpsk.packet_link(**fields)
