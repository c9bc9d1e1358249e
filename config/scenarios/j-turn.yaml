format: 1
description: One run of the J-turn of FMVSS 136. `vmm assess --procedure fmvss-136` drives them all.
vehicle: fmvss-tractor
sensors: realistic
duration_s: 20
road:
  friction: 0.9
  segments: [{length_m: 22.9}, {radius_m: 45.7, turn_deg: 120}]
start: {speed_kmh: 55}
