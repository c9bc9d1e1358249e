# Found by `vmm campaign`: wheel lift.
format: 1
vehicle: electric-tractor-semitrailer
plant_vehicle: electric-10-split-friction.plant-vehicle.yaml
sensors: realistic
seed: 48
duration_s: 6.0
road:
  friction: 0.823
  segments:
  - {radius_m: 7140.0, turn_deg: 4.81, friction_left: 0.205}
start: {speed_kmh: 90.0}
driver:
- {at_s: 1, acceleration_mps2: -3.12}
- {at_s: 2.0, hold_steering: true}
