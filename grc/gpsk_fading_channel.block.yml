# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_fading_channel
# Companion's search reads only the ID and the label.
label: "GPSK Fading Channel\nFlat MIMO"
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
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: doppler
    label: Doppler / Sample Rate
    dtype: real
    default: '0'
    hide: ${ 'part' if coherence and not doppler else 'none' }
-   id: coherence
    label: Coherence (samples)
    dtype: int
    default: '0'
    hide: ${ 'none' if coherence else 'part' }
-   id: k_factor
    label: Rician K (linear)
    dtype: real
    default: '0'
    hide: ${ 'none' if k_factor else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: show_gains
    label: Gains Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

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
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ tx_antennas * rx_antennas }
    hide: ${ not show_gains }

asserts:
- ${ 'TX Antennas must be 1 to 8.' and 1 <= tx_antennas <= 8 }
- ${ 'RX Antennas must be 1 to 64.' and 1 <= rx_antennas <= 64 }
- ${ 'SNR must be at least -100 dB.' and snr_db >= -100 }
- ${ 'Doppler must be 0 to 0.5, as a fraction of the sample rate.' and 0 <= doppler <= 0.5 }
- ${ 'Coherence must be 0 or more.' and 0 <= coherence < 2**63 }
- ${ 'Doppler or Coherence must be 0.' and (coherence == 0 or doppler == 0) }
- ${ 'Rician K must not be negative.' and k_factor >= 0 }
- ${ 'Seed must be 0 to 2^64 - 1.' and 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.fading_channel(
            tx_antennas=${tx_antennas},
            rx_antennas=${rx_antennas},
            snr_db=${snr_db},
            coherence=${coherence},
            doppler=${doppler},
            k_factor=${k_factor},
            seed=${seed})
    callbacks:
    - set_snr_db(${snr_db})
    - set_doppler(${doppler})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/fading_channel.h>']
    declarations: gpsk::fading_channel::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::fading_channel::make(
            ${cpp(tx_antennas)},
            ${cpp(rx_antennas)},
            ${cpp(snr_db)},
            ${cpp(coherence)},
            ${cpp(doppler)},
            ${cpp(k_factor)},
            ${cpp(seed)});
    callbacks:
    - <%! from gnuradio.gpsk._cpp import cpp %>set_snr_db(${cpp(snr_db)})
    - <%! from gnuradio.gpsk._cpp import cpp %>set_doppler(${cpp(doppler)})
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Flat fading with white Gaussian noise, from 1-8 antennas to 1-64 antennas. The \
    links are independent and have unit mean power. SNR and Doppler can follow a slider.

    SNR: at each receive antenna, when the transmit power sums to 1. float('inf') \
    turns the noise off.

    Doppler: the maximum shift over the sample rate, up to 0.5, with Clarke's spectrum.

    Coherence: block fading, with fresh gains after this many samples. A differential \
    codeword that spans a change is lost, so use (frame length + 1) * T.

    Set Doppler or Coherence, but not both. With both at 0 the gains never change.

    Rician K: 0 is Rayleigh fading; float('inf') leaves only the line of sight.

    Seed: the same seed gives the same gains and noise, and that includes 0.

    Gains Output: the true gains, for the GPSK Coherent Decoder.

file_format: 1
