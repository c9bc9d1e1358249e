# Found by `vmm campaign`: side slip.
format: 1
vehicle: ehighway-truck
sensors: realistic
seed: 0
duration_s: 7.32
road:
  friction: 0.8
  segments:
  - {radius_m: 341.0, turn_deg: 4.5}
  - {radius_m: 341.0, turn_deg: 25.2, friction: 0.228}
  - {radius_m: 341.0, turn_deg: 101.0}
start: {speed_kmh: 90.0}
driver:
- {at_s: 2.32, acceleration_mps2: -1.91}
- {at_s: 3.32, hold_steering: true}
