"""J1939, ISO 11992 and signal maps.

signal_map = load_signal_map("vmm")
decoder = Decoder(signal_map, vehicle)
for frame in frames:
    decoder.feed(frame.time_s, frame.identifier, frame.extended, frame.data)
measurements_from(tick, decoder.values(now_s), vehicle)
"""
