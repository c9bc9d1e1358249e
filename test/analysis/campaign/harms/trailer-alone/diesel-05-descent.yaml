# Found by `vmm campaign`: side slip.
format: 1
vehicle: diesel-e-trailer
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.387
  grade_percent: -5.96
  segments:
  - {length_m: 184.0}
  - {length_m: 40.9, transition: true}
  - {radius_m: 328.0, turn_deg: 105.0, friction: 0.194}
start: {speed_kmh: 73.7}
