# SPDX-License-Identifier: GPL-3.0-or-later
'[GPSK]':
- Codes:
  - variable_gpsk_constellation
  - gpsk_mapper
  - gpsk_demapper
  - gpsk_encoder
  - gpsk_decoder
  - gpsk_coherent_decoder
  - gpsk_soft_decoder
- Packets:
  - gpsk_packet_tx
  - gpsk_packet_rx
- Radios:
  - gpsk_burst_timer
  - gpsk_radio_monitor
  - gpsk_soapy_sink
- Simulation:
  - gpsk_fading_channel
  - gpsk_error_rate
