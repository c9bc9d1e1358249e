# Found by `vmm campaign`: wheel lift.
format: 1
vehicle: electric-tractor-semitrailer
sensors: realistic
seed: 0
duration_s: 7.22
road:
  friction: 0.8
  segments:
  - {radius_m: 242.0, turn_deg: 5.57}
  - {radius_m: 242.0, turn_deg: 15.4, friction: 0.135}
  - {radius_m: 242.0, turn_deg: 142.0}
start: {speed_kmh: 57.5}
driver:
- {at_s: 2.22, acceleration_mps2: -0.126}
- {at_s: 2.23, hold_steering: true}
