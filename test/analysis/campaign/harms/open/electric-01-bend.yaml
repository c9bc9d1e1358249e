# Found by `vmm campaign`: side slip.
format: 1
vehicle: electric-tractor-semitrailer
plant_vehicle: electric-01-bend.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 7.19
road:
  friction: 0.266
  grade_percent: -2.54
  segments:
  - {radius_m: 486.0, turn_deg: 70.7}
start: {speed_kmh: 89.5}
driver:
- {at_s: 2.19, acceleration_mps2: -1.92}
- {at_s: 2.2, hold_steering: true}
