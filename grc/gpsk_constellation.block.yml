# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_gpsk_constellation
# Companion's search reads only the ID and the label.
label: "GPSK Constellation\nAlamouti-type MIMO STBC"
flags: [show_id, python, cpp]

parameters:
-   id: family
    label: ${ gpsk._companion.size_and_rate() + 'Family' }
    dtype: enum
    default: v3
    options: [o, v1, v2, v3, v4, v4-strict, dense, gray, shell, file, spec]
    option_labels: [O (Alamouti PSK), V1, V2, V3, V4 (8x8), V4 strict (8x8), Dense,
        Gray (for packets), Shell (for fast packets), Layer file, Spec]
-   id: n
    label: n
    dtype: int
    default: '4'
    hide: ${ 'all' if family in ('dense', 'gray', 'shell', 'file', 'spec') else 'none' }
-   id: design
    label: Design
    dtype: enum
    default: alamouti
    options: [alamouti, real4]
    option_labels: [Alamouti 2x2, Real 4x4]
    hide: ${ 'none' if family in ('o', 'v1', 'v2', 'v3', 'gray') else 'all' }
-   id: bits
    label: Bits
    dtype: int
    default: '8'
    hide: ${ 'none' if family in ('dense', 'gray', 'shell') else 'all' }
-   id: dense_design
    label: Design
    dtype: enum
    default: alamouti
    options: [alamouti, real4, real8]
    option_labels: [Alamouti 2x2, Real 4x4, Real 8x8]
    option_attributes:
        suffix: ['', '@4', '@8']
    hide: ${ 'none' if family == 'dense' else 'all' }
-   id: layer_file
    label: File
    dtype: file_open
    default: ''
    hide: ${ 'none' if family == 'file' else 'all' }
-   id: spec
    label: Spec
    dtype: string
    default: o:4+v2:8
    hide: ${ 'none' if family == 'spec' else 'all' }
# Companion's C++ output takes a variable's type from the field of this name.
-   id: value
    label: Value
    dtype: string
    default: '""'
    hide: all

# No asserts: Companion evaluates this, and shows the library's own error if it fails.
value: ${ gpsk.constellation(spec if family == 'spec' else
    layer_file if family == 'file' else
    f'dense:{bits}{dense_design.suffix}' if family == 'dense' else
    f'{family}:{bits if family in ("gray", "shell") else n}' +
    '@4' * (design == 'real4' and family not in ('v4', 'v4-strict', 'shell'))) }

templates:
    imports: from gnuradio import gpsk
    var_make: |-
        <%
        suffix = '@4' if design == 'real4' and family not in ('v4', 'v4-strict', 'shell') else ''
        suffix = dense_design.suffix if family == 'dense' else suffix
        size = bits if family in ('dense', 'gray', 'shell') else n
        made = "'%s:{}%s'.format(%s)" % (family, suffix, size)
        argument = spec if family == 'spec' else layer_file if family == 'file' else made
        %>\
        self.${id} = ${id} = gpsk.constellation(${argument})
    callbacks:
    - |-
        <%
        suffix = '@4' if design == 'real4' and family not in ('v4', 'v4-strict', 'shell') else ''
        suffix = dense_design.suffix if family == 'dense' else suffix
        size = bits if family in ('dense', 'gray', 'shell') else n
        made = "'%s:{}%s'.format(%s)" % (family, suffix, size)
        argument = spec if family == 'spec' else layer_file if family == 'file' else made
        %>\
        self.set_${id}(gpsk.constellation(${argument}))

cpp_templates:
    includes: ['#include <cmath>', '#include <gnuradio/gpsk/constellation_variable.h>']
    # Companion writes "std::string" before this.
    var_make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        <%
        suffix = '@4' if design == 'real4' and family not in ('v4', 'v4-strict', 'shell') else ''
        suffix = dense_design.suffix if family == 'dense' else suffix
        size = cpp(bits if family in ('dense', 'gray', 'shell') else n)
        made = '"%s:" + std::to_string(int(%s)) + "%s"' % (family, size, suffix)
        given = spec if family == 'spec' else layer_file if family == 'file' else ''
        %>\
        ${id}_first_spec = ${cpp(given) if given else made};
            gpsk::constellation_variable ${id}{ ${id}_first_spec };
    callbacks:
    - |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        <%
        suffix = '@4' if design == 'real4' and family not in ('v4', 'v4-strict', 'shell') else ''
        suffix = dense_design.suffix if family == 'dense' else suffix
        size = cpp(bits if family in ('dense', 'gray', 'shell') else n)
        made = '"%s:" + std::to_string(int(%s)) + "%s"' % (family, size, suffix)
        given = spec if family == 'spec' else layer_file if family == 'file' else ''
        %>\
        this->set_${id}(${cpp(given) if given else made})
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    A space-time code. Give its ID to the other GPSK blocks, which look for \
    "code" by default. A chooser or a slider may change it while the flowgraph runs, \
    but only the packet blocks and the MIMO Channel can follow. The others show an error.

    Family and n: a larger n gives a higher rate and needs more SNR.
        O: n >= 2
        V1, V2: n even and >= 4
        V3, V4: n >= 1
        V4 strict: n >= 2

    Design: Real 4x4 sends a 2x2 code's points over 4 slots and up to 4 antennas.

    Dense: exactly 2^Bits codewords, packed more tightly than the paper's. Bits is 2 to \
    16, or 4 to 16 on Real 8x8.

    Gray: exactly 2^Bits codewords, labelled for error correction, so the choice for \
    packets. Bits is 4 to 16.

    Shell: a gray code on several radii, which needs 1 to 3.5 dB less from 3 bits per \
    slot on. Only the packet blocks take it. Bits is 8 to 20.

    Layer file: a .json file of your own layers. "gpsk info v2:8 --json" prints one to \
    start from. Its "block_length" chooses the design.

    Spec: any spec string, such as v3:5, v2:8@4 or the 8x8 product o:4+v2:8.

    Other blocks' parameters can use code.size(), code.block_length() and code.rate().

file_format: 1
