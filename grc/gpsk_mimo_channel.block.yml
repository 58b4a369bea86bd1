# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_mimo_channel
label: GPSK MIMO Channel
flags: [python, cpp]

parameters:
-   id: tx_antennas
    label: TX Antennas
    dtype: int
    default: '2'
-   id: rx_antennas
    label: RX Antennas
    dtype: int
    default: '2'
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: snr_of
    label: SNR Of
    dtype: enum
    default: samples
    options: [samples, packets]
    option_labels: [Unit-power samples, Packet modem (Es/N0)]
    hide: part
# Companion evaluates hidden fields too. As text, this one needs no variable "code".
-   id: constellation
    label: Modem's Code
    dtype: ${ 'raw' if snr_of == 'packets' else 'string' }
    default: code
    hide: ${ 'part' if snr_of == 'packets' else 'all' }
-   id: waveform
    label: Waveform
    dtype: string  # not enum, so that it may be typed, or be a variable
    default: single-carrier
    options: [single-carrier, ofdm, 'ofdm:128', 'ofdm:256', 'ofdm:512', 'ofdm:1024',
        'ofdm:2048']
    hide: ${ 'part' if snr_of == 'packets' else 'all' }
-   id: sps
    label: Samples / Symbol
    dtype: int
    default: '4'
    hide: ${ 'all' if snr_of != 'packets' or
        waveform.startswith('ofdm') and 2 <= sps <= 16 else 'part' }
-   id: profile
    label: Profile
    dtype: enum
    default: flat
    options: [flat, tdl-a, tdl-b, tdl-c, tdl-d, tdl-e, tdla30, tdlb100, tdlc300, epa, eva,
        etu, paths, taps]
    option_labels: [Flat, TDL-A, TDL-B, TDL-C, TDL-D (line of sight),
        TDL-E (line of sight), TDLA30, TDLB100, TDLC300, EPA (pedestrian), EVA (vehicular),
        ETU (urban), Own paths, Measured taps]
-   id: delay_spread
    label: Delay Spread (s)
    dtype: real
    default: 100e-9
    hide: ${ 'none' if profile.startswith('tdl-') else 'all' }
-   id: paths
    label: Paths (s, dB)
    dtype: raw
    default: '[(0, 0), (1e-6, -6)]'
    hide: ${ 'none' if profile == 'paths' else 'all' }
-   id: taps_file
    label: Taps File (.npy)
    dtype: file_open
    default: ''
    hide: ${ 'none' if profile == 'taps' else 'all' }
-   id: fading
    label: Fading
    dtype: enum
    default: doppler
    options: [doppler, block]
    option_labels: [Doppler, Block]
    hide: ${ 'all' if profile == 'taps' else 'part' }
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if profile != 'taps' and fading == 'doppler' else 'all' }
-   id: coherence_time
    label: Coherence Time (s)
    dtype: real
    default: '0.01'
    hide: ${ 'none' if profile != 'taps' and fading == 'block' else 'all' }
-   id: k_factor
    label: Rician K (linear)
    dtype: real
    default: '0'
    hide: ${ 'all' if profile == 'taps' else 'none' if k_factor else 'part' }
-   id: tx_correlation
    label: TX Correlation
    dtype: real
    default: '0'
    hide: ${ 'all' if profile == 'taps' or tx_antennas == 1 else
        'none' if tx_correlation else 'part' }
-   id: rx_correlation
    label: RX Correlation
    dtype: real
    default: '0'
    hide: ${ 'all' if profile == 'taps' or rx_antennas == 1 else
        'none' if rx_correlation else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: carrier_offset_hz
    label: Carrier Offset (Hz)
    category: Oscillators
    dtype: real
    default: '0'
    hide: ${ 'none' if carrier_offset_hz else 'part' }
-   id: clock_ppm
    label: Clock Offset (ppm)
    category: Oscillators
    dtype: real
    default: '0'
    hide: ${ 'none' if clock_ppm else 'part' }
-   id: phase_noise_hz
    label: Phase Noise (Hz)
    category: Oscillators
    dtype: real
    default: '0'
    hide: ${ 'none' if phase_noise_hz else 'part' }

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ min(tx_antennas, 8) }

outputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ min(rx_antennas, 64) }

