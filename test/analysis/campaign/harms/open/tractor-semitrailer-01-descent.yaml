# Found by `vmm campaign`: off track.
format: 1
vehicle: tractor-semitrailer
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.229
  grade_percent: -8.85
  segments:
  - {length_m: 85.9}
  - {length_m: 24.2, transition: true}
  - {radius_m: 167.0, turn_deg: 206.0, friction: 0.12}
start: {speed_kmh: 43.6}
