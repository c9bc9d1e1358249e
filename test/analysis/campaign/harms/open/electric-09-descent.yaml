# Found by `vmm campaign`: off track.
format: 1
vehicle: electric-09-descent.vehicle.yaml
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.237
  grade_percent: -5.07
  segments:
  - {length_m: 47.2}
  - {length_m: 47.2, transition: true}
  - {radius_m: 475.0, turn_deg: 72.3, friction: 0.143}
start: {speed_kmh: 85.0}
