# Found by `vmm campaign`: side slip.
format: 1
vehicle: tractor-semitrailer
plant_vehicle: tractor-semitrailer-03-bend.plant-vehicle.yaml
sensors: realistic
seed: 835
prefer: tractor
duration_s: 6.0
road:
  friction: 0.207
  grade_percent: -2.94
  segments:
  - {radius_m: 338.0, turn_deg: 102.0}
start: {speed_kmh: 85.0}
driver:
- {at_s: 1, acceleration_mps2: -0.942}
- {at_s: 2.0, hold_steering: true}
