# Found by `vmm campaign`: side slip.
format: 1
vehicle: diesel-e-trailer
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.307
  grade_percent: -5.03
  segments:
  - {length_m: 30.2}
  - {length_m: 30.2, transition: true}
  - {radius_m: 193.0, turn_deg: 178.0, friction: 0.159}
start: {speed_kmh: 54.3}
