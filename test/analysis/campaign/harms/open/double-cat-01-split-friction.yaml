# Found by `vmm campaign`: wheel lift.
format: 1
vehicle: double-cat
plant_vehicle: double-cat-01-split-friction.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 6.0
road:
  friction: 0.609
  segments:
  - {radius_m: 2430.0, turn_deg: 14.1, friction_left: 0.107}
start: {speed_kmh: 64.3}
driver:
- {at_s: 1, acceleration_mps2: -3.51}
- {at_s: 1.01, hold_steering: true}
