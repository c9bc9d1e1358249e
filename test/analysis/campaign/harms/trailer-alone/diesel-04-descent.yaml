# Found by `vmm campaign`: side slip.
format: 1
vehicle: diesel-04-descent.vehicle.yaml
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.438
  grade_percent: -7.18
  segments:
  - {length_m: 21.9}
  - {length_m: 21.9, transition: true}
  - {radius_m: 56.3, turn_deg: 611.0, friction: 0.268}
start: {speed_kmh: 39.5}
