# Found by `vmm campaign`: jackknife, side slip.
format: 1
vehicle: diesel-02-descent.vehicle.yaml
sensors: realistic
seed: 0
duration_s: 16.0
road:
  friction: 0.339
  grade_percent: -6.88
  segments:
  - {length_m: 24.5}
  - {length_m: 24.5, transition: true}
  - {radius_m: 75.3, turn_deg: 457.0, friction: 0.241}
start: {speed_kmh: 44.1}
