# A draft map for truck_highway_exit.log. Edit it, and pass it to --map.
format: 1
extends: vmm
dbc: [j1939.dbc, vmm.dbc]   # add the DBC file of your own messages
signals:
  # steer_rad: {signal: Message.Signal, sign: 1}
  # unit0.yaw_rate_radps: {signal: Message.Signal, sign: 1}
  # unit0.lateral_acceleration_mps2: {signal: Message.Signal, sign: 1}
  # unit1.articulation_rad: {signal: Message.Signal, sign: 1}
  # brake_pedal: {signal: Message.Signal, sign: 1}
  # unit0.longitudinal_acceleration_mps2: {signal: Message.Signal, sign: 1}
  speed_mps: [CCVS.Speed, EBC2.FrontAxleSpeed]

# The log holds:
#   can1 0CF00300: PGN 61443 from 0, 5,167 samples, used
#   can1 0CF00400: PGN 61444 from 0, 5,164 samples, used
#   can1 18FEF100: PGN 65265 from 0, 1,034 samples, used
#   can1 18FEDF00: PGN 65247 from 0, 5,165 samples
#   can1 18F00F00: PGN 61455 from 0, 2,065 samples
#   can1 0CF00A00: PGN 61450 from 0, 2,066 samples
#   can1 1CFE9200: PGN 65170 from 0, 1,034 samples
#   can1 18FEFA0B: PGN 65274 from 11, 1,050 samples
#   can1 18F00E00: PGN 61454 from 0, 2,065 samples
#   can1 18FEF200: PGN 65266 from 0, 1,032 samples
#   can1 18FEF121: PGN 65265 from 33, 1,051 samples, used
#   can1 18FEEF00: PGN 65263 from 0, 207 samples
#   can1 18FEF600: PGN 65270 from 0, 205 samples
#   can1 18FEF721: PGN 65271 from 33, 105 samples
#   can1 18FEFA21: PGN 65274 from 33, 582 samples
#   can1 18FDB400: PGN 64948 from 0, 206 samples
#   can1 18FDB300: PGN 64947 from 0, 206 samples
#   can1 18FDB200: PGN 64946 from 0, 206 samples
#   can1 18FEF700: PGN 65271 from 0, 103 samples
#   can1 18FD7C00: PGN 64892 from 0, 103 samples
#   can1 18FEEE00: PGN 65262 from 0, 103 samples
#   can1 18FEF500: PGN 65269 from 0, 103 samples
#   can1 18FEA400: PGN 65188 from 0, 103 samples
