# Found by `vmm campaign`: longer stop.
format: 1
vehicle: electric-tractor-semitrailer
sensors: realistic
seed: 0
duration_s: 6.0
road:
  friction: 0.8
  segments:
  - {radius_m: 569.0, turn_deg: 60.4, friction_right: 0.229}
start: {speed_kmh: 84.6}
driver:
- {at_s: 1, acceleration_mps2: -3.6}
- {at_s: 2.0, hold_steering: true}
