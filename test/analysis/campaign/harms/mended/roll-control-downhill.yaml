format: 1
description: After braking for a bend downhill, roll control must hold the speed without chattering.
vehicle: roll-control-downhill.vehicle.yaml
sensors: realistic
seed: 532
duration_s: 8.02
road:
  friction: 0.673
  grade_percent: -4.39
  segments: [{length_m: 16.4}, {length_m: 33.2, transition: true}, {radius_m: 87.7, turn_deg: 392}]
start: {speed_kmh: 59.1}
