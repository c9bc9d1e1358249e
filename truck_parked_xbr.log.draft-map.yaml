# A draft map for truck_parked_xbr.log. Edit it, and pass it to --map.
format: 1
extends: vmm
dbc: [j1939.dbc, vmm.dbc]   # add the DBC file of your own messages
signals:
  # steer_rad: {signal: Message.Signal, sign: 1}
  # unit0.yaw_rate_radps: {signal: Message.Signal, sign: 1}
  # unit0.lateral_acceleration_mps2: {signal: Message.Signal, sign: 1}
  # unit1.articulation_rad: {signal: Message.Signal, sign: 1}
  speed_mps: [CCVS.Speed, EBC2.FrontAxleSpeed]

# The log holds:
#   can1 0CF00400: PGN 61444 from 0, 1,205 samples, used
#   can1 14F00031: PGN 61440 from 49, 121 samples, used
#   can1 18F0233D: PGN 61475 from 61, 241 samples
#   can1 10FF2121: PGN 65313 from 33, 241 samples
#   can1 0CF00A01: PGN 61450 from 1, 241 samples
#   can1 10F01A01: PGN 61466 from 1, 241 samples
#   can1 10FCFD01: PGN 64765 from 1, 121 samples
#   can1 18FD9401: PGN 64916 from 1, 121 samples
#   can1 18FDA101: PGN 64929 from 1, 121 samples
#   can1 10FDA301: PGN 64931 from 1, 121 samples
#   can1 18FDAA01: PGN 64938 from 1, 121 samples
#   can1 14F00131: PGN 61441 from 49, 121 samples, used
#   can1 18F0000F: PGN 61440 from 15, 121 samples, used
#   can1 18FDD001: PGN 64976 from 1, 121 samples
#   can1 18FF2FA0: PGN 65327 from 160, 241 samples
#   can1 1CFE9201: PGN 65170 from 1, 121 samples
#   can1 18FEDB01: PGN 65243 from 1, 121 samples
#   can1 18F00E3D: PGN 61454 from 61, 241 samples
#   can1 18F00F3D: PGN 61455 from 61, 241 samples
#   can1 18FD8C3D: PGN 64908 from 61, 121 samples
#   can1 18FDB23D: PGN 64946 from 61, 121 samples
#   can1 18FDB300: PGN 64947 from 0, 121 samples
#   can1 18FDB400: PGN 64948 from 0, 121 samples
#   can1 18FF3000: PGN 65328 from 0, 121 samples
#   can1 10FE6F2A: PGN 65135 from 42, 121 samples
#   can1 14FF3131: PGN 65329 from 49, 121 samples
#   can1 0CF02FA0: PGN 61487 from 160, 241 samples
#   can1 14FEF121: PGN 65265 from 33, 120 samples, used
#   can1 0CF00300: PGN 61443 from 0, 241 samples, used
#   can1 14FEF131: PGN 65265 from 49, 120 samples, used
#   can1 14FFA000: PGN 65440 from 0, 121 samples
#   can1 18FEF200: PGN 65266 from 0, 121 samples
#   can1 0C00000B: PGN 0 from 11, 120 samples
#   can1 0C0BA027: PGN 2816 from 39, 240 samples
#   can1 18FEF117: PGN 65265 from 23, 121 samples, used
#   can1 18FF2017: PGN 65312 from 23, 121 samples
#   can1 18FEDF00: PGN 65247 from 0, 240 samples
#   can1 0C0A002A: PGN 2560 from 42, 120 samples
#   can1 0CF00421: PGN 61444 from 33, 120 samples, used
#   can1 14FDA421: PGN 64932 from 33, 120 samples
#   can1 18FD413D: PGN 64833 from 61, 120 samples
#   can1 0C00100B: PGN 0 from 11, 60 samples
#   can1 0C000F0B: PGN 0 from 11, 60 samples
#   can1 14FEF031: PGN 65264 from 49, 120 samples
#   can1 18FEF000: PGN 65264 from 0, 120 samples
#   can1 14FF2321: PGN 65315 from 33, 120 samples
#   can1 0C00290B: PGN 0 from 11, 60 samples
#   can1 18FEBF0B: PGN 65215 from 11, 120 samples, used
#   can1 18FEE000: PGN 65248 from 0, 120 samples
#   can1 18FF2421: PGN 65316 from 33, 24 samples
#   can1 18FECA00: PGN 65226 from 0, 12 samples
#   can1 14FF0121: PGN 65281 from 33, 120 samples
#   can1 18FE4F3E: PGN 65103 from 62, 120 samples, used
#   can1 18FEF100: PGN 65265 from 0, 120 samples, used
#   can1 18FDE000: PGN 64992 from 0, 12 samples
#   can1 14FF0221: PGN 65282 from 33, 120 samples
#   can1 18F0010B: PGN 61441 from 11, 120 samples, used
#   can1 18FEEF00: PGN 65263 from 0, 24 samples
#   can1 18FDC40B: PGN 64964 from 11, 120 samples, used
#   can1 18FCDC00: PGN 64732 from 0, 12 samples
#   can1 0C040B2A: PGN 1024 from 42, 60 samples
#   can1 18FEF500: PGN 65269 from 0, 12 samples
#   can1 18FEEE00: PGN 65262 from 0, 12 samples
#   can1 18FEA400: PGN 65188 from 0, 12 samples
#   can1 14FD3E00: PGN 64830 from 0, 24 samples
#   can1 18FEBD00: PGN 65213 from 0, 12 samples
#   can1 18FE5127: PGN 65105 from 39, 48 samples
#   can1 18FF7400: PGN 65396 from 0, 12 samples
#   can1 18FD7C00: PGN 64892 from 0, 12 samples
#   can1 18FF2221: PGN 65314 from 33, 12 samples
#   can1 18FEF600: PGN 65270 from 0, 24 samples
#   can1 18FEE400: PGN 65252 from 0, 12 samples
#   can1 18FE5600: PGN 65110 from 0, 12 samples
#   can1 18FEC100: PGN 65217 from 0, 12 samples
#   can1 18FEF700: PGN 65271 from 0, 12 samples
#   can1 18FF1919: PGN 65305 from 25, 24 samples
#   can1 18FEFF00: PGN 65279 from 0, 2 samples
#   can1 18FF1B19: PGN 65307 from 25, 24 samples
#   can1 18FECA0B: PGN 65226 from 11, 12 samples
#   can1 18FECA01: PGN 65226 from 1, 12 samples
#   can1 18FD6501: PGN 64869 from 1, 24 samples
#   can1 18FD6601: PGN 64870 from 1, 12 samples
#   can1 18FE6901: PGN 65129 from 1, 12 samples
#   can1 18FE9701: PGN 65175 from 1, 12 samples
#   can1 18FE9801: PGN 65176 from 1, 12 samples
#   can1 18FE9901: PGN 65177 from 1, 12 samples
#   can1 18FE9A01: PGN 65178 from 1, 12 samples
#   can1 18FEDD01: PGN 65245 from 1, 12 samples
#   can1 18FECA3D: PGN 65226 from 61, 12 samples
#   can1 18FFAA01: PGN 65450 from 1, 12 samples
#   can1 18FFAB01: PGN 65451 from 1, 12 samples
#   can1 18FFAC01: PGN 65452 from 1, 12 samples
#   can1 18FFA63D: PGN 65446 from 61, 12 samples
#   can1 18FFAD01: PGN 65453 from 1, 12 samples
#   can1 18FFAE01: PGN 65454 from 1, 12 samples
#   can1 18FEC117: PGN 65217 from 23, 12 samples
#   can1 18FD0417: PGN 64772 from 23, 12 samples
#   can1 18FD9B3D: PGN 64923 from 61, 12 samples
#   can1 18FEF717: PGN 65271 from 23, 12 samples
#   can1 18FEFA17: PGN 65274 from 23, 12 samples
#   can1 18FF1817: PGN 65304 from 23, 12 samples
#   can1 18FF1917: PGN 65305 from 23, 12 samples
#   can1 18FECA17: PGN 65226 from 23, 12 samples
#   can1 18FEFC17: PGN 65276 from 23, 12 samples
#   can1 18E0FF17: PGN 57344 from 23, 12 samples
#   can1 18FD0517: PGN 64773 from 23, 12 samples
#   can1 18FFA53D: PGN 65445 from 61, 12 samples
#   can1 18FD0700: PGN 64775 from 0, 12 samples
#   can1 18FD3C3D: PGN 64828 from 61, 12 samples
#   can1 18FFA33D: PGN 65443 from 61, 12 samples
#   can1 18FFA43D: PGN 65444 from 61, 12 samples
#   can1 18FFA23D: PGN 65442 from 61, 12 samples
#   can1 18FFA03D: PGN 65440 from 61, 12 samples
#   can1 18FECA2A: PGN 65226 from 42, 12 samples
#   can1 18FFA13D: PGN 65441 from 61, 12 samples
#   can1 18FECAA0: PGN 65226 from 160, 12 samples
#   can1 18E00021: PGN 57344 from 33, 12 samples
#   can1 10FECA47: PGN 65226 from 71, 12 samples
#   can1 10FECA31: PGN 65226 from 49, 12 samples
#   can1 10FECA21: PGN 65226 from 33, 12 samples
#   can1 1CFEC347: PGN 65219 from 71, 12 samples
#   can1 10FECA25: PGN 65226 from 37, 12 samples
#   can1 18FEF521: PGN 65269 from 33, 12 samples
#   can1 18FEF621: PGN 65270 from 33, 12 samples
#   can1 18FEF721: PGN 65271 from 33, 12 samples
#   can1 18E00031: PGN 57344 from 49, 12 samples
#   can1 18A9FE31: PGN 43264 from 49, 12 samples
#   can1 18E00019: PGN 57344 from 25, 12 samples
#   can1 18FEF719: PGN 65271 from 25, 12 samples
#   can1 18EA0025: PGN 59904 from 37, 3 samples
#   can1 18FEE500: PGN 65253 from 0, 3 samples
#   can1 18EA0017: PGN 59904 from 23, 4 samples
#   can1 18FEE900: PGN 65257 from 0, 2 samples
#   can1 18FEDC00: PGN 65244 from 0, 1 samples
#   can1 18FEE700: PGN 65255 from 0, 1 samples
#   can1 18FEFF47: PGN 65279 from 71, 1 samples
