# The released interface, which qa_released.py holds the present one to.
# released.py wrote it. A default of ... is one that is not a plain literal.
python:
  gnuradio.gpsk:
    (values): [gpsk_python, sim, version, __version__]
    from gnuradio.gpsk.clock: [follow_clock]
    from gnuradio.gpsk.gpsk_python: [simd_targets, simd_target, set_simd_target, ring, constellation, mapper, demapper, encoder, decoder, coherent_decoder, soft_decoder, fading_channel, error_rate, packet_tx,
      packet_counts, packet_rx, burst_timer, radio_monitor, packet_link, simulate_packets, codebook, sim_counts, simulator, union_bound, detection_rate, usable_cores, pairwise_error, pairwise_bound, soapy_sink]
  gnuradio.gpsk.baselines:
    (values): [PAULI, CAYLEY_LEVELS, CAYLEY_WEIGHTS, CAYLEY_BASIS, BY_NAME]
    cayley_matrices: (basis, weights=...)
    cayley: ()
    cyclic3: ()
  gnuradio.gpsk.bench: {}
  gnuradio.gpsk.bench.flowgraphs:
    (values): [BUFFER_ITEMS, SPS, DOPPLER, Samples]
    Bench:
      __init__: (self, items)
      wire: (self, *points)
      source: (self, data)
      feed: (self, block, streams)
      drain: (self, block, ports, item_size)
      (values): [graph]
    items_per_second: (build, items)
    noise: (antennas, length=65536)
    dpsk_decoder: (bench)
    decoder: (spec, bench)
    encoder: (spec, bench)
    stock_fading: (bench)
    fading_channel: (bench)
    generic_demod: (bench)
    packet_rx: (samples, bench)
    packets: (count=16, size=256, snr_db=20)
  gnuradio.gpsk.bench.rows:
    (values): [Measure]
    Row:
      __init__: (self, name, ours, baseline_name, baseline, goal, cores=1)
      (values): [baseline, baseline_name, cores, goal, name, ours]
    Result:
      __init__: (self, row, rate, baseline_rate, ratio)
      (values): [baseline_rate, rate, ratio, row]
    measure: (row, runs, share)
    pinned: (cores)
    all_rows: ()
  gnuradio.gpsk.bench.scaling:
    (values): [FAMILIES, SEARCHED, ANTENNAS, BY_ANTENNAS]
    Cost:
      __new__: (_cls, series, code, size, rx_antennas, nanoseconds, build_seconds)
      (values): [build_seconds, code, nanoseconds, rx_antennas, series, size]
    by_size: (share)
    by_antennas: (share)
  gnuradio.gpsk.clock:
    (values): [POLL_SECONDS, SLOW_SECONDS, MOST_READINGS]
    follow_clock: (timer, read_seconds)
  gnuradio.gpsk.csv_format:
    format_csv: (columns, rows)
  gnuradio.gpsk.files:
    check_output: (path)
    check_room: (path, size)
    partial_endings: ()
    naming: (name)
    Batch:
      __init__: (self)
      __enter__: (self)
      __exit__: (self, failure, *_)
      open: (self, path)
      write: (self, path, data)
      spare_existing: (self)
    atomic_output: (path)
    is_stream: (path)
  gnuradio.gpsk.flowgraph:
    run_flowgraph: (graph, attend=None)
  gnuradio.gpsk.gpsk_python:
    (values): [version]
    simd_targets: ()
    simd_target: ()
    set_simd_target: (name)
    ring:
      __init__: (self, radius, order, offset=0.0) or (self, values)
      (values): [offset, order, radius]
    constellation:
      __init__: (self, spec, allow_files=True) or (self, layers, block_length=0)
      spec: (self)
      name: (self)
      size: (self)
      block_length: (self)
      coordinates: (self)
      rate: (self)
      diversity_product: (self)
      layers: (self)
      point: (self, index)
      matrix: (self, index)
      label: (self, index)
      index_of_label: (self, label)
      group_length: (self)
      group_bits: (self)
    mapper:
      __init__: (self, constellation)
    demapper:
      __init__: (self, constellation)
      invalid_indices: (self)
    encoder:
      __init__: (self, constellation, tx_antennas=0, frame_len=0, differential=True)
      invalid_indices: (self)
    decoder:
      __init__: (self, constellation, rx_antennas=1, frame_len=0, memory=0.0)
    coherent_decoder:
      __init__: (self, constellation, rx_antennas=1, tx_antennas=0)
    soft_decoder:
      __init__: (self, constellation, rx_antennas=1, frame_len=0, snr_db=10.0)
      snr_db: (self)
      set_snr_db: (self, snr_db)
    fading_channel:
      __init__: (self, tx_antennas, rx_antennas, snr_db, coherence=0, doppler=0.0, k_factor=0.0, seed=0)
      snr_db: (self)
      set_snr_db: (self, snr_db)
      doppler: (self)
      set_doppler: (self, doppler)
    error_rate:
      __init__: (self, constellation, window=0)
      bler: (self)
      ber: (self)
      blocks: (self)
      block_errors: (self)
      bits: (self)
      bit_errors: (self)
      invalid_indices: (self)
      reset: (self)
    packet_tx:
      __init__: (self, constellation, tx_antennas=0, sps=4, fec='cc')
      burst_length: (self, bytes)
      mean_power: (self)
      codewords: (self, payload, sequence)
      packets_sent: (self)
      refused_messages: (self)
    packet_counts:
      (values): [code_mismatches, crc_failures, detections, header_failures, interruptions, packets_ok]
    packet_rx:
      __init__: (self, constellation, rx_antennas=1, tx_antennas=0, sps=4, max_carrier_offset=0.05)
      counts: (self)
      detections: (self)
      header_failures: (self)
      code_mismatches: (self)
      interruptions: (self)
      crc_failures: (self)
      packets_ok: (self)
    burst_timer:
      __init__: (self, channels, sample_rate, lead=0.05)
      wants_time: (self)
      set_time: (self, seconds)
      set_sample_rate: (self, sample_rate)
      bursts: (self)
      backlog: (self)
      lead: (self)
    radio_monitor:
      __init__: (self)
      overflows: (self)
      underflows: (self)
      late_bursts: (self)
      samples: (self)
    packet_link:
      __init__: (self, **kwargs)
      (settable): [carrier_offset, clock_ppm, delay_spread, doppler, fec, feedback, k_factor, payload_bytes, perfect_sync, rx_antennas, rx_skew, seed, skew, sps, tx_antennas]
    simulate_packets: (constellation, link, snr_db, packets)
    codebook:
      __init__: (self, matrices, name='codebook')
      name: (self)
      size: (self)
      block_length: (self)
      rate: (self)
      matrix: (self, index)
    sim_counts:
      (values): [bit_errors, bits, errors, frame_errors, frames, trials]
    simulator:
      __init__: (self, code, rx_antennas=1, tx_antennas=0, coherent=False, k_factor=0.0, doppler=0.0, seed=0, frame_len=0, memory=0.0)
      chunk_trials: (self)
      run: (self, snr_db, first_chunk, trials, jobs=0)
    union_bound: (code, snr_db, rx_antennas=1, coherent=False, exact=True)
    detection_rate: (constellation, rx_antennas=2, exhaustive=False, seconds=0.1)
    usable_cores: ()
    pairwise_error: (distance, diversity, snr_db, coherent=False)
    pairwise_bound: (distance, diversity, snr_db, coherent=False)
    soapy_sink:
      __init__: (self, device, channels, sample_rate, frequency, gain=None, antenna='', lo_offset=0.0, clock_source='', length_tag='packet_len', lead=0.05, timeout=3.0)
      available: ()
      remedy: (device)
      set_gain: (self, gain)
      gain: (self)
      set_frequency: (self, frequency)
      set_antenna: (self, input, name)
      timed: (self)
      bursts: (self)
      backlog: (self)
      underflows: (self)
      late_bursts: (self)
      dropped_samples: (self)
      failure: (self)
  gnuradio.gpsk.impairments:
    (values): [Port, HALF_SPAN, KAISER_BETA, ARMS, FLUSH_SAMPLES]
    Echo:
      __init__: (self, delay, gain_db)
      (values): [delay, gain_db]
    Impairments:
      output_length: (self, input_length)
      padding: (self)
      __init__: (self, rx_antennas, noise_power=0.0, k_factor=0.0, doppler=0.0, coherence=0, carrier_offset=0.0, clock_ppm=0.0, delay=0.0, echoes=(), dc_power=0.0, tone_power=0.0, tone_frequency=0.0, seed=0)
      (values): [carrier_offset, clock_ppm, coherence, dc_power, delay, doppler, echoes, k_factor, noise_power, rx_antennas, seed, tone_frequency, tone_power]
    connect_channel: (graph, inputs, channel)
  gnuradio.gpsk.link: {}
  gnuradio.gpsk.link.meter:
    (values): [COUNTERS, BATCH_PACKETS]
    Meter:
      __init__: (self, plan, rx_antennas, max_carrier_offset)
      listen: (self, codes)
      samples_read: (self)
      update: (self)
      finish: (self)
      advance: (self, packets)
      counts: (self)
      (values): [passed, rows, rx_antennas]
  gnuradio.gpsk.link.plan:
    (values): [SEQUENCES]
    payload: (sequence, size)
    Step:
      __new__: (_cls, code, tx_gain, first_sequence)
      (values): [code, first_sequence, tx_gain]
    Plan:
      samples_after: (self, packets)
      fields: (self)
      __init__: (self, specs, tx_gains, packets, packet_size, fec, sps, tx_antennas)
      (values): [burst_lengths, codes, constellations, fec, modems, packet_size, packets, packets_per_code, specs, sps, steps, total_packets, tx_antennas, tx_gains]
  gnuradio.gpsk.link.results:
    (values): [FORMAT, FORMAT_VERSION]
    Results:
      begun: (self)
      measures: (self, row)
      document: (self)
      csv_text: (self)
      __init__: (self, plan, rows, source, rx_antennas, sample_rate, frequency, counters=..., radio_events=..., problem=None)
      (values): [complete, counters, frequency, plan, problem, radio_events, rows, rx_antennas, sample_rate, source]
  gnuradio.gpsk.link.row:
    (values): [Indices]
    Arrival:
      __new__: (_cls, sequence, sample_offset, ok, snr_db, carrier_offset, sent, decided)
      (values): [carrier_offset, decided, ok, sample_offset, sent, sequence, snr_db]
    Row:
      add: (self, code, arrivals)
      snr_db: (self)
      carrier_offset: (self)
      samples_per_packet: (self)
      __init__: (self, code, tx_gain, packets=0, complete=False, packets_ok=0, demodulated=0, raw=..., first=None, last=None)
      (values): [code, complete, demodulated, first, last, packets, packets_ok, raw, tx_gain]
    raw_errors: (code, arrivals)
  gnuradio.gpsk.link.session:
    (values): [POLL_SECONDS, LATENCY_SECONDS, LATENCY_SAMPLES, STEP_PAUSE_SECONDS]
    Session:
      __init__: (self, plan, meter, stop, show, writer=None)
      transmit: (self, radio)
      receive: (self, radio, wait, listening)
      replay: (self, recording)
  gnuradio.gpsk.loopback:
    (values): [Bytes]
    Link:
      __init__: (self, snr_db, seed=0, rx_antennas=2, frame_len=127)
      (values): [frame_len, rx_antennas, seed, snr_db]
    Reception:
      __init__: (self, code, data, wrong, errors, trials, seconds)
      (values): [bler, code, data, errors, seconds, trials, wrong]
    send: (data, code, link)
  gnuradio.gpsk.paper: {}
  gnuradio.gpsk.paper.claims:
    (values): [ABOUT_DB, ROUNDING_DB, COROLLARY_LIMIT]
    Claim:
      __init__: (self, where, claim, measured, agrees)
      (values): [agrees, claim, measured, verdict, where]
    judge: (results)
  gnuradio.gpsk.paper.drawing:
    (values): [MARKERS]
    draw_experiment: (experiment, curves)
  gnuradio.gpsk.paper.figures:
    (values): [FEWEST_ERRORS, FULL, QUICK, RATE_4_5, RATE_6, EIGHT_ANTENNAS, EXPERIMENTS, Results]
    Effort:
      __init__: (self, errors, max_trials)
      (values): [errors, max_trials]
    Experiment:
      __init__: (self, name, title, codes, rx_antennas, first_snr_db, step_db, target, floor, with_bounds=False)
      (values): [codes, first_snr_db, floor, name, rx_antennas, step_db, target, title, with_bounds]
    Curve:
      __init__: (self, code, points, snr_db, bound_snr_db)
      (values): [bound_snr_db, code, points, snr_db]
    measure: (experiment, name, effort, seed, jobs)
    overtaking_snr_db: (winner, loser)
  gnuradio.gpsk.paper.report:
    (values): [FILES]
    prepare_folder: (folder)
    document: (settings, results, claims)
    claim_rows: (claims)
    write_files: (folder, settings, results, claims)
  gnuradio.gpsk.paper.tables:
    (values): [LAST_DIGIT, TABLES]
    Cell:
      __init__: (self, n, column, printed, computed)
      (values): [agrees, column, computed, n, printed]
    Table:
      row: (self, n)
      cells: (self)
      __init__: (self, name, title, columns, printed, compute_row)
      (values): [columns, compute_row, name, printed, title]
    product: (spec)
  gnuradio.gpsk.payload:
    (values): [MOST_BYTES, LONGEST_SIDE, PICTURE_FORMATS]
    Payload:
      __init__: (self, name, data, picture_shape=None, truncated=False)
      (values): [data, name, picture_shape, truncated]
    read_payload: (path)
    test_card: ()
  gnuradio.gpsk.plots:
    from gnuradio.gpsk.files: [atomic_output, check_output]
    (values): [FORMATS, FORMATS_HELP]
    check_plot_path: (path)
    new_figure: (width, height)
    render: (figure, path)
    save_figure: (figure, path)
  gnuradio.gpsk.plots.cost:
    draw_costs: (sizes, antennas, title)
  gnuradio.gpsk.plots.curves:
    (values): [MARKERS, BOUND_STYLES]
    draw_curve: (axes, points, label, **style)
    draw_study: (study)
  gnuradio.gpsk.plots.link:
    (values): [LABELS]
    draw_link: (results)
  gnuradio.gpsk.plots.reception:
    (values): [PANEL_WIDTH, MOST_CELLS, RED]
    draw_receptions: (payload, results, title)
  gnuradio.gpsk.plots.rings:
    (values): [MOST_RINGS, MOST_POINTS]
    draw_rings: (code)
  gnuradio.gpsk.radios:
    from gnuradio.gpsk.radios.base: [Event, Radio, RadioError, RadioSettings]
    (values): [DRIVERS]
    split_name: (name)
    open_radio: (name, settings, tx_antennas, rx_antennas)
  gnuradio.gpsk.radios.base:
    (values): [STALL_SECONDS, EXPLANATIONS]
    RadioError:
      __init__: (self, message)
      (caught as): [Exception, OSError]
    Event:
      __init__: (self, count, explanation)
      (values): [count, explanation]
    RadioSettings:
      channels: (self, direction, antennas)
      ports: (self, direction, antennas)
      check: (self, tx_antennas, rx_antennas)
      __init__: (self, frequency=None, rate=1000000.0, tx_gain=None, rx_gain=None, tx_channels=(), rx_channels=(), tx_ports=(), rx_ports=(), lo_offset=0.0, clock_source=None, lead=0.05)
      (values): [clock_source, frequency, lead, lo_offset, rate, rx_channels, rx_gain, rx_ports, tx_channels, tx_gain, tx_ports]
    Radio:
      __init__: (self, settings, tx_antennas, rx_antennas)
      __enter__: (self)
      __exit__: (self, *exception)
      connect_tx: (self, graph, modem)
      connect_rx: (self, graph, *blocks)
      set_tx_gain: (self, gain_db)
      started: (self)
      check: (self)
      drain: (self)
      counts: (self)
      events: (self)
      close: (self)
      (values): [notes, rate, rx_antennas, settings, tx_antennas]
    Watchdog:
      __init__: (self, stream, seconds=3.0)
      check: (self, count, expected=True)
    connect_ports: (graph, source, ports, to)
  gnuradio.gpsk.radios.sim:
    (values): [ARGUMENTS, WHOLE, MOST_GAIN_DB, POLL_SECONDS]
    SimRadio:
      __init__: (self, args, settings, tx_antennas, rx_antennas)
      connect_tx: (self, graph, modem)
      connect_rx: (self, graph, *blocks)
      set_tx_gain: (self, gain_db)
      drain: (self)
      __enter__: (self)
      __exit__: (self, *exception)
      started: (self)
      check: (self)
      counts: (self)
      events: (self)
      close: (self)
      (values): [notes, rate, rx_antennas, settings, tx_antennas]
    open_device: (args, settings, tx_antennas, rx_antennas)
  gnuradio.gpsk.radios.soapy:
    (values): [POLL_SECONDS, RATE_TOLERANCE, OPTIONS]
    SoapyRadio:
      __init__: (self, args, settings, tx_antennas, rx_antennas)
      connect_tx: (self, graph, modem)
      connect_rx: (self, graph, *consumers)
      set_tx_gain: (self, gain_db)
      started: (self)
      check: (self)
      drain: (self)
      counts: (self)
      close: (self)
      __enter__: (self)
      __exit__: (self, *exception)
      events: (self)
      (values): [notes, rate, rx_antennas, settings, tx_antennas]
    open_device: (args, settings, tx_antennas, rx_antennas)
  gnuradio.gpsk.radios.tuning:
    (values): [TOLERANCE]
    exit_without_frequency: (frequency)
    exit_unless_tuned: (usrp, frequency, rate)
  gnuradio.gpsk.radios.uhd:
    (values): [START_DELAY, REPORT_DELAY, CLOCK_CHECK_SECONDS, POLL_SECONDS]
    open_device: (args, settings, tx_antennas, rx_antennas)
    Usrp:
      __init__: (self, args, settings, tx_antennas, rx_antennas)
      connect_tx: (self, graph, modem)
      connect_rx: (self, graph, *blocks)
      set_tx_gain: (self, gain_db)
      started: (self)
      check: (self)
      drain: (self)
      counts: (self)
      close: (self)
      __enter__: (self)
      __exit__: (self, *exception)
      events: (self)
      (values): [notes, rate, rx_antennas, settings, tx_antennas]
  gnuradio.gpsk.radios.usrp_setup:
    (values): [B2XX_TWO_CHANNEL_RATE, RATE_TOLERANCE, LOCK_SECONDS, TUNE_DELAY, VERBS]
    uhd_errors: ()
    Side:
      spare_ports: (self)
      check_rate: (self, rate)
      set_gain: (self, gain_db)
      set_ports: (self, names)
      tune: (self, frequency, lo_offset)
      check_tuning: (self, frequency)
      __init__: (self, direction, block, channels, antennas)
      (values): [antennas, block, channels, direction]
    Setup:
      __init__: (self, rate, tx=None, rx=None, notes=...)
      (values): [notes, rate, rx, tx]
    open_usrp: (args, settings, tx_antennas, rx_antennas)
  gnuradio.gpsk.recordings:
    from gnuradio.gpsk.recordings.reader: [open_recording]
    from gnuradio.gpsk.recordings.recording: [Chunk, Recording]
    from gnuradio.gpsk.recordings.writer: [Writer, check_recording_output, create_recording, output_files]
  gnuradio.gpsk.recordings.archive:
    Archive:
      __init__: (self, path)
      names: (self, suffix)
      has: (self, name)
      size: (self, name)
      open: (self, name)
      path: (self, name)
      label: (self, name)
      leaves: (self, name)
  gnuradio.gpsk.recordings.blocks:
    RecordingSource:
      __init__: (self, recording)
      work: (self, inputs, outputs)
      (values): [error, samples_read]
    RecordingSink:
      __init__: (self, writer)
      work: (self, inputs, outputs)
      (values): [error]
  gnuradio.gpsk.recordings.datatypes:
    (values): [Samples, USUAL_FORMATS, CF32]
    Datatype:
      decode: (self, data, channels)
      __init__: (self, is_complex, number)
      (values): [is_complex, number, size]
    find_datatype: (name)
    guess_datatype: (file_name)
  gnuradio.gpsk.recordings.document:
    (values): [MAX_DOCUMENT_BYTES]
    escaped: (text)
    shown: (value)
    Fields:
      __init__: (self, values, source, role)
      wrong: (self, key, wanted)
      section: (self, key)
      items: (self, key)
      text: (self, key)
      number: (self, key)
      count: (self, key)
      (values): [source, values]
    parse_document: (data, source)
  gnuradio.gpsk.recordings.metadata:
    (values): [META, DATA, COLLECTION, MAX_CHANNELS]
    Capture:
      __init__: (self, start, header_bytes=0, lost=0)
      (values): [header_bytes, lost, start]
    Metadata:
      __init__: (self, datatype, channels, sample_rate=None, frequency=None, settings=..., captures=(), trailing_bytes=0, dataset=None)
      (values): [captures, channels, dataset, datatype, frequency, sample_rate, settings, stride, trailing_bytes]
    check_channels: (channels, what)
    read_metadata: (document)
    read_settings: (fields)
    read_stream_names: (collection)
    format_metadata: (channels, sample_rate, frequency, settings, gaps=())
  gnuradio.gpsk.recordings.reader:
    (values): [ARCHIVES]
    open_recording: (name, format=None, channels=None)
  gnuradio.gpsk.recordings.recording:
    (values): [CHUNK_BYTES]
    Chunk:
      __new__: (_cls, samples, after_gap)
      (values): [after_gap, samples]
    Recording:
      __init__: (self, name, metadata, files)
      chunks: (self)
      poll: (self)
      close: (self)
      __enter__: (self)
      __exit__: (self, *exception)
      (values): [channels, cut_off, datatype, files, frequency, name, notes, resources, sample_rate, settings, total_samples]
    cut_sample_note: (name, spare_bytes)
  gnuradio.gpsk.recordings.sigmf:
    open_sigmf: (store, name)
    open_archive: (path)
    find_metadata: (path)
    sigmf_stem: (name)
    partner: (name, suffix)
  gnuradio.gpsk.recordings.stores:
    Store:
      has: (self, name)
      size: (self, name)
      open: (self, name)
      path: (self, name)
      label: (self, name)
      leaves: (self, name)
    load_document: (store, name)
    open_input: (path)
    Folder:
      __init__: (self, root)
      has: (self, name)
      size: (self, name)
      open: (self, name)
      path: (self, name)
      label: (self, name)
      leaves: (self, name)
  gnuradio.gpsk.recordings.streams:
    (values): [MAGIC, RECORD, METADATA, SAMPLES, GAP, END]
    Pipe:
      __init__: (self, descriptor, name, files)
      take: (self, least, most, unit=1)
      read: (self, count)
      peek: (self, count)
      (values): [files, name]
    HeaderlessPipe:
      __init__: (self, pipe, metadata)
      poll: (self)
      chunks: (self)
      close: (self)
      __enter__: (self)
      __exit__: (self, *exception)
      (values): [channels, cut_off, datatype, files, frequency, name, notes, resources, sample_rate, settings, total_samples]
    Stream:
      __init__: (self, pipe)
      poll: (self)
      chunks: (self)
      close: (self)
      __enter__: (self)
      __exit__: (self, *exception)
      (values): [channels, cut_off, datatype, files, frequency, name, notes, resources, sample_rate, settings, total_samples]
  gnuradio.gpsk.recordings.tracks:
    Run:
      __new__: (_cls, start, stop, position)
      (values): [position, start, stop]
    Track:
      __init__: (self, store, name, metadata)
      read: (self, file, count)
      (values): [label, metadata, name, notes, runs, store]
    StoredRecording:
      __init__: (self, name, tracks, files)
      poll: (self)
      chunks: (self)
      close: (self)
      __enter__: (self)
      __exit__: (self, *exception)
      (values): [channels, cut_off, datatype, files, frequency, name, notes, resources, sample_rate, settings, total_samples]
  gnuradio.gpsk.recordings.writer:
    Writer:
      __init__: (self, file, channels)
      write: (self, samples, after_gap=False)
      (values): [channels, diverted_to, failed, gaps, total_samples]
    output_files: (name)
    check_recording_output: (name)
    create_recording: (name, channels, sample_rate, settings, frequency=None)
  gnuradio.gpsk.sim:
    (values): [Code]
    from gnuradio.gpsk.sim.engine: [Engine, Link, Stop]
    from gnuradio.gpsk.sim.point: [Point]
    from gnuradio.gpsk.sim.search: [search, Requirement]
    simulate: (code, snr_db, *, errors=200, max_trials=100000000, jobs=0, **link)
    required_snr: (code, target, *, errors=200, max_trials=100000000, jobs=0, **link)
  gnuradio.gpsk.sim.cluster:
    world: ()
    leading: (ranks)
    serve: (ranks)
    ClusterEngine:
      __init__: (self, code, link, jobs, ranks)
      run: (self, snr_db, first_chunk, trials)
      start: (self, snr_db)
      finish: (self, point, stop)
      rounds: (self, point, stop)
      stop_near: (self, target, stop)
      (values): [chunk_trials, jobs, link, workers]
  gnuradio.gpsk.sim.codebooks:
    (values): [HOW_TO_SAVE, MOST_ENTRIES]
    read_codebook: (path, name)
    matrices_of: (code)
    digest: (code)
  gnuradio.gpsk.sim.engine:
    (values): [Code, DEFAULT_ERRORS, DEFAULT_MAX_TRIALS, ROUND_SECONDS, LOWEST_TARGET, MOST_CHUNKS, FEWEST_BURSTS, FEWEST_TARGET_ERRORS]
    Link:
      outside_theory: (self, code)
      __init__: (self, rx_antennas=1, tx_antennas=0, coherent=False, k_factor=0.0, doppler=0.0, seed=0, frame_len=0, memory=0.0)
      (values): [bursty, coherent, doppler, frame_len, k_factor, memory, rx_antennas, seed, tx_antennas]
    Stop:
      reached: (self, point)
      progress: (self, point)
      __init__: (self, errors=200, max_trials=100000000)
      (values): [errors, max_trials]
    Engine:
      __init__: (self, code, link, jobs=0)
      start: (self, snr_db)
      finish: (self, point, stop)
      rounds: (self, point, stop)
      run: (self, snr_db, first_chunk, trials)
      stop_near: (self, target, stop)
      (values): [chunk_trials, jobs, link, workers]
  gnuradio.gpsk.sim.packets:
    (values): [CHUNK_PACKETS]
    packet_error_rate: (code, snr_db, *, errors=50, max_packets=5000, seed=0, **link)
    snr_for_packets: (code, target, start_db, step_db=0.5, errors=50, **link)
  gnuradio.gpsk.sim.point:
    (values): [TAIL_PROBABILITY]
    Counts:
      __new__: (_cls, trials=0, errors=0, bits=0, bit_errors=0, frames=0, frame_errors=0)
      plus: (self, other)
      (values): [bit_errors, bits, errors, frame_errors, frames, trials]
    Point:
      __init__: (self, snr_db, bursty=False, whole=..., tail=..., chunks=0, chunks_with_errors=0, squared_errors=0, seconds=0.0)
      (values): [ber, bler, bursty, chunks, chunks_with_errors, errors, fer, interval, seconds, snr_db, squared_errors, tail, total, trials, whole]
  gnuradio.gpsk.sim.results:
    (values): [FORMAT, FORMAT_VERSION, CHUNK_FIELDS, CODE_FIELDS]
    ebn0_db: (snr_db, rate)
    document: (study)
    csv_text: (study)
    write_study: (study, path)
  gnuradio.gpsk.sim.resume:
    (values): [MOST_BYTES]
    read_study: (path)
  gnuradio.gpsk.sim.search:
    (values): [GRID_DB, LONGEST_STEP_DB, LOWEST_DB, HIGHEST_DB, CAUTION]
    Requirement:
      __init__: (self, target, snr_db, points)
      (values): [points, snr_db, target]
    search: (measure, target)
  gnuradio.gpsk.sim.study:
    (values): [THEORY_STEPS, Watcher]
    Curve:
      ordered: (self)
      add_bounds: (self, code, link)
      __init__: (self, name, spec, identity, rate, chunk_trials, points=..., required_snr_db=None, bounds=...)
      (values): [bounds, chunk_trials, identity, name, points, rate, required_snr_db, spec]
    Study:
      measure: (self, curve, engine, watch)
      __init__: (self, link=..., stop=..., snrs_db=..., target=None, curves=..., complete=False)
      (values): [complete, curves, link, snrs_db, stop, target]
  gnuradio.gpsk.transfer: {}
  gnuradio.gpsk.transfer.assembly:
    (values): [MOST_FILES, READ_BYTES, Range]
    Assembly:
      __init__: (self, identity, folder)
      close: (self)
      add: (self, offset, data)
      missing: (self)
      pieces: (self)
      (values): [identity, packets, received, verified]
    Collector:
      __init__: (self, folder=None)
      close: (self)
      add: (self, pdu)
      best: (self)
      other_packets: (self)
      (values): [complete, foreign_packets, unknown_version]
  gnuradio.gpsk.transfer.output:
    (values): [FREE_ZEROS, ZEROS_PER_BYTE, MARKER_ENDING, LONGEST_NAME]
    Saved:
      __init__: (self, name, packed, beside=False, marker=None)
      (values): [beside, marker, name, packed]
    Destination:
      __init__: (self, name)
      scratch_folder: (self)
      save: (self, assembly)
  gnuradio.gpsk.transfer.packets:
    (values): [MAGIC, VERSION, DIGEST_BYTES, COUNT_BYTES, HEADER_BYTES, MOST_PDU_BYTES, MOST_DATA_BYTES]
    ForeignPacket:
      (caught as): [Exception, ValueError]
    UnknownVersion:
      (caught as): [Exception, ForeignPacket, ValueError]
    Identity:
      __init__: (self, digest, size)
      (values): [digest, size]
    identify: (chunks)
    Packet:
      encode: (self)
      decode: (pdu)
      __init__: (self, file, offset, data)
      (values): [data, file, offset]
  gnuradio.gpsk.transfer.receiver:
    (values): [POLL_SECONDS]
    Quality:
      add: (self, metadata)
      snr_db: (self)
      carrier_offset: (self)
      __init__: (self, packets=0)
      (values): [packets]
    receive: (graph, modem, collector, quality, until_complete=False, progress=..., radio=None, seconds=None)
  gnuradio.gpsk.transfer.sender:
    (values): [QUEUED_PACKETS, POLL_SECONDS, READ_BYTES, MOST_PIPED_BYTES]
    Outgoing:
      __init__: (self, file, name)
      packet_count: (self, packet_size)
      pdus: (self, packet_size, repeat=1)
      (values): [identity]
    open_outgoing: (name)
    post_packet: (modem, payload)
    post_end: (modem)
    send: (graph, modem, pdus, progress=..., radio=None)
