# Found by `vmm campaign`: off track.
format: 1
vehicle: tractor-e-trailer
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.2
  grade_percent: -9.54
  segments:
  - {length_m: 84.8}
  - {length_m: 22.9, transition: true}
  - {radius_m: 148.0, turn_deg: 232.0, friction: 0.125}
start: {speed_kmh: 41.2}