# Companion shows a failed assertion's text, so each starts with its reason.
asserts:
- ${ 'TX Antennas must be 1 to 8.' and 1 <= tx_antennas <= 8 }
- ${ 'RX Antennas must be 1 to 64.' and 1 <= rx_antennas <= 64 }
- ${ 'Sample Rate must be positive.' and 0 < sample_rate < float('inf') }
- ${ 'SNR must be at least -100 dB.' and snr_db >= -100 }
- ${ 'The Code must be a GPSK Constellation with a slot for each TX antenna.' and
    (snr_of != 'packets' or isinstance(constellation, gpsk.constellation) and
    tx_antennas <= constellation.block_length()) }
- ${ 'Waveform must be single-carrier, ofdm, ofdm:N or ofdm:N:PREFIX, where N is a power
    of two from 32 to 2048 and PREFIX is N/32 to N/2.' and
    (snr_of != 'packets' or gpsk.describe_waveform(waveform)) }
- ${ 'Samples / Symbol must be 2 to 16.' and (snr_of != 'packets' or 2 <= sps <= 16) }
- ${ 'Delay Spread must be positive, in seconds, such as 100e-9.' and
    (not profile.startswith('tdl-') or 0 < delay_spread < 1) }
- ${ 'Paths must be a list of (delay in seconds, power in dB).' and (profile != 'paths' or
    len(paths) and all(len(path) in (2, 3) and path[0] >= 0 for path in paths)) }
- ${ 'A delay in Paths must be at most 131,072 samples.' and (profile != 'paths' or
    all(path[0] * sample_rate <= 131072 for path in paths)) }
- ${ 'Measured taps need a Taps File.' and (profile != 'taps' or taps_file) }
- ${ 'Doppler must be 0 to half the sample rate.' and (profile == 'taps' or
    fading != 'doppler' or 0 <= doppler_hz <= sample_rate / 2) }
- ${ 'Coherence Time must be at least one sample.' and (profile == 'taps' or
    fading != 'block' or coherence_time * sample_rate >= 1) }
- ${ 'Rician K must not be negative.' and (profile == 'taps' or k_factor >= 0) }
- ${ 'TX Correlation must be 0 to 1.' and
    (profile == 'taps' or tx_antennas == 1 or 0 <= tx_correlation <= 1) }
- ${ 'RX Correlation must be 0 to 1.' and
    (profile == 'taps' or rx_antennas == 1 or 0 <= rx_correlation <= 1) }
- ${ 'Seed must be 0 to 2^64 - 1.' and 0 <= seed < 2**64 }
- ${ 'Carrier Offset must be within half the sample rate.' and
    abs(carrier_offset_hz) <= sample_rate / 2 }
