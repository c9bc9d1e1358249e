# Found by `vmm campaign`: wheel lift.
format: 1
vehicle: electric-13-bend.vehicle.yaml
plant_vehicle: electric-13-bend.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 6.0
road:
  friction: 0.749
  grade_percent: -3.95
  segments:
  - {radius_m: 186.0, turn_deg: 185.0}
start: {speed_kmh: 85.8}
driver:
- {at_s: 1, acceleration_mps2: -3.14}
