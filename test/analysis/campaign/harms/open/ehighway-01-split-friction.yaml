# Found by `vmm campaign`: longer stop.
format: 1
vehicle: ehighway-truck
sensors: realistic
seed: 0
duration_s: 6.0
road:
  friction: 0.8
  segments:
  - {radius_m: 871.0, turn_deg: 39.5, friction_right: 0.219}
start: {speed_kmh: 82.7}
driver:
- {at_s: 1, acceleration_mps2: -4.44}
- {at_s: 2.0, hold_steering: true}
