# Found by `vmm campaign`: side slip.
format: 1
vehicle: a-double
sensors: realistic
seed: 769
duration_s: 6.9
road:
  friction: 0.672
  segments:
  - {radius_m: 521.0, turn_deg: 5.04}
  - {radius_m: 521.0, turn_deg: 10.3, friction: 0.171}
  - {radius_m: 521.0, turn_deg: 66.0}
start: {speed_kmh: 86.8}
driver:
- {at_s: 0.731, acceleration_mps2: -1.08}
- {at_s: 0.741, hold_steering: true}