commands:
  gpsk:
    --version: {nargs: 0}
  gpsk demo:
    FILE: {nargs: '?'}
    --out: {default: gpsk-demo.png}
    --snr: {default: 28.0}
    --seed: {default: 0}
    --json: {nargs: 0}
  gpsk info:
    SPEC: {required: true}
    --plot: {}
    --json: {nargs: 0}
  gpsk sim:
    SPEC: {nargs: '*'}
    --snr: {nargs: +}
    --target: {}
    --errors: {default: 200}
    --max-trials: {default: 100000000.0}
    --rx: {default: 1}
    --tx: {}
    --coherent: {nargs: 0}
    --k-factor: {default: 0}
    --doppler: {}
    --frame-len: {}
    --memory: {default: 0}
    --seed: {default: 0}
    --jobs: {default: 0}
    --mpi: {nargs: 0}
    --resume: {}
    --csv: {nargs: '?', const: '-'}
    --plot: {}
    --theory: {nargs: 0}
    --json: {nargs: 0}
  gpsk paper:
    --out: {required: true}
    --quick: {nargs: 0}
    --seed: {default: 0}
    --jobs: {default: 0}
    --json: {nargs: 0}
  gpsk tx:
    FILE: {required: true}
    --code: {required: true}
    --out: {}
    --radio: {}
    --tx: {default: 0}
    --sps: {default: 4}
    --packet-size: {default: 1024}
    --fec: {default: cc, choices: [cc, none]}
    --repeat: {nargs: '?', default: 1, const: 2}
    --freq: {}
    --rate: {default: 1000000.0}
    --tx-gain: {}
    --tx-channels: {}
    --tx-ports: {}
    --lo-offset: {default: 0.0}
    --clock-source: {}
    --lead: {default: 0.05}
    --json: {nargs: 0}
  gpsk channel:
    IN: {required: true}
    OUT: {required: true}
    --rx: {default: 1}
    --snr: {required: true}
    --seed: {default: 0}
    --signal-power: {}
    --fading: {choices: [rayleigh, rician, fixed]}
    --k-factor: {}
    --doppler: {default: 0.0}
    --coherence: {default: 0}
    --delay: {default: 0.0}
    --multipath: {default: []}
    --cfo: {default: 0.0}
    --ppm: {default: 0.0}
    --dc: {}
    --tone: {}
    --tone-freq: {default: 0.03}
    --format: {}
    --channels: {}
    --sps: {default: 4}
    --json: {nargs: 0}
  gpsk rx:
    REC: {nargs: '?'}
    --radio: {}
    --out: {required: true}
    --code: {}
    --tx: {}
    --max-cfo: {default: 0.05}
    --until-complete: {nargs: 0}
    --format: {}
    --channels: {}
    --sps: {default: 4}
    --rx: {default: 1}
    --record: {}
    --seconds: {}
    --freq: {}
    --rate: {default: 1000000.0}
    --rx-gain: {}
    --rx-channels: {}
    --rx-ports: {}
    --lo-offset: {default: 0.0}
    --clock-source: {}
    --json: {nargs: 0}
  gpsk link:
    --radio: {}
    --replay: {}
    --code: {nargs: +}
    --sweep-gain: {}
    --packets: {default: 1000}
    --packet-size: {default: 256}
    --fec: {default: cc, choices: [cc, none]}
    --sps: {default: 4}
    --tx: {default: 0}
    --role: {default: both, choices: [both, tx, rx]}
    --rx: {default: 1}
    --wait: {default: 60}
    --max-cfo: {default: 0.05}
    --freq: {}
    --rate: {default: 1000000.0}
    --tx-gain: {}
    --tx-channels: {}
    --tx-ports: {}
    --rx-gain: {}
    --rx-channels: {}
    --rx-ports: {}
    --lo-offset: {default: 0.0}
    --clock-source: {}
    --lead: {default: 0.05}
    --csv: {nargs: '?', const: '-'}
    --plot: {}
    --record: {}
    --format: {}
    --channels: {}
    --json: {nargs: 0}
  gpsk bench:
    ROW: {nargs: '*'}
    --simd: {}
    --runs: {}
    --quick: {nargs: 0}
    --plot: {}
    --json: {nargs: 0}
  gpsk doctor:
    --json: {nargs: 0}
