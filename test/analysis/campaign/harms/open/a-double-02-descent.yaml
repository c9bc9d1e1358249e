# Found by `vmm campaign`: off track.
format: 1
vehicle: a-double-02-descent.vehicle.yaml
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.453
  grade_percent: -9.35
  segments:
  - {length_m: 26.7}
  - {length_m: 26.7, transition: true}
  - {radius_m: 94.1, turn_deg: 365.0, friction: 0.227}
start: {speed_kmh: 48.0}
