# Found by `vmm campaign`: longer stop.
format: 1
vehicle: e-trailer-03-split-friction.vehicle.yaml
sensors: realistic
seed: 0
duration_s: 6.0
road:
  friction: 0.8
  segments:
  - {radius_m: 983.0, turn_deg: 35.0, friction_right: 0.226}
start: {speed_kmh: 81.8}
driver:
- {at_s: 1, acceleration_mps2: -4.64}
- {at_s: 2.0, hold_steering: true}