blocks:
  gpsk_burst_timer:
    fields:
      sink: {default: uhd_usrp_sink_0}
      channels: {default: '2'}
      sample_rate: {default: samp_rate}
      lead: {default: '0.05'}
    inputs: [stream complex, 'message async_msgs?']
    outputs: [stream complex]
  gpsk_coherent_decoder:
    fields:
      constellation: {default: code}
      tx_antennas: {default: '0'}
      rx_antennas: {default: '2'}
      show_statistic: {default: 'False', options: ['False', 'True']}
    inputs: [stream complex rx, stream complex gains]
    outputs: [stream int index, 'stream complex stat?']
  variable_gpsk_constellation:
    fields:
      family: {default: v3, options: [o, v1, v2, v3, v4, v4-strict, dense, file, spec]}
      n: {default: '4'}
      design: {default: alamouti, options: [alamouti, real4]}
      bits: {default: '8'}
      dense_design: {default: alamouti, options: [alamouti, real4, real8]}
      layer_file: {default: ''}
      spec: {default: 'o:4+v2:8'}
    inputs: []
    outputs: []
  gpsk_decoder:
    fields:
      constellation: {default: code}
      rx_antennas: {default: '2'}
      frame_len: {default: '0'}
      memory: {default: '0'}
      show_statistic: {default: 'False', options: ['False', 'True']}
    inputs: [stream complex rx]
    outputs: [stream int index, 'stream complex stat?']
  gpsk_demapper:
    fields:
      constellation: {default: code}
    inputs: [stream int index]
    outputs: [stream byte bytes]
  gpsk_encoder:
    fields:
      constellation: {default: code}
      tx_antennas: {default: '0'}
      differential: {default: 'True', options: ['True', 'False']}
      frame_len: {default: '0'}
    inputs: [stream int index]
    outputs: [stream complex tx]
  gpsk_error_rate:
    fields:
      constellation: {default: code}
      window: {default: '0'}
      rates: {default: both, options: [both, bler, neither]}
    inputs: [stream int sent, stream int decoded]
    outputs: ['stream float BLER?', 'stream float BER?']
  gpsk_fading_channel:
    fields:
      tx_antennas: {default: '2'}
      rx_antennas: {default: '2'}
      snr_db: {default: '20'}
      doppler: {default: '0'}
      coherence: {default: '0'}
      k_factor: {default: '0'}
      seed: {default: '0'}
      show_gains: {default: 'False', options: ['False', 'True']}
    inputs: [stream complex tx]
    outputs: [stream complex rx, 'stream complex gains?']
  gpsk_mapper:
    fields:
      constellation: {default: code}
    inputs: [stream byte bytes]
    outputs: [stream int index]
  gpsk_packet_rx:
    fields:
      constellation: {default: code}
      tx_antennas: {default: '0'}
      rx_antennas: {default: '2'}
      sps: {default: '4'}
      max_carrier_offset: {default: '0.05'}
      show_reports: {default: 'False', options: ['False', 'True']}
    inputs: [stream complex rx]
    outputs: ['message pdus?', 'message decisions?', 'message statistics?']
  gpsk_packet_tx:
    fields:
      constellation: {default: code}
      tx_antennas: {default: '0'}
      sps: {default: '4'}
      fec: {default: cc, options: [cc, none]}
    inputs: [message pdus]
    outputs: [stream complex tx]
  gpsk_radio_monitor:
    fields: {}
    inputs: ['stream complex rx?', 'message async_msgs?']
    outputs: ['message overflows?', 'message underflows?', 'message late_bursts?']
  gpsk_soapy_sink:
    fields:
      device: {default: ''}
      channels: {default: '[0, 1]'}
      sample_rate: {default: samp_rate}
      frequency: {default: '0'}
      gain: {default: None}
      antenna: {default: ''}
      lo_offset: {default: '0'}
      clock_source: {default: ''}
      length_tag: {default: packet_len}
      lead: {default: '0.05'}
      timeout: {default: '3'}
    inputs: [stream complex tx]
    outputs: []
  gpsk_soft_decoder:
    fields:
      constellation: {default: code}
      rx_antennas: {default: '2'}
      frame_len: {default: '0'}
      snr_db: {default: '10'}
    inputs: [stream complex rx]
    outputs: [stream float llr]
