# A draft map for bike_parked.trc. Edit it, and pass it to --map.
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
#   1 1CFF6A27: PGN 65386 from 39, 87 samples
#   1 0CFF0627: PGN 65286 from 39, 13 samples
#   1 10FF6527: PGN 65381 from 39, 207 samples
#   1 18FF6E27: PGN 65390 from 39, 42 samples
#   1 18FF7127: PGN 65393 from 39, 42 samples
#   1 0CFE4127: PGN 65089 from 39, 42 samples
#   1 1CDD0027: PGN 56576 from 39, 4 samples
#   1 1CDC2700: PGN 56320 from 0, 4 samples
#   1 0CF00400: PGN 61444 from 0, 2,056 samples, used
#   1 0CFF6600: PGN 65382 from 0, 2,056 samples
#   1 0CFF0686: PGN 65286 from 134, 11 samples
#   1 18FEF100: PGN 65265 from 0, 411 samples, used
#   1 18F00500: PGN 61445 from 0, 411 samples, used
#   1 18FEF200: PGN 65266 from 0, 411 samples
#   1 18FF6D00: PGN 65389 from 0, 411 samples
#   1 10FF6586: PGN 65381 from 134, 224 samples
#   1 18FEF186: PGN 65265 from 134, 410 samples, used
#   1 10FF6587: PGN 65381 from 135, 206 samples
#   1 18FEF187: PGN 65265 from 135, 410 samples, used
#   1 18EA0027: PGN 59904 from 39, 1 samples
#   1 10FF6500: PGN 65381 from 0, 208 samples
#   1 18FEF427: PGN 65268 from 39, 9 samples
#   1 18FEEF00: PGN 65263 from 0, 82 samples
#   1 18FF2E00: PGN 65326 from 0, 42 samples
#   1 10FF6487: PGN 65380 from 135, 81 samples
#   1 18FECA27: PGN 65226 from 39, 41 samples
#   1 18F0010B: PGN 61441 from 11, 403 samples, used
#   1 18FEBF0B: PGN 65215 from 11, 403 samples, used
#   1 18FEF10B: PGN 65265 from 11, 403 samples, used
#   1 18FEFC00: PGN 65276 from 0, 41 samples
#   1 0CFE4100: PGN 65089 from 0, 41 samples
#   1 18FECA00: PGN 65226 from 0, 41 samples
#   1 18FEF500: PGN 65269 from 0, 41 samples
#   1 18FEF700: PGN 65271 from 0, 41 samples
#   1 18FEC100: PGN 65217 from 0, 41 samples
#   1 18FECA86: PGN 65226 from 134, 41 samples
#   1 18FECA87: PGN 65226 from 135, 41 samples
#   1 18FF7286: PGN 65394 from 134, 41 samples
#   1 18FF7287: PGN 65394 from 135, 40 samples
#   1 18EAFF17: PGN 59904 from 23, 1 samples
#   1 18EA00A7: PGN 59904 from 167, 3 samples
#   1 18E8A700: PGN 59392 from 0, 1 samples
#   1 18EA0017: PGN 59904 from 23, 2 samples
#   1 18FF7117: PGN 65393 from 23, 43 samples
#   1 18FF71A7: PGN 65393 from 167, 43 samples
#   1 18FEF517: PGN 65269 from 23, 43 samples
#   1 1CFF6B00: PGN 65387 from 0, 3 samples
#   1 18FECA0B: PGN 65226 from 11, 40 samples
#   1 18D017A7: PGN 53248 from 167, 8 samples
#   1 18FEFCA7: PGN 65276 from 167, 8 samples
#   1 1CFF6A41: PGN 65386 from 65, 78 samples
#   1 18FF8341: PGN 65411 from 65, 39 samples
#   1 18FF7041: PGN 65392 from 65, 73 samples
#   1 18FF7141: PGN 65393 from 65, 39 samples
#   1 10FF6C41: PGN 65388 from 65, 192 samples
#   1 18F00141: PGN 61441 from 65, 380 samples, used
#   1 10FF6541: PGN 65381 from 65, 192 samples
#   1 18EA0041: PGN 59904 from 65, 2 samples
#   1 18FECA41: PGN 65226 from 65, 39 samples
#   1 18FEC141: PGN 65217 from 65, 38 samples
#   1 18EA7941: PGN 59904 from 65, 1 samples
#   1 18FF7079: PGN 65392 from 121, 63 samples
#   1 18FEE627: PGN 65254 from 39, 1 samples
