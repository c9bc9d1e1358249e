# Found by `vmm campaign`: wheel lift.
format: 1
vehicle: electric-tractor-semitrailer
sensors: realistic
seed: 0
duration_s: 6.0
road:
  friction: 0.638
  segments:
  - {radius_m: 12900.0, turn_deg: 2.67, friction_left: 0.152}
start: {speed_kmh: 89.2}
driver:
- {at_s: 1, acceleration_mps2: -2.69}
- {at_s: 1.01, hold_steering: true}
