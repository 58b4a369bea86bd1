# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_gpsk_constellation
label: GPSK Constellation
flags: [show_id, python]

parameters:
-   id: family
    label: Family
    dtype: enum
    default: v3
    options: [o, v1, v2, v3, v4, v4-strict, spec]
    option_labels: [O (Alamouti PSK), V1, V2, V3, V4 (8x8), V4 strict (8x8), Spec]
-   id: n
    label: n
    dtype: int
    default: '4'
    hide: ${ 'all' if family == 'spec' else 'none' }
-   id: design
    label: Design
    dtype: enum
    default: alamouti
    options: [alamouti, real4]
    option_labels: [Alamouti 2x2, Real 4x4]
    hide: ${ 'all' if family in ('v4', 'v4-strict', 'spec') else 'none' }
-   id: spec
    label: Spec
    dtype: string
    default: o:4+v2:8
    hide: ${ 'none' if family == 'spec' else 'all' }

# No asserts: Companion evaluates this, and shows the library's own error if it fails.
value: ${ gpsk.constellation(spec if family == 'spec' else f'{family}:{n}' +
    '@4' * (design == 'real4' and 'v4' not in family)) }

templates:
    imports: from gnuradio import gpsk
    var_make: |-
        <% suffix = '@4' if design == 'real4' and 'v4' not in family else '' %>\
        % if family == 'spec':
        self.${id} = ${id} = gpsk.constellation(${spec})
        % else:
        self.${id} = ${id} = gpsk.constellation('${family}:{}${suffix}'.format(${n}))
        % endif

documentation: |-
    A unitary space-time code. Give its ID to the other GPSK blocks, which look for \
    "code" by default. They keep the code that they had when the flowgraph started.

    Family and n: a larger n gives a higher rate and needs more SNR.
        O: n >= 2
        V1, V2: n even and >= 4
        V3, V4: n >= 1
        V4 strict: n >= 2

    Design: Real 4x4 sends a 2x2 code's points over 4 slots and up to 4 antennas.

    Spec: any spec string, such as v3:5, v2:8@4 or the 8x8 product o:4+v2:8.

    Other blocks' parameters can use code.size(), code.block_length() and code.rate().

file_format: 1
