# Found by `vmm campaign`: wheel lift.
format: 1
vehicle: tractor-semitrailer-07-split-friction.vehicle.yaml
plant_vehicle: tractor-semitrailer-07-split-friction.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 6.0
road:
  friction: 0.569
  segments:
  - {radius_m: 1080.0, turn_deg: 31.8, friction_right: 0.21}
start: {speed_kmh: 87.8}
driver:
- {at_s: 1, acceleration_mps2: -3.35}
- {at_s: 1.01, hold_steering: true}
