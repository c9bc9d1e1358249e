# Found by `vmm campaign`: longer stop.
format: 1
vehicle: e-trailer-02-bend.vehicle.yaml
sensors: realistic
seed: 340
duration_s: 6.0
road:
  friction: 0.691
  grade_percent: 2.77
  segments:
  - {length_m: 600.0}
start: {speed_kmh: 81.4}
driver:
- {at_s: 1, acceleration_mps2: -0.0112}
