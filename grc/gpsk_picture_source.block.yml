# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_picture_source
label: GPSK Picture Source
flags: [python]

parameters:
-   id: path
    label: File (empty = test card)
    dtype: file_open
    default: ''
    hide: ${ 'none' if path else 'part' }

outputs:
-   label: bytes
    domain: stream
    dtype: byte

templates:
    imports: import gnuradio.gpsk.picture
    make: gnuradio.gpsk.picture.picture_source(${path})

documentation: |-
    Repeats a picture for the GPSK Picture Sink, as 480 x 360 RGB pixels, row by row. \
    That is 518,400 bytes. Put a Throttle behind it.

    File: a PNG, JPEG, GIF, BMP, TIFF, WebP or PPM, which is scaled to fit.

file_format: 1
