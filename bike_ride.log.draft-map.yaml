# A draft map for bike_ride.log. Edit it, and pass it to --map.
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
#   can0 18FEF187: PGN 65265 from 135, 1,147 samples, used
#   can0 18FF7141: PGN 65393 from 65, 128 samples
#   can0 0CF00400: PGN 61444 from 0, 5,750 samples, used
#   can0 0CFF6600: PGN 65382 from 0, 5,750 samples
#   can0 10FF6541: PGN 65381 from 65, 571 samples
#   can0 10FF6C41: PGN 65388 from 65, 571 samples
#   can0 18F00141: PGN 61441 from 65, 1,133 samples, used
#   can0 10FF6527: PGN 65381 from 39, 575 samples
#   can0 18FEEE00: PGN 65262 from 0, 115 samples
#   can0 0CFE4100: PGN 65089 from 0, 147 samples
#   can0 18FECA00: PGN 65226 from 0, 115 samples
#   can0 18FEFC00: PGN 65276 from 0, 115 samples
#   can0 18FEF700: PGN 65271 from 0, 115 samples
#   can0 18F00527: PGN 61445 from 39, 1,150 samples, used
#   can0 18FEF427: PGN 65268 from 39, 23 samples
#   can0 18FF6E27: PGN 65390 from 39, 115 samples
#   can0 18FF7127: PGN 65393 from 39, 115 samples
#   can0 0CFE4127: PGN 65089 from 39, 115 samples
#   can0 0CFF0627: PGN 65286 from 39, 23 samples
#   can0 10FF6487: PGN 65380 from 135, 229 samples
#   can0 18F0010B: PGN 61441 from 11, 1,150 samples, used
#   can0 18FEBF0B: PGN 65215 from 11, 1,150 samples, used
#   can0 18FEF10B: PGN 65265 from 11, 1,150 samples, used
#   can0 18FEF100: PGN 65265 from 0, 1,150 samples, used
#   can0 10FF6500: PGN 65381 from 0, 577 samples
#   can0 18FEF200: PGN 65266 from 0, 1,150 samples
#   can0 18FF6D00: PGN 65389 from 0, 1,150 samples
#   can0 18FEF186: PGN 65265 from 134, 1,143 samples, used
#   can0 0CFF0686: PGN 65286 from 134, 23 samples
#   can0 10FF6587: PGN 65381 from 135, 586 samples
#   can0 10FF6586: PGN 65381 from 134, 574 samples
#   can0 18FF7041: PGN 65392 from 65, 121 samples
#   can0 18FF7079: PGN 65392 from 121, 121 samples
#   can0 18FECA87: PGN 65226 from 135, 115 samples
#   can0 1CFF6A41: PGN 65386 from 65, 229 samples
#   can0 18FF7286: PGN 65394 from 134, 115 samples
#   can0 1CFF6A27: PGN 65386 from 39, 230 samples
#   can0 18FF7287: PGN 65394 from 135, 115 samples
#   can0 18FEC141: PGN 65217 from 65, 115 samples
#   can0 18FECA41: PGN 65226 from 65, 115 samples
#   can0 18FF7117: PGN 65393 from 23, 115 samples
#   can0 18D017A7: PGN 53248 from 167, 23 samples
#   can0 18FF8341: PGN 65411 from 65, 115 samples
#   can0 18FEF517: PGN 65269 from 23, 115 samples
#   can0 18FF71A7: PGN 65393 from 167, 115 samples
#   can0 18FEFCA7: PGN 65276 from 167, 23 samples
#   can0 18FEC1A7: PGN 65217 from 167, 115 samples
#   can0 18FECA0B: PGN 65226 from 11, 115 samples
#   can0 18FECA27: PGN 65226 from 39, 115 samples
#   can0 18FECA86: PGN 65226 from 134, 114 samples
#   can0 18FEE627: PGN 65254 from 39, 2 samples
#   can0 18EA0041: PGN 59904 from 65, 1 samples
#   can0 18FEE500: PGN 65253 from 0, 1 samples
