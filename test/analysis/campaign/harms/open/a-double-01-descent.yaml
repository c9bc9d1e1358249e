# Found by `vmm campaign`: off track.
format: 1
vehicle: a-double-01-descent.vehicle.yaml
sensors: realistic
seed: 892
duration_s: 16.0
road:
  friction: 0.267
  grade_percent: -9.89
  segments:
  - {length_m: 31.4}
  - {length_m: 20.4, transition: true}
  - {radius_m: 125.0, turn_deg: -276.0, friction: 0.134}
start: {speed_kmh: 36.7}
