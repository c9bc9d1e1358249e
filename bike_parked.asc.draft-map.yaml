# A draft map for bike_parked.asc. Edit it, and pass it to --map.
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
#   1 0CFF0686: PGN 65286 from 134, 21 samples
#   1 1CFF6A27: PGN 65386 from 39, 150 samples
#   1 0CFF0627: PGN 65286 from 39, 17 samples
#   1 18EA0027: PGN 59904 from 39, 2 samples
#   1 0CF00400: PGN 61444 from 0, 3,548 samples, used
#   1 0CFF6600: PGN 65382 from 0, 3,548 samples
#   1 10FF6586: PGN 65381 from 134, 353 samples
#   1 10FF6500: PGN 65381 from 0, 359 samples
#   1 18FEF100: PGN 65265 from 0, 710 samples, used
#   1 18F00500: PGN 61445 from 0, 709 samples, used
#   1 18FEF200: PGN 65266 from 0, 709 samples
#   1 18FF6D00: PGN 65389 from 0, 709 samples
#   1 18FEF186: PGN 65265 from 134, 702 samples, used
#   1 18FEF187: PGN 65265 from 135, 706 samples, used
#   1 18FECA27: PGN 65226 from 39, 71 samples
#   1 10FF6527: PGN 65381 from 39, 356 samples
#   1 10FF6587: PGN 65381 from 135, 354 samples
#   1 10FF6487: PGN 65380 from 135, 140 samples
#   1 18FEEF00: PGN 65263 from 0, 142 samples
#   1 18FF2E00: PGN 65326 from 0, 72 samples
#   1 18FECA86: PGN 65226 from 134, 70 samples
#   1 18FF7286: PGN 65394 from 134, 70 samples
#   1 18F0010B: PGN 61441 from 11, 694 samples, used
#   1 18FEBF0B: PGN 65215 from 11, 694 samples, used
#   1 18FEF10B: PGN 65265 from 11, 694 samples, used
#   1 18FF6E27: PGN 65390 from 39, 71 samples
#   1 18FF7127: PGN 65393 from 39, 71 samples
#   1 0CFE4127: PGN 65089 from 39, 71 samples
#   1 18FEFC00: PGN 65276 from 0, 70 samples
#   1 0CFE4100: PGN 65089 from 0, 70 samples
#   1 18FECA00: PGN 65226 from 0, 72 samples
#   1 18FEF500: PGN 65269 from 0, 70 samples
#   1 18FEF700: PGN 65271 from 0, 70 samples
#   1 18FEC100: PGN 65217 from 0, 70 samples
#   1 18FECA87: PGN 65226 from 135, 70 samples
#   1 18FF7287: PGN 65394 from 135, 70 samples
#   1 18EAFF17: PGN 59904 from 23, 2 samples
#   1 18EA00A7: PGN 59904 from 167, 6 samples
#   1 18EA0017: PGN 59904 from 23, 3 samples
#   1 18FF7117: PGN 65393 from 23, 71 samples
#   1 18FF71A7: PGN 65393 from 167, 71 samples
#   1 18FEF517: PGN 65269 from 23, 71 samples
#   1 1CFF6B00: PGN 65387 from 0, 5 samples
#   1 18FECA0B: PGN 65226 from 11, 68 samples
#   1 18FEF427: PGN 65268 from 39, 15 samples
#   1 18D017A7: PGN 53248 from 167, 13 samples
#   1 18FEFCA7: PGN 65276 from 167, 13 samples
#   1 1CFF6A41: PGN 65386 from 65, 107 samples
#   1 18FF8341: PGN 65411 from 65, 53 samples
#   1 18FF7041: PGN 65392 from 65, 109 samples
#   1 18FF7141: PGN 65393 from 65, 53 samples
#   1 1CDD2741: PGN 56576 from 65, 1 samples
#   1 1CDC4127: PGN 56320 from 39, 1 samples
#   1 10FF6C41: PGN 65388 from 65, 260 samples
#   1 18F00141: PGN 61441 from 65, 516 samples, used
#   1 10FF6541: PGN 65381 from 65, 260 samples
#   1 18EA0041: PGN 59904 from 65, 4 samples
#   1 18FECA41: PGN 65226 from 65, 54 samples
#   1 18FEC141: PGN 65217 from 65, 52 samples
#   1 18EA7941: PGN 59904 from 65, 3 samples
#   1 18FF7079: PGN 65392 from 121, 93 samples
#   1 1CDD0027: PGN 56576 from 39, 4 samples
#   1 1CDC2700: PGN 56320 from 0, 4 samples