- ${ 'Clock Offset must be within 10,000 ppm.' and abs(clock_ppm) <= 10000 }
- ${ 'Phase Noise must be 0 to half the sample rate.' and
    0 <= phase_noise_hz <= sample_rate / 2 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.mimo_channel(
            tx_antennas=${tx_antennas},
            rx_antennas=${rx_antennas},
            snr_db=${snr_db},
            sample_rate=${sample_rate},
        % if snr_of == 'packets':
            symbol_energy=gpsk.symbol_energy(
                ${constellation}, ${tx_antennas}, ${sps}, ${waveform}),
        % endif
        % if profile == 'taps':
            taps=${taps_file},
        % else:
        % if profile == 'paths':
            paths=${paths},
        % else:
            profile='${profile}',
        % endif
        % if profile.startswith('tdl-'):
            delay_spread=${delay_spread},
        % endif
        % if fading == 'doppler':
            doppler_hz=${doppler_hz},
        % else:
            coherence_time=${coherence_time},
        % endif
            k_factor=${k_factor},
        % if tx_antennas != '1':
            tx_correlation=${tx_correlation},
        % endif
        % if rx_antennas != '1':
            rx_correlation=${rx_correlation},
        % endif
        % endif
            carrier_offset_hz=${carrier_offset_hz},
            clock_ppm=${clock_ppm},
            phase_noise_hz=${phase_noise_hz},
            seed=${seed})
    callbacks:
    - set_snr_db(${snr_db})
    - set_symbol_energy(${
        f'gpsk.symbol_energy({constellation}, {tx_antennas}, {sps}, {waveform})'
        if snr_of == 'packets' else 1 })
    - set_doppler_hz(${ doppler_hz if profile != 'taps' and fading == 'doppler' else 0 })
    - set_carrier_offset_hz(${carrier_offset_hz})
    - set_phase_noise_hz(${phase_noise_hz})

cpp_templates:
    includes:
    - '#include <gnuradio/gpsk/mimo_channel.h>'
    - '#include <gnuradio/gpsk/packet_mode.h>'
    declarations: gpsk::mimo_channel::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp, cpp_taps %>\
        <%
        fades = profile != 'taps'
        modem = ', '.join(map(cpp, (constellation, tx_antennas, sps, waveform)))
        %>\
        this->${id} = gpsk::mimo_channel::make(
            ${cpp(tx_antennas)},
            ${cpp(rx_antennas)},
            ${cpp(snr_db)},
            ${cpp(sample_rate)},
            "${'flat' if profile in ('paths', 'taps') else profile}",
            ${cpp(delay_spread) if profile.startswith('tdl-') else 0},
            ${cpp(doppler_hz) if fades and fading == 'doppler' else 0},
            ${cpp(tx_correlation) if fades and tx_antennas != '1' else 0},
            ${cpp(rx_correlation) if fades and rx_antennas != '1' else 0},
            ${cpp(carrier_offset_hz)},
            ${cpp(clock_ppm)},
            ${cpp(phase_noise_hz)},
            ${cpp(seed)},
            ${cpp(k_factor) if fades else 0},
            ${cpp(coherence_time) if fades and fading == 'block' else 0},
            std::vector<gpsk::channel_path>${cpp(paths if profile == 'paths' else '[]')},
            gpsk::channel_taps${cpp('[]') if fades else cpp_taps(taps_file())},
            ${f'gpsk::symbol_energy({modem})' if snr_of == 'packets' else 1});
    callbacks:
    - <%! from gnuradio.gpsk._cpp import cpp %>set_snr_db(${cpp(snr_db)})
    - |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        <% modem = ', '.join(map(cpp, (constellation, tx_antennas, sps, waveform))) %>\
        set_symbol_energy(${f'gpsk::symbol_energy({modem})' if snr_of == 'packets' else 1})
    - |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        set_doppler_hz(${cpp(doppler_hz) if profile != 'taps' and fading == 'doppler' else 0})
    - |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        set_carrier_offset_hz(${cpp(carrier_offset_hz)})
    - <%! from gnuradio.gpsk._cpp import cpp %>set_phase_noise_hz(${cpp(phase_noise_hz)})
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Multipath fading from 1-8 antennas to 1-64 antennas, with a clock offset, a carrier \
    offset, phase noise and white Gaussian noise. SNR, Doppler, Carrier Offset and Phase \
    Noise can follow a slider.

    SNR: the mean at each receive antenna. float('inf') turns the noise off.

    SNR Of: "Unit-power samples" suits the GPSK Encoder, and any signal whose power sums \
    to 1 over the antennas. "Packet modem" sets the Es/N0 that the GPSK Packet Receiver \
    reports: give the transmitter's code, waveform and samples per symbol.

    Profile: the paths, whose mean powers sum to 1.
        TDL-A to TDL-E: 3GPP TR 38.901, scaled to an RMS Delay Spread such as 100e-9
        TDLA30, TDLB100, TDLC300: TS 38.101
        EPA, EVA, ETU: TS 36.101
        Own paths: a list of (seconds, dB), or (seconds, dB, True) for a line of sight
        Measured taps: a complex array [tx, rx, taps] at the sample rate, saved by \
    numpy.save. It is used as it is, and does not fade.

    Fading: Doppler is the maximum shift, with Clarke's spectrum; at 0 the gains never \
    change. Block draws fresh gains after each Coherence Time.

    Rician K: of each path. 0 is Rayleigh fading; float('inf') leaves fixed gains.

    Correlation: of the two outermost antennas, 0 to 1. 3GPP's medium level is 0.3 at \
    the base station and 0.9 at the terminal, and its high level is 0.9 at both.

    Clock Offset: positive when the receiver samples faster.

    Phase Noise: the 3 dB linewidth of a carrier that all antennas share.

    Paths that fall between samples make the output, and its tags, 16 samples late.

file_format: 1
