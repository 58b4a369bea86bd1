# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_picture_sink
label: GPSK Picture Sink
flags: [python, need_qt_gui]

parameters:
-   id: title
    label: Title
    dtype: string
    default: ''
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   label: bytes
    domain: stream
    dtype: byte

templates:
    imports: import gnuradio.gpsk.picture
    make: |-
        gnuradio.gpsk.picture.picture_sink(${title})
        ${gui_hint() % f'self.{id}.widget'}

documentation: |-
    Shows a GPSK Picture Source's bytes as they arrive, so that you see where the errors \
    fall. It counts bytes from the start, so a link that loses some shifts the picture.

    The window grows to fit it.

file_format: 1
