# Found by `vmm campaign`: longer stop.
format: 1
vehicle: electric-tractor-semitrailer
sensors: realistic
seed: 438
duration_s: 6.0
road:
  friction: 0.707
  segments:
  - {radius_m: 798.0, turn_deg: -43.1, friction_left: 0.131}
start: {speed_kmh: 65.5}
driver:
- {at_s: 1, acceleration_mps2: -4.11}
- {at_s: 2.0, hold_steering: true}
