# Found by `vmm campaign`: off track.
format: 1
vehicle: e-trailer-01-descent.vehicle.yaml
sensors: realistic
seed: 0
prefer: trailer
duration_s: 16.0
road:
  friction: 0.318
  grade_percent: -7.36
  segments:
  - {length_m: 43.7}
  - {length_m: 43.7, transition: true}
  - {radius_m: 314.0, turn_deg: 109.0, friction: 0.208}
start: {speed_kmh: 78.7}
